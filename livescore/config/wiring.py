"""Which synth a track ends up on, and so which instrument file names its controls."""

from collections.abc import Mapping
from functools import partial
from pathlib import Path
from typing import NamedTuple

from livescore.dialects.context import InstrumentFor
from livescore.player.ports.names import matches, unaliased
from livescore.player.protocol import Route, track_names


class Wiring(NamedTuple):
    instruments: Mapping[str, Path]
    aliases: Mapping[str, str]
    routes: Mapping[str, Route]
    # None if none was named, and no player has chosen one.
    default_port: str | None
    present: tuple[str, ...] = ()

    def instrument_for(self, track: str, port: str | None, *, loop: str = "") -> Path | None:
        """A route wins over the port that the text names, as it does in the player."""
        names = track_names(loop, track) if track else (loop,)
        routed = next((self.routes[name].port for name in names if name in self.routes), None)
        port = routed or port or self.default_port
        if not port:
            return next(iter(self.instruments.values())) if len(self.instruments) == 1 else None
        files = self.instruments.items()
        return next((file for name, file in files if self._is_one_port(name, port)), None)

    def for_file(self, score: Path | None) -> InstrumentFor:
        """So that a control's name means what it would if the score were watched."""
        return partial(self.instrument_for, loop=score.stem if score else "")

    def _is_one_port(self, one: str, other: str) -> bool:
        """Of a device that is not plugged in, only the names can be compared."""
        one, other = (unaliased(name, self.aliases) for name in (one, other))
        devices, others = matches(one, self.present), matches(other, self.present)
        if devices or others:
            return bool({*devices} & {*others})
        return bool(matches(one, [other]) or matches(other, [one]))
