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


class Song(NamedTuple):
    """Scenes by name, each with its bars."""

    steps: tuple[tuple[str, int], ...]

    def __str__(self) -> str:
        return " ".join(f"{scene} {bars}" for scene, bars in self.steps)

    @property
    def bars(self) -> int:
        return sum(bars for _, bars in self.steps)


class CuedEntry(NamedTuple):
    """It waits for the next multiple of `bars`, and is read in the dialect that it was typed in."""

    bars: int
    dialect: str
    text: Span


# What a scene keeps of a state.
SCENE_FIELDS = ("blocks", "loops", "files", "stopped", "mix", "transforms")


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
    # What `:with` has laid over loops and tracks, by the name that it was given.
    transforms: Mapping[str, Span] = MappingProxyType({})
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
    # Where the keyboard plays.
    thru: Route | None = None
    # The sum of every `:nudge`. It is not saved either.
    nudge_ms: Fraction = Fraction(0)
    # Of each, only `SCENE_FIELDS` count.
    scenes: Mapping[str, "SetState"] = MappingProxyType({})
    song: Song | None = None
    cues: tuple[CuedEntry, ...] = ()

    @property
    def has_form(self) -> bool:
        """Whether something waits for a bar."""
        return bool(self.song or self.cues)

    def as_scene(self) -> "SetState":
        return SetState(**{field: getattr(self, field) for field in SCENE_FIELDS})

    @property
    def current_sticky(self) -> Any:
        return self.sticky.get(self.dialect, dialect_named(self.dialect).initial)
