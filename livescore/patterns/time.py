"""Transforms of time. They ask their source for another span, and move what comes back."""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import accumulate

from livescore.patterns.pattern import (
    CYCLE,
    Chance,
    Fragment,
    Pattern,
    PatternError,
    Query,
    Steady,
    Time,
    cycles,
    each_cycle,
    scaled,
    silence,
    stretched,
    warped,
)
from livescore.score.time import WHOLE_NOTE


def fast(source: Pattern, speed: Time) -> Pattern:
    if not speed or source is silence:
        return silence
    if speed == 1:
        return source
    return lambda begin, stop, query: stretched(source, begin, stop, query, 0, 0, speed)


def slow(source: Pattern, times: Time) -> Pattern:
    return fast(source, 1 / Fraction(times)) if times else silence


def late(source: Pattern, bars: Time) -> Pattern:
    delay = cycles(bars)
    return lambda begin, stop, query: stretched(source, begin, stop, query, 0, delay, 1)


def early(source: Pattern, bars: Time) -> Pattern:
    return late(source, -bars)


def sequence(steps: Sequence[tuple[Time, Pattern]]) -> Pattern:
    """Weighted steps that fill the cycle. Each shows one cycle of its own each time round."""
    steps = [step for step in steps if step[0]]
    if len(steps) < 2:
        return steps[0][1] if steps else silence
    total = sum(weight for weight, _ in steps)
    bounds = [scaled(CYCLE, sofar, total) for sofar in accumulate((w for w, _ in steps), initial=0)]
    speeds = {weight: Fraction(total, weight) for weight, _ in steps}

    def shown(cycle: int, begin: Time, stop: Time, query: Query) -> Iterator[list[Fragment]]:
        for index in range(bisect_right(bounds, begin - cycle) - 1, len(steps)):
            start, end = cycle + bounds[index], cycle + bounds[index + 1]
            if start >= stop:
                return
            (weight, step), first, last = steps[index], max(begin, start), min(stop, end)
            if step is silence:
                yield []
            elif isinstance(step, Steady):
                yield (
                    [] if query.wants_controls else [Fragment(start, end, first, last, step.value)]
                )
            else:
                yield stretched(step, first, last, query, cycle, start, speeds[weight])

    return each_cycle(lambda *span: span[-1].gathered(shown(*span)))


def arrange(*sections: tuple[Time, Pattern]) -> Pattern:
    steps = [(bars, fast(section, bars)) for bars, section in sections]
    return slow(sequence(steps), sum(bars for bars, _ in sections))


def rev(source: Pattern) -> Pattern:
    @each_cycle
    def pattern(cycle: int, begin: Time, stop: Time, query: Query) -> list[Fragment]:
        mirror = 2 * cycle + CYCLE
        found = source(mirror - stop, mirror - begin, query)
        query.spend(len(found))
        return [
            Fragment(mirror - end, mirror - start, mirror - last, mirror - first, value)
            for start, end, first, last, value in reversed(found)
        ]

    return pattern


def iterated(source: Pattern, parts: int) -> Pattern:
    @each_cycle
    def pattern(cycle: int, begin: Time, stop: Time, query: Query) -> list[Fragment]:
        ahead = scaled(CYCLE, cycle // CYCLE % parts, parts)
        return stretched(source, begin, stop, query, ahead, 0, 1)

    return pattern


def zoom(source: Pattern, first: Time, last: Time) -> Pattern:
    if last <= first:
        raise PatternError("this part of the bar ends before it begins; put the smaller first")
    offset, width = cycles(first), last - first
    return each_cycle(
        lambda cycle, begin, stop, query: stretched(
            source, begin, stop, query, cycle + offset, cycle, width
        )
    )


def linger(source: Pattern, bars: Time) -> Pattern:
    return slow(zoom(source, 0, bars), bars) if bars else silence


def ribbon(source: Pattern, first: Time, bars: Time) -> Pattern:
    """Like a loop of tape, it cuts the notes that cross its ends."""
    offset = cycles(first)

    @each_cycle
    def once(cycle: int, begin: Time, stop: Time, query: Query) -> list[Fragment]:
        return [
            f if f.is_signal else Fragment(max(f.start, cycle), min(f.end, cycle + CYCLE), *f[2:])
            for f in stretched(source, begin, stop, query, offset, cycle, bars)
        ]

    return slow(once, bars)


def slices(start: Time, end: Time, count: int, begin: Time, stop: Time, query: Query) -> range:
    """Which of `count` equal slices of `start` to `end` lie in a span."""
    first = (begin - start) * count // (end - start)
    last = -((start - stop) * count // (end - start))
    query.spend(last - first, 2)
    return range(first, last)


def sliced(fragment: Fragment, count: int, query: Query) -> list[tuple[int, Fragment]]:
    """Its whole cut into `count` equal wholes, and those that its part reaches, numbered."""
    start, end, begin, stop, value = fragment
    pieces = []
    for index in slices(start, end, count, begin, stop, query):
        first = start + scaled(end - start, index, count)
        last = start + scaled(end - start, index + 1, count)
        pieces.append((index, Fragment(first, last, max(first, begin), min(last, stop), value)))
    return pieces


def shuffle(source: Pattern, parts: int, chance: Chance) -> Pattern:
    @each_cycle
    def pattern(cycle: int, begin: Time, stop: Time, query: Query) -> list[Fragment]:
        order, width = chance.order(parts, cycle, query), scaled(CYCLE, 1, parts)
        return query.gathered(
            stretched(
                source,
                max(begin, cycle + index * width),
                min(stop, cycle + (index + 1) * width),
                query,
                order[index] * width,
                index * width,
                1,
            )
            for index in slices(cycle, cycle + CYCLE, parts, begin, stop, query)
        )

    return pattern


def swing(source: Pattern, percent: Time, figure: int = 16) -> Pattern:
    if figure not in (4, 8, 16, 32):
        raise PatternError("the figure to swing is 4, 8, 16 or 32")

    def pattern(begin: Time, stop: Time, query: Query) -> list[Fragment]:
        pair = scaled(CYCLE, 2 * WHOLE_NOTE // figure, query.bar.length)
        straight, swung = scaled(pair, 1, 2), scaled(pair, percent, 100)
        return warped(
            source,
            begin,
            stop,
            query,
            lambda time: _bent(time, pair, swung, straight),
            lambda time: _bent(time, pair, straight, swung),
        )

    return pattern


def _bent(time: Time, pair: Time, middle: Time, new_middle: Time) -> Time:
    """Pairs are counted from the bar line, and an odd step at the end of a bar stays straight."""
    offset = time % CYCLE % pair
    start = time - offset
    if start % CYCLE + pair > CYCLE:
        return time
    if offset <= middle:
        return start + scaled(offset, new_middle, middle)
    return start + new_middle + scaled(offset - middle, pair - new_middle, pair - middle)
