"""A performance moved onto a grid, so that it can be written in plain figures."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator, Sequence
from itertools import groupby
from operator import attrgetter
from typing import TYPE_CHECKING

from livescore.score.events import Message, Note
from livescore.score.meter import COMMON_TIME, Meter
from livescore.score.midi import AFTERTOUCH, BANK_SELECT, BEND, CONTROL, DATA_ENTRY
from livescore.score.time import WHOLE_NOTE, Ticks

if TYPE_CHECKING:
    from livescore.score.score import Score

# By the number of steps in a whole note.
GRIDS = {
    4: "quarters",
    8: "eighths",
    12: "eighth triplets",
    16: "sixteenths",
    24: "sixteenth triplets",
    32: "thirty-seconds",
}
DEFAULT_GRID = 16

_KEY_PRESSURE = 0xA0
# The others, such as bank and data entry, mean something only in their sequence.
_SWEPT_CONTROLLERS = frozenset((*range(1, 64), *range(70, 96))) - {*BANK_SELECT, *DATA_ENTRY}
_SWITCHES = range(64, 70)
_by_start = attrgetter("start")


def quantised(score: "Score", grid: int) -> "Score":
    """With every event on one of `grid` steps to the whole note, counted from its bar line."""
    steps = _Steps(WHOLE_NOTE // grid, score.meters)
    hands: dict[tuple[int, int], list[Note]] = defaultdict(list)
    for note in score.notes:
        hands[note.track, note.channel].append(note)
    notes = sorted((n for hand in hands.values() for n in _hand(hand, steps)), key=_by_start)
    moved = score._replace(notes=()).retimed(steps.nearest)
    messages = tuple(_thinned(moved.messages))
    moved = moved._replace(notes=tuple(notes), messages=messages, meters=score.meters)
    rest = score.end - _reach(score)
    if rest < 0:
        return moved
    # A recording ends with its last release, and a late one must not make the loop a bar longer.
    return moved._replace(end=max(_reach(moved), moved.end if rest >= steps.size / 2 else 0))


def _reach(score: "Score") -> Ticks:
    ends = (note.start + note.length for note in score.notes)
    return max([0, *ends, *(message.start for message in score.messages[-1:])])


class _Steps:
    def __init__(self, size: Ticks, meters: Sequence[Meter]) -> None:
        self.size = size
        self._meters = [COMMON_TIME, *meters]
        self._starts = [meter.start for meter in self._meters]

    def nearest(self, time: Ticks) -> Ticks:
        before, after = self.around(time)
        return before if time - before < after - time else after

    def is_bar_line(self, time: Ticks) -> bool:
        meter = self._meters[max(bisect_right(self._starts, time), 1) - 1]
        return meter.next_bar_line(time) == time

    def around(self, time: Ticks) -> tuple[Ticks, Ticks]:
        """The step at or before `time`, and the next. A bar line is always a step."""
        index = max(bisect_right(self._starts, time), 1)
        meter = self._meters[index - 1]
        line = time - (time - meter.start) % meter.bar
        before = time - (time - line) % self.size
        return before, min(before + self.size, line + meter.bar, *self._starts[index : index + 1])


def _hand(played: Sequence[Note], steps: _Steps) -> Iterator[Note]:
    """The notes of one track on one channel."""
    chords: dict[Ticks, list[Note]] = defaultdict(list)
    for note in played:
        chords[steps.nearest(note.start)].append(note)
    # From the last, so that each note knows what follows it.
    following: Ticks | None = None
    struck_again: dict[float, Ticks] = {}
    placed = []
    for start in sorted(chords, reverse=True):
        notes: dict[float, Note] = {}
        for note, length in _released_together(chords[start], steps.size):
            if note.start == start and steps.nearest(start + note.length) == start + note.length:
                notes[note.pitch] = note
                continue
            end = max(steps.nearest(start + length), steps.around(start)[1])
            # A finger that lingers one step into the next note means legato, not a second voice.
            sooner = steps.around(end - 1)[0]
            closes = not following and sooner > start and steps.is_bar_line(sooner)
            if sooner == following or closes:
                end = sooner
            notes[note.pitch] = _placed(note, start, min(end, struck_again.get(note.pitch, end)))
        placed.append([notes[pitch] for pitch in sorted(notes)])
        struck_again |= dict.fromkeys(notes, start)
        following = start
    return (note for chord in reversed(placed) for note in chord)


def _released_together(chord: Iterable[Note], step: Ticks) -> Iterator[tuple[Note, Ticks]]:
    """Shortest first, each with its length. Those less than a step apart share their mean."""
    groups: list[list[Note]] = []
    for note in sorted(chord, key=attrgetter("length")):
        if not groups or note.length - groups[-1][0].length >= step:
            groups.append([])
        groups[-1].append(note)
    for group in groups:
        mean = sum(note.length for note in group) // len(group)
        yield from ((note, mean) for note in group)


def _placed(note: Note, start: Ticks, end: Ticks) -> Note:
    """A staccato note keeps its share of the length."""
    length = end - start
    duration = max(length * note.duration // note.length, 1) if note.length else length
    written = note.written and note.written._replace(start=start)
    return note._replace(start=start, duration=duration, length=length, written=written)


def _thinned(messages: Iterable[Message]) -> Iterator[Message]:
    """Of a sweep, each step keeps the last value. A pedal keeps its every lift and press."""
    for _, together in groupby(messages, _by_start):
        kept: list[Message] = []
        later: dict[Hashable, bool] = {}
        for message in reversed(list(together)):
            data = message.data
            number = data[1] if message.kind == CONTROL else None
            is_down = number in _SWITCHES and data[2] >= 64
            if message.kind in (BEND, AFTERTOUCH):
                control = message.track, data[:1]
            elif (
                message.kind == _KEY_PRESSURE or number in _SWEPT_CONTROLLERS or number in _SWITCHES
            ):
                control = message.track, data[:2]
            else:
                kept.append(message)
                continue
            if later.get(control) != is_down:
                kept.append(message)
            later[control] = is_down
        yield from reversed(kept)
