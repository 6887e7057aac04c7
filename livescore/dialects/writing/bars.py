"""Where the bar lines fall, looked up without counting through them."""

from bisect import bisect_right
from collections.abc import Sequence
from itertools import pairwise

from livescore.score.meter import COMMON_TIME, Meter
from livescore.score.time import Ticks


class BarLines:
    def __init__(self, meters: Sequence[Meter]) -> None:
        self._meters = [COMMON_TIME, *meters]
        self._starts = [meter.start for meter in self._meters]
        self._bars_before = [0]
        for meter, following in pairwise(self._meters):
            bars = -((meter.start - following.start) // meter.bar)
            self._bars_before.append(self._bars_before[-1] + bars)

    def meter_at(self, time: Ticks) -> Meter:
        return self._meters[self._index_at(time)]

    def number(self, time: Ticks) -> int:
        """Of the bar that holds `time`, from 1."""
        index = self._index_at(time)
        meter = self._meters[index]
        return self._bars_before[index] + (time - meter.start) // meter.bar + 1

    def line_before(self, time: Ticks) -> Ticks:
        """The last bar line at or before `time`."""
        meter = self.meter_at(time)
        return time - (time - meter.start) % meter.bar

    def line_after(self, time: Ticks) -> Ticks:
        """The first bar line later than `time`. A change of meter cuts its bar short."""
        line = self.line_before(time) + self.meter_at(time).bar
        return self.meter_holds_until(time, line)

    def meter_holds_until(self, time: Ticks, limit: Ticks) -> Ticks:
        """The next change of meter after `time`, or `limit` if that is sooner."""
        index = self._index_at(time) + 1
        return min(limit, self._starts[index]) if index < len(self._starts) else limit

    def ends_full_bar(self, time: Ticks) -> bool:
        return time > 0 and self.meter_at(time - 1).next_bar_line(time) == time

    def _index_at(self, time: Ticks) -> int:
        return bisect_right(self._starts, time) - 1
