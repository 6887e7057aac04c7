"""Events as they are entered, before anything is played."""

from collections.abc import Sequence
from typing import NamedTuple

from livescore.dialects.fomus.text.marks import Marks
from livescore.dialects.fomus.text.settings import NO_SETTINGS, PlayStyle, Settings
from livescore.score.score import Score
from livescore.score.source import Span
from livescore.score.time import Exact, Ticks

# The reach of a mark event that stands in a voice for want of a note.
SILENT = "silent"


class Performer(NamedTuple):
    """Who plays a run of events, and how. Of a choice of `voices`, the first plays."""

    part: str
    voices: tuple[int, ...]
    # None for a rest or a mark event.
    channel: int | None
    style: PlayStyle
    semitones: float = 0
    is_doubling: bool = False
    # The names of the settings from the event and its regions, which win over a measure's.
    own_settings: frozenset[str] = frozenset()


class Event(NamedTuple):
    """A note, or with no pitch a rest or a mark event."""

    start: Ticks
    length: Ticks
    pitch: float | None
    span: Span
    performer: Performer
    marks: Marks
    grace: Exact | None
    dynamic: Exact
    # The sign of `dur +` or `dur -`, whose length is 0 until its neighbours are known.
    reach: str


def position(event: Event) -> tuple[Ticks, bool, Exact]:
    """Grace notes come before the main note at their time, in order of offset."""
    return event.start, event.grace is None, event.grace or 0


def written_end(event: Event) -> Ticks:
    return event.start + event.length if event.grace is None else event.start


def latest_end(events: Sequence[Event]) -> Ticks:
    return max([event.start + (event.length if event.grace is None else 0) for event in events])


class Measure(NamedTuple):
    """It repeats until the next."""

    start: Ticks
    # None if neither a duration nor a setting gives it.
    length: Ticks | None
    style: PlayStyle
    # Those that it was given itself, which reach the notes in it.
    settings: Settings = NO_SETTINGS
    # The parts that it was entered for. With none it is for all.
    parts: tuple[str, ...] = ()


class Insertion(NamedTuple):
    """A block, or a file of another dialect."""

    score: Score
    start: Ticks
    part: str
    channel: int
    span: Span
