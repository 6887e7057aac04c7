"""All that a performer has asked for, as one immutable value."""

from collections.abc import Mapping
from fractions import Fraction
from pathlib import Path
from types import MappingProxyType
from typing import Any, NamedTuple

from livescore.dialects import dialect_named
from livescore.dialects.context import Block
from livescore.player.protocol import Mix, Quantum, Route, Swing, UsePort
from livescore.score.meter import Meter
from livescore.score.source import Span


class TypedLoop(NamedTuple):
    """The code of a `:loop`, with the sticky state and tempo that it was typed against."""

    dialect: str
    code: Span
    sticky: Any
    bpm: Fraction | None


class WatchedFile(NamedTuple):
    path: Path
    # For a file whose extension names none.
    dialect: str | None = None


class SetState(NamedTuple):
    dialect: str = "ahs"
    sticky: Mapping[str, Any] = MappingProxyType({})
    # Those defined at the prompt. They stand in for any of the same name in a file.
    blocks: Mapping[str, Block] = MappingProxyType({})
    loops: Mapping[str, TypedLoop] = MappingProxyType({})
    # The first conducts.
    files: Mapping[str, WatchedFile] = MappingProxyType({})
    # Files that are silent until they are next saved.
    stopped: frozenset[str] = frozenset()
    # None until the first thing played gives the clock its tempo.
    bpm: Fraction | None = None
    meter: Meter | None = None
    quantum: Quantum = "bar"
    swing: Swing = Swing()
    mix: Mix = Mix()
    routes: Mapping[str, Route] = MappingProxyType({})
    # In milliseconds, by the port's name as it was typed. They stand in for the configured ones.
    latencies: Mapping[str, float] = MappingProxyType({})
    # The last `:port`. It is undone like the rest, but belongs to the rig and is not saved.
    port: UsePort | None = None

    @property
    def current_sticky(self) -> Any:
        return self.sticky.get(self.dialect, dialect_named(self.dialect).initial)
