"""Times that can be read. What was written stays exact; what was played goes to a plain grid."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Sequence
from math import lcm
from typing import NamedTuple

from livescore.dialects.writing.bars import BarLines
from livescore.dialects.writing.losses import Losses
from livescore.render.notation.barring import BarStretch, bar_at
from livescore.score.events import Note
from livescore.score.midi import DRUM_CHANNEL
from livescore.score.time import BEAT, Ticks

_WRITTEN_DIVISIONS = (*range(1, 17), 24, 32)
# Three against four against five.
_FINEST_DIVISION = 60
_SHORTEST_VALUE = BEAT // 128
# For played notes: each division of a pulse, and the error in pulses that it must save.
_PRICE_OF_DIVISION = {1: 0.0, 2: 0.01, 4: 0.03, 3: 0.05, 6: 0.14, 8: 0.16}
_LEAST_SHARE_EXACT = 0.85
_NEAR = BEAT // 900
_PLAIN_LENGTHS = {BEAT * thirds // 3 >> halvings for thirds in (3, 4) for halvings in range(6)}
_PLAIN_LENGTHS |= {BEAT * 3 // 8, BEAT * 8 // 3}


class Placed(NamedTuple):
    """A note where the page has it. A grace note ends where it starts."""

    start: Ticks
    end: Ticks
    note: Note


def written_start(note: Note) -> Ticks:
    return note.written.start if note.written else note.start


def grace_of(note: Note) -> float | None:
    return note.written.grace if note.written else None


class Grid:
    """Divides each pulse as the notes of one part need it."""

    def __init__(self, notes: Sequence[Note], bars: BarLines) -> None:
        self._bars = bars
        times = {written_start(note) for note in notes}
        onsets: dict[BarStretch, list[Ticks]] = defaultdict(list)
        for time in times:
            onsets[self.pulse_at(time)].append(time)
        exact = sum(bool(_division_of(time, self.pulse_at(time))) for time in times)
        self.is_played = exact < _LEAST_SHARE_EXACT * len(times)
        self._divisions = {pulse: self._fitting(pulse, within) for pulse, within in onsets.items()}
        self._starts = {time: self._snapped(time) for time in times}
        self._onsets = sorted(set(self._starts.values()))

    def pulse_at(self, time: Ticks) -> BarStretch:
        return bar_at(self._bars, time).pulse_at(time)

    def placed(self, note: Note, losses: Losses) -> Placed:
        start = self._starts[written_start(note)]
        losses.add("free timing", abs(start - written_start(note)) > _NEAR, "notes moved to a grid")
        if grace_of(note) is not None:
            return Placed(start, start, note)
        if note.channel == DRUM_CHANNEL and not note.written:
            return Placed(start, self.pulse_at(start).end, note)
        end = self._end(note, start)
        losses.add("free lengths", abs(end - start - note.length) > 2 * _NEAR, "rounded")
        return Placed(start, end, note)

    def _fitting(self, pulse: BarStretch, onsets: list[Ticks]) -> int:
        exact = lcm(*(_division_of(time, pulse) for time in onsets))
        if not self.is_played and _can_be_drawn(exact, pulse):
            return exact

        def cost(division: int) -> float:
            error = sum(abs(_nearest(time, pulse, division) - time) for time in onsets)
            return error / pulse.length + _PRICE_OF_DIVISION[division]

        return min(_PRICE_OF_DIVISION, key=cost)

    def _snapped(self, time: Ticks) -> Ticks:
        pulse = self.pulse_at(time)
        return _nearest(time, pulse, self._divisions[pulse])

    def _end(self, note: Note, start: Ticks) -> Ticks:
        end = written_start(note) + note.length
        if self._is_meant(note, start) and (exact := self._admitted(end)) > start:
            return exact
        # A key is let go a little before the next one goes down, or a little after.
        index = bisect_left(self._onsets, end)
        for onset in sorted(
            self._onsets[max(0, index - 1) : index + 1], key=lambda t: abs(t - end)
        ):
            late, early = min(note.length // 4, BEAT // 4), min(note.length * 2 // 3, BEAT // 2)
            if onset > start and -late <= onset - end <= early:
                return onset
        return self._rounded_end(start, max(start, end))

    def _is_meant(self, note: Note, start: Ticks) -> bool:
        """Whether its length is a written value, rather than how long a key was held."""
        if self.is_played:
            return False
        if note.written or note.length != note.duration or note.length % (BEAT // 4) == 0:
            return True
        earlier = self._onsets[max(0, bisect_right(self._onsets, start) - 2)]
        return note.length in _PLAIN_LENGTHS or abs(start - earlier - note.length) <= _NEAR

    def _admitted(self, time: Ticks) -> Ticks:
        """The time itself if its pulse can be divided to take it, else 0."""
        pulse = self.pulse_at(time)
        division = lcm(self._divisions.get(pulse, 1), _division_of(time, pulse))
        if not _can_be_drawn(division, pulse):
            return 0
        self._divisions[pulse] = division
        return self._snapped(time)

    def _rounded_end(self, start: Ticks, end: Ticks) -> Ticks:
        pulse = self.pulse_at(end)
        division = self._divisions.get(pulse, 1)
        if division <= 2:
            division = 4 if end - start < pulse.length * 0.4 else 2
        self._divisions[pulse] = division
        rounded = _nearest(end, pulse, division)
        return rounded if rounded > start else start + pulse.length // division


def _can_be_drawn(division: int, pulse: BarStretch) -> bool:
    return 0 < division <= min(_FINEST_DIVISION, pulse.length // _SHORTEST_VALUE)


def _nearest(time: Ticks, pulse: BarStretch, division: int) -> Ticks:
    steps = round((time - pulse.start) * division / pulse.length)
    return pulse.start + pulse.length * steps // division


def _division_of(time: Ticks, pulse: BarStretch) -> int:
    """The plainest division of the pulse that has this time on it, or 0 if none has."""
    for division in _WRITTEN_DIVISIONS:
        if pulse.length % division == 0 and abs(_nearest(time, pulse, division) - time) <= _NEAR:
            return division
    return 0
