"""Steps, and the transforms that choose, drop and repeat notes."""

from collections.abc import Callable
from fractions import Fraction
from math import floor

from livescore.patterns.euclid import euclidean
from livescore.patterns.pattern import (
    CYCLE,
    Chance,
    Fragment,
    Pattern,
    PatternError,
    Query,
    Reshape,
    Time,
    Value,
    chosen,
    combined,
    cycles,
    each_cycle,
    mapped,
    meetings,
    notes_of,
    scaled,
    stack,
)
from livescore.patterns.time import fast, late, rev, sliced, slow


def nearest(number: float) -> int:
    """A half goes up, even if arithmetic on floats has left it just short."""
    return floor(number + 0.5 + 1e-9)


def below(number: float) -> int:
    return floor(number + 1e-9)


def grid(count: int, value_of: Callable[[int], Value | None]) -> Pattern:
    """`count` equal steps to the cycle, each with the value for its number, or resting."""

    @each_cycle
    def pattern(cycle: int, begin: Time, stop: Time, query: Query) -> list[Fragment]:
        whole = Fragment(cycle, cycle + CYCLE, begin, stop, None)  # type: ignore[arg-type]
        return [
            Fragment(*step[:4], value)
            for index, step in sliced(whole, count, query)
            if (value := value_of(index))
        ]

    return notes_of(pattern)


def counted(first: Value, last: Value) -> Pattern:
    """The whole numbers from one to the other, up or down."""
    start, end = nearest(first.number), nearest(last.number)
    step = 1 if end >= start else -1
    return grid(abs(end - start) + 1, lambda index: first._replace(number=start + step * index))


def struct(source: Pattern, rhythm: Pattern) -> Pattern:
    return combined(rhythm, source, lambda step, note: note.shaped(step) if step.number else None)


def segment(source: Pattern, steps: int) -> Pattern:
    return _struck(source, steps, lambda _: True)


def euclid(source: Pattern, hits: int, steps: int, rotation: int = 0) -> Pattern:
    if hits > steps:
        raise PatternError(f"{hits} hits do not fit in {steps} steps; put the hits first")
    return _struck(source, steps, frozenset(euclidean(hits, steps, rotation)).__contains__)


def _struck(source: Pattern, steps: int, is_hit: Callable[[int], bool]) -> Pattern:
    # These steps are written nowhere, so they have no value of their own.
    hit = Value._make([None] * len(Value._fields))
    return combined(grid(steps, lambda n: hit if is_hit(n) else None), source, lambda _, note: note)


def mask(source: Pattern, gate: Pattern) -> Pattern:
    return combined(source, gate, lambda note, step: note.shaped(step) if step.number else None)


def ply(source: Pattern, times: Pattern) -> Pattern:
    def strokes(note: Fragment, step: Value, query: Query) -> list[Fragment]:
        count = nearest(step.number)
        if count < 1 or note.is_signal:
            return [note] if note.is_signal else []
        note = note._replace(value=note.value.shaped(step))
        return [stroke for _, stroke in sliced(note, count, query)]

    def pattern(begin: Time, stop: Time, query: Query) -> list[Fragment]:
        pairs = meetings(source(begin, stop, query), times, begin, stop, query)
        return query.gathered(strokes(note, step.value, query) for note, step in pairs)

    return pattern


def thinned(source: Pattern, share: Pattern, chance: Chance, *, is_rest: bool = True) -> Pattern:
    """The notes that are left when a share of them is taken out, or else that share."""

    def pattern(begin: Time, stop: Time, query: Query) -> list[Fragment]:
        return [
            note._replace(value=note.value.shaped(step.value))
            for note, step in meetings(source(begin, stop, query), share, begin, stop, query)
            if (chance.throw(note.start, query) >= step.value.number) == is_rest
        ]

    return pattern


