"""Laying sections end to end: the beats that `a` skips, and the tempo of those that are left."""

import math
from bisect import bisect_right
from collections.abc import Iterable, Iterator
from itertools import accumulate
from typing import TypeAlias

from livescore.dialects.csound.sorting.warp import Warp
from livescore.score.time import BEAT, Ticks

# From one beat of a section to another.
Skip: TypeAlias = tuple[float, float]

# Past every limit, but still a number when it is counted in ticks.
_FAR_BEAT = 1e20


class SectionTimes:
    """The place in the Score of each beat of one section."""

    def __init__(self, start: Ticks, skips: Iterable[Skip]) -> None:
        self.start = start
        self.skips = _merged(skips)
        self._firsts = [first for first, _ in self.skips]
        self._skipped = [0.0, *accumulate(last - first for first, last in self.skips)]

    def time(self, beat: float) -> Ticks:
        if self.skips and (count := bisect_right(self._firsts, beat)):
            first, last = self.skips[count - 1]
            beat = first + max(0.0, beat - last) - self._skipped[count - 1]
        return self.start + round(min(beat, _FAR_BEAT) * BEAT)

    def tempi(self, warp: Warp, end: Ticks | None) -> Iterator[tuple[Ticks, float]]:
        """The points of a tempo that are heard before `end`, or all of them."""
        firsts = [0.0, *(last for _, last in self.skips)]
        for first, last in zip(firsts, [*self._firsts, math.inf], strict=True):
            if end is not None:
                last = min(last, first + (end - self.time(first)) / BEAT)
            if last > first or not first:
                yield from ((self.time(beat), bpm) for beat, bpm in warp.between(first, last))


def _merged(skips: Iterable[Skip]) -> tuple[Skip, ...]:
    merged: list[Skip] = []
    for first, last in sorted((max(0.0, first), last) for first, last in skips):
        if merged and first <= merged[-1][1]:
            merged[-1] = (merged[-1][0], max(last, merged[-1][1]))
        elif last > first:
            merged.append((first, last))
    return tuple(merged)
