"""The bars of the page, and the pulses in them within which rhythms are worked out."""

from collections.abc import Iterator
from typing import NamedTuple

from livescore.dialects.writing.bars import BarLines
from livescore.score.meter import Meter
from livescore.score.time import BEAT, WHOLE_NOTE, Ticks


class BarStretch(NamedTuple):
    start: Ticks
    end: Ticks

    @property
    def length(self) -> Ticks:
        return self.end - self.start


class Bar(NamedTuple):
    start: Ticks
    end: Ticks
    meter: Meter

    @property
    def beat(self) -> Ticks:
        """What a beam joins: a dotted figure in compound time, else a quarter note."""
        is_compound = self.meter.unit >= 8 and self.meter.beats % 3 == 0
        return 3 * WHOLE_NOTE // self.meter.unit if is_compound else BEAT

    @property
    def levels(self) -> list[Ticks]:
        """The distances between its accents, from the strongest to the weakest."""
        beats, unit = self.meter.beats, WHOLE_NOTE // self.meter.unit
        groups = [size for size in (6, 3) if beats % size == 0 and beats > size]
        if beats % 3:
            groups = [size for size in (4, 2) if beats % size == 0 and beats > size]
        return [unit * size for size in groups] + [unit >> halvings for halvings in range(9)]

    def pulses(self) -> Iterator[BarStretch]:
        time = self.start
        while time < self.end:
            pulse = self.pulse_at(time)
            yield pulse
            time = pulse.end

    def pulse_at(self, time: Ticks) -> BarStretch:
        """A quarter note, or less where the meter's unit or a bar cut short calls for it."""
        length = min(BEAT, WHOLE_NOTE // self.meter.unit)
        while (start := time - (time - self.start) % length) + length > self.end:
            length //= 2
        return BarStretch(start, start + length)


def bar_at(bars: BarLines, time: Ticks) -> Bar:
    return Bar(bars.line_before(time), bars.line_after(time), bars.meter_at(time))


def bars_until(bars: BarLines, end: Ticks) -> Iterator[Bar]:
    time = 0
    while time < end:
        bar = bar_at(bars, time)
        yield bar
        time = bar.end
