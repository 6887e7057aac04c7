"""Time signatures and bar lines."""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from itertools import count
from operator import attrgetter
from typing import NamedTuple

from livescore.score.time import WHOLE_NOTE, Ticks, round_up


class Meter(NamedTuple):
    """`beats` over `unit`, with bars counted from `start`."""

    start: Ticks
    beats: int
    unit: int

    def __str__(self) -> str:
        return f"{self.beats}/{self.unit}"

    @property
    def bar(self) -> Ticks:
        return WHOLE_NOTE * self.beats // self.unit

    def next_bar_line(self, time: Ticks) -> Ticks:
        """The first bar line at or after `time`."""
        return self.start + round_up(time - self.start, self.bar)


COMMON_TIME = Meter(0, 4, 4)


def meter_at(meters: Sequence[Meter], time: Ticks) -> Meter:
    index = bisect_right(meters, time, key=attrgetter("start"))
    return meters[index - 1] if index else COMMON_TIME


def bar_lines(meters: Sequence[Meter]) -> Iterator[Ticks]:
    """Every bar line from tick 0, without end. A change of meter cuts its bar short."""
    current = COMMON_TIME
    for meter in meters:
        yield from range(current.start, meter.start, current.bar)
        current = meter
    yield from count(current.start, current.bar)
