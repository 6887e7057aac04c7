"""Times that can be written down: performances and decimals come with far too many digits."""

from functools import cache
from math import gcd
from operator import attrgetter

from livescore.score.score import Score
from livescore.score.time import BEAT, Ticks

_FINEST_DIVISION = 10_000
_STEP = BEAT // _FINEST_DIVISION
# Between them, these divisions of the beat hold the figures and tuplets that people write.
_DIVISIONS = (96, 80, 56, 72, 44, 52)
_NEAR = BEAT // 50_000


def with_short_times(score: Score, grain: Ticks = 1) -> Score:
    """With each time a short fraction of a beat and a multiple of `grain`.

    No time moves by more than half of a ten-thousandth of a beat, and no note is left empty.
    """

    @cache
    def within_beat(time: Ticks) -> Ticks:
        tidy = _tidy(time)
        return _nearest(time, _STEP) if tidy % grain else tidy

    moved = score.retimed(lambda time: time - time % BEAT + within_beat(time % BEAT))
    notes = (note if note.duration > 0 else note._replace(duration=_STEP) for note in moved.notes)
    by_start = attrgetter("start")
    return moved._replace(
        notes=tuple(sorted(notes, key=by_start)),
        messages=tuple(sorted(moved.messages, key=by_start)),
        tempos=tuple(sorted(moved.tempos, key=by_start)),
    )


def _tidy(time: Ticks) -> Ticks:
    for division in _DIVISIONS:
        if abs((nearest := _nearest(time, BEAT // division)) - time) <= _NEAR:
            return nearest
    return time if BEAT // gcd(time, BEAT) <= _FINEST_DIVISION else _nearest(time, _STEP)


def _nearest(time: Ticks, unit: Ticks) -> Ticks:
    return (time + unit // 2) // unit * unit
