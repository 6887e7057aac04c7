"""Bar lines, time signatures and keys. None of them ever moves a note."""

from bisect import bisect_right
from collections.abc import Iterable
from fractions import Fraction

from livescore.dialects.fomus.entries import Measure
from livescore.dialects.fomus.settings import Style
from livescore.score.meter import Meter
from livescore.score.time import BEAT, WHOLE_NOTE, Ticks, round_up, ticks

_UNITS = (4, 8, 16, 32, 64, 128, 2, 1)
_MOST_BEATS = 255


def measure_at(start: Ticks, duration: Ticks, style: Style) -> Measure:
    """Its length is that of its timesig, else its measdur, else the sticky duration."""
    if style.timesig:
        beat = style.beat * (Fraction(3, 2) if style.comp else 1)
        duration = ticks(Fraction(*style.timesig) / beat)
    elif style.measdur:
        duration = ticks(style.measdur)
    return Measure(start, duration or None, style)


def meter_of(measure: Measure) -> Meter | None:
    """A beat is always played as a quarter note, so this is the meter with the same bar lines."""
    if measure.length is None:
        return None
    beats, unit = measure.style.timesig or (0, 0)
    if unit in _UNITS and beats * WHOLE_NOTE == measure.length * unit:
        return Meter(measure.start, beats, unit)
    for unit in _UNITS:
        beats, rest = divmod(measure.length * unit, WHOLE_NOTE)
        if not rest and beats <= _MOST_BEATS:
            return Meter(measure.start, beats, unit)
    return None


class Bars:
    """Measures from tick 0. Of several at one time, the last holds."""

    def __init__(self, measures: Iterable[Measure]) -> None:
        by_start = {measure.start: measure for measure in measures}
        self._starts = sorted(by_start)
        self.measures: list[Measure] = []
        keysig = length = None
        for start in self._starts:
            measure = by_start[start]
            # A key and a length each stand until another is given.
            keysig, length = measure.style.keysig or keysig, measure.length or length
            self.measures.append(Measure(start, length, measure.style._replace(keysig=keysig)))

    def style_at(self, time: Ticks) -> Style:
        return self.measures[bisect_right(self._starts, time) - 1].style

    def line_after(self, time: Ticks) -> Ticks:
        index = bisect_right(self._starts, time)
        start, length, _ = self.measures[index - 1]
        line = start + round_up(time + 1 - start, length or 4 * BEAT)
        return min([line, *self._starts[index : index + 1]])

    def last_line(self, time: Ticks) -> Ticks:
        """The end of the last measure, in a score whose events reach `time`."""
        return self.line_after(max(time, self._starts[-1]))
