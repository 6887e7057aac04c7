"""Tracks that are worked out a bar at a time and never start over."""

from collections.abc import Callable, Mapping
from fractions import Fraction
from types import MappingProxyType
from typing import TYPE_CHECKING, NamedTuple, Protocol

from livescore.score.errors import Remark
from livescore.score.meter import Meter
from livescore.score.time import Ticks

if TYPE_CHECKING:
    from livescore.score.events import Message, Note
    from livescore.score.score import Score

MAX_EVENTS_IN_A_BAR = 10_000
# Steps of a pattern's work, each of a few microseconds, whether or not anything comes of them.
MAX_WORK_IN_A_BAR = 150_000
UNTURNED: Mapping[int, int] = MappingProxyType({})


class ClockBar(NamedTuple):
    """One bar of the clock, numbered from 0."""

    number: int
    start: Ticks
    length: Ticks


def clock_bar(meter: Meter, first: int, time: Ticks) -> ClockBar:
    """The bar that a time falls in, if the one numbered `first` begins at the meter's start."""
    bars = max(0, time - meter.start) // meter.bar
    return ClockBar(first + bars, meter.start + bars * meter.bar, meter.bar)


class Playback(NamedTuple):
    """All that a bar hangs on besides the text."""

    seed: int = 0
    # The tick of the clock at which the loop's first pass began, for its written notes.
    origin: Ticks = 0
    bpm: Fraction = Fraction(120)
    # The last value, 0 to 127, of each controller that has moved.
    knobs: Mapping[int, int] = UNTURNED
    # On the first bar that is heard, controls are sent even if they have not changed.
    is_opening: bool = False


class BarEvents(NamedTuple):
    """What begins in one bar, in order, in ticks of the clock."""

    notes: "tuple[Note, ...]" = ()
    messages: "tuple[Message, ...]" = ()
    remarks: tuple[Remark, ...] = ()
    # The steps that it took to work out.
    work: int = 0


class Endless(Protocol):
    """Pure, so any thread may ask for any bar in any order."""

    @property
    def knobs(self) -> frozenset[int]:
        """The controllers that it reads."""

    @property
    def material(self) -> "Score | None":
        """The written notes that it transforms."""

    def events(self, bar: ClockBar, playback: Playback, track: int) -> BarEvents:
        """Raises ScoreError if this bar is too dense, or holds a value that cannot be used."""

    def retimed(self, move: Callable[[Ticks], Ticks]) -> "Endless":
        """With the written notes that it draws on put through `move`."""
