"""Events as they are entered, before anything is played."""

from typing import NamedTuple

from livescore.dialects.fomus.marks import Marks
from livescore.dialects.fomus.numbers import Exact
from livescore.dialects.fomus.settings import Style
from livescore.score.source import Span
from livescore.score.time import Ticks

# The reach of a mark event that stands in a voice for want of a note.
SILENT = "silent"


class Seat(NamedTuple):
    """What a run of events has in common. Of a choice of `voices`, the first plays."""

    part: str
    voices: tuple[int, ...]
    # None for a rest or a mark event.
    channel: int | None
    style: Style
    semitones: float = 0
    is_doubling: bool = False


class Event(NamedTuple):
    """A note, or with no pitch a rest or a mark event."""

    start: Ticks
    length: Ticks
    pitch: float | None
    span: Span
    seat: Seat
    marks: Marks
    grace: Exact | None
    dynamic: Exact
    # The sign of `dur +` or `dur -`, whose length is 0 until its neighbours are known.
    reach: str


class Measure(NamedTuple):
    """It repeats until the next."""

    start: Ticks
    # None if neither a duration nor a setting gives it.
    length: Ticks | None
    style: Style
