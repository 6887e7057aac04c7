"""The arithmetic of swing, ramps and Euclidean rhythms."""

from fractions import Fraction
from typing import NamedTuple

from livescore.score.source import Span
from livescore.score.time import BEAT, Exact

# At 120 bpm this is 64 messages a second: smooth to the ear, and light on a MIDI cable.
_FINEST_RAMP_STEP = BEAT // 32


class SwingSetting(NamedTuple):
    share: Fraction
    step: int
    text: str


class Ramp(NamedTuple):
    """A controller's values, or with no `controller` the bend's. One value is a ramp too."""

    controller: int | None
    first: int
    last: int
    length: Exact

    @property
    def moves(self) -> int:
        """How many values follow the first. No two are the same."""
        return min(abs(self.last - self.first), max(1, self.length // _FINEST_RAMP_STEP - 1))

    def points(self) -> list[tuple[int, int]]:
        """Delays and values. The last comes inside the length, clear of a loop's next pass."""
        moves, rise = self.moves, self.last - self.first
        return [
            (self.length * move // (moves + 1), self.first + round(rise * move / max(1, moves)))
            for move in range(moves + 1)
        ]


class Turn(NamedTuple):
    """A control and its values as written. What they mean hangs on the track's instrument."""

    command: str
    address: tuple[Span, ...]
    ends: tuple[Span, ...]
    length: Exact

    @property
    def moves(self) -> int:
        """At most, for a control of seven bits."""
        return Ramp(None, 0, 127 * (len(self.ends) - 1), self.length).moves


class Rhythm(NamedTuple):
    hits: tuple[int, ...]
    steps: int
