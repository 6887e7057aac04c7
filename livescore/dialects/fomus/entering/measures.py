"""Bar lines, time signatures, keys and the settings of measures. None ever moves a note."""

from bisect import bisect_right
from collections.abc import Iterable, Sequence
from fractions import Fraction

from livescore.dialects.fomus.entering.events import Event, Measure, Performer
from livescore.dialects.fomus.text.settings import EVENT_SETTINGS, PlayStyle, restyled
from livescore.score.meter import Meter
from livescore.score.time import BEAT, WHOLE_NOTE, Ticks, round_up, ticks

_UNITS = (4, 8, 16, 32, 64, 128, 2, 1)
_MOST_BEATS = 255


def measure_at(start: Ticks, duration: Ticks, style: PlayStyle) -> Measure:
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


class Measures:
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
            style = measure.style._replace(keysig=keysig)
            self.measures.append(measure._replace(length=length, style=style))
        self._has_settings = any(
            name in m.settings for m in self.measures for name in EVENT_SETTINGS
        )

    def styled(self, events: list[Event]) -> list[Event]:
        """Each with the settings of the measure that it starts in."""
        if not self._has_settings:
            return events
        styled = []
        # A run of events shares one performer, and goes on sharing one within a measure.
        performers: dict[tuple[int, int], Performer] = {}
        for event in events:
            index = bisect_right(self._starts, event.start) - 1
            if (key := (index, id(event.performer))) not in performers:
                performers[key] = _performer_in(self.measures[index], event.performer)
            styled.append(event._replace(performer=performers[key]))
        return styled

    def style_at(self, time: Ticks) -> PlayStyle:
        return self.measures[bisect_right(self._starts, time) - 1].style

    def line_after(self, time: Ticks) -> Ticks:
        index = bisect_right(self._starts, time)
        start, length = self.measures[index - 1][:2]
        line = start + round_up(time + 1 - start, length or 4 * BEAT)
        return min([line, *self._starts[index : index + 1]])

    def last_line(self, time: Ticks) -> Ticks:
        """The end of the last measure, in a score whose events reach `time`."""
        return self.line_after(max(time, self._starts[-1]))


class MeasuresByPart:
    """The bars of each part. It follows those of the others until its first own measure."""

    def __init__(self, measures: Sequence[Measure]) -> None:
        latest = {(measure.start, measure.parts): index for index, measure in enumerate(measures)}
        self.measures = [measures[index] for index in sorted(latest.values())]
        self.of_score = Measures(self.measures)
        self._first_own: dict[str, Ticks] = {}
        for measure in self.measures:
            for part in measure.parts:
                self._first_own[part] = min(measure.start, self._first_own.get(part, measure.start))
        self._bars: dict[str, Measures] = {}

    def in_force(self) -> tuple[Measure, ...]:
        """The last measure of each part and then the score's, as if they stood from the start."""
        own = [self.of_part(part).measures[-1]._replace(parts=(part,)) for part in self._first_own]
        last = self.of_score.measures[-1]
        # Parts with no measure of their own follow the one that comes last.
        own.sort(key=lambda measure: measure.parts[0] in last.parts)
        shared = [] if last.parts else [last]
        return tuple(measure._replace(start=0) for measure in (*own, *shared))

    def of_part(self, part: str) -> Measures:
        if part not in self._first_own:
            return self.of_score
        if part not in self._bars:
            first = self._first_own[part]
            followed = (
                m for m in self.measures if m.start < first or not m.parts or part in m.parts
            )
            self._bars[part] = Measures(followed)
        return self._bars[part]


def _performer_in(measure: Measure, performer: Performer) -> Performer:
    settings = {
        name: setting
        for name, setting in measure.settings.items()
        if name in EVENT_SETTINGS and name not in performer.own_settings
    }
    return performer._replace(style=restyled(performer.style, settings))
