"""Bars that come round again, folded into repeats."""

from bisect import bisect_right
from collections.abc import Hashable, Iterable, Iterator, Sequence
from itertools import groupby

from livescore.dialects.writing.bar_groups import BarGroup, RepeatedBars
from livescore.score.time import Ticks

_LONGEST_PHRASE = 8


def folded(repeats: Iterable[RepeatedBars], changes: Sequence[Ticks]) -> Iterator[RepeatedBars]:
    """No repeat is made across any of `changes`, the times at which tempo or meter change."""
    for is_single, group in groupby(repeats, key=lambda repeat: repeat.times == 1):
        if is_single:
            yield from _fold([repeat.bar_groups[0] for repeat in group], changes)
        else:
            yield from group


def _fold(bar_groups: list[BarGroup], changes: Sequence[Ticks]) -> Iterator[RepeatedBars]:
    numbers: dict[Hashable, int] = {}
    shapes = [
        numbers.setdefault(
            (bisect_right(changes, p.start), bisect_right(changes, p.end - 1), p.shape()),
            len(numbers),
        )
        for p in bar_groups
    ]
    index = 0
    while index < len(bar_groups):
        choices = [(size, _times(shapes, index, size)) for size in range(1, _LONGEST_PHRASE + 1)]
        size, times = max(choices, key=lambda choice: choice[0] * (choice[1] - 1))
        yield RepeatedBars(bar_groups[index : index + size], times)
        index += size * times


def _times(shapes: list[int], index: int, size: int) -> int:
    phrase = shapes[index : index + size]
    times = 1
    while shapes[index + times * size : index + (times + 1) * size] == phrase:
        times += 1
    return times