def sometimes(source: Pattern, share: Pattern, change: Reshape, chance: Chance) -> Pattern:
    rest = thinned(source, share, chance)
    taken = change(notes_of(thinned(source, share, chance, is_rest=False)))
    return stack(lambda *span: (source if span[-1].wants_controls else rest)(*span), taken)


def on_bars(source: Pattern, change: Reshape, holds: Callable[[int, Query], bool]) -> Pattern:
    changed = change(source)

    @each_cycle
    def pattern(cycle: int, begin: Time, stop: Time, query: Query) -> list[Fragment]:
        query.spend(0)
        return (changed if holds(cycle // CYCLE, query) else source)(begin, stop, query)

    return pattern


def every(source: Pattern, bars: int, change: Reshape) -> Pattern:
    return on_bars(source, change, lambda bar, _: bar % bars == 0)


def whenmod(source: Pattern, bars: int, first: int, change: Reshape) -> Pattern:
    return on_bars(source, change, lambda bar, _: bar % bars >= first)


def last_of(source: Pattern, bars: int, change: Reshape) -> Pattern:
    return whenmod(source, bars, bars - 1, change)


def palindrome(source: Pattern) -> Pattern:
    return last_of(source, 2, rev)


def some_cycles(source: Pattern, change: Reshape, chance: Chance) -> Pattern:
    return on_bars(source, change, lambda bar, query: chance.throw(bar * CYCLE, query) < 0.5)


def when(source: Pattern, condition: Pattern, change: Reshape) -> Pattern:
    changed = change(source)
    return chosen(condition, lambda step: changed if step.number else source)


def within(source: Pattern, first: Time, last: Time, change: Reshape) -> Pattern:
    if last < first:
        raise PatternError("this part of the bar ends before it begins; put the smaller first")
    part = cycles(first), cycles(last)
    return _on_part(source, change, lambda _: part)


def chunk(source: Pattern, parts: int, change: Reshape) -> Pattern:
    width = scaled(CYCLE, 1, parts)
    return _on_part(source, change, lambda bar: (bar % parts * width, (bar % parts + 1) * width))


def _on_part(
    source: Pattern, change: Reshape, part_of: Callable[[int], tuple[Time, Time]]
) -> Pattern:
    changed = change(source)

    @each_cycle
    def pattern(cycle: int, begin: Time, stop: Time, query: Query) -> list[Fragment]:
        first, last = (min(max(cycle + edge, begin), stop) for edge in part_of(cycle // CYCLE))
        spans = (source, begin, first), (changed, first, last), (source, last, stop)
        return query.gathered(shown(a, b, query) for shown, a, b in spans if a < b)

    return pattern


def outside(source: Pattern, bars: Time, change: Reshape) -> Pattern:
    return slow(change(fast(source, bars)), bars)


def inside(source: Pattern, parts: Time, change: Reshape) -> Pattern:
    return fast(change(slow(source, parts)), parts)


def one_of(options: list[Pattern], chance: Chance) -> Pattern:
    return each_cycle(
        lambda cycle, *span: options[int(chance.throw(cycle, span[-1]) * len(options))](*span)
    )


def pick(selector: Pattern, *options: Pattern) -> Pattern:
    return chosen(selector, lambda step: options[below(step.number) % len(options)])


def superimpose(source: Pattern, change: Reshape) -> Pattern:
    return stack(source, change(notes_of(source)))


def off(source: Pattern, bars: Time, change: Reshape) -> Pattern:
    return superimpose(source, lambda copy: change(late(copy, bars)))


def echo(source: Pattern, count: int, bars: Time, feedback: Fraction) -> Pattern:
    def copy(number: int) -> Pattern:
        gain = float(feedback) ** number
        delayed = late(source, bars * number)
        return mapped(delayed, lambda f, _: f.value._replace(velocity=f.value.velocity * gain))

    return lambda begin, stop, query: query.gathered(
        (copy(number) if number else source)(begin, stop, query) for number in range(count)
    )
