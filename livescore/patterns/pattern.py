"""What a pattern is, and the few ways of joining patterns from which all the others are made."""

from bisect import bisect_right
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from enum import Enum, auto
from fractions import Fraction
from itertools import accumulate
from operator import attrgetter
from typing import Any, NamedTuple, TypeAlias

from livescore.score.endless import MAX_EVENTS_IN_A_BAR, MAX_WORK_IN_A_BAR, ClockBar, Playback
from livescore.score.events import scrambled
from livescore.score.source import Span
from livescore.score.time import WHOLE_NOTE

# Exact, and nearly always whole: arithmetic on fractions is twenty times as slow.
Time: TypeAlias = int | Fraction
# The span in which a signal is read: one tick of a 4/4 bar.
INSTANT = 2**8 * 3**3 * 5**2 * 7 * 11 * 13 * 17 * 19
CYCLE = WHOLE_NOTE * INSTANT

TOO_DENSE = f"a bar holds at most {MAX_EVENTS_IN_A_BAR:,} events; slow it down or thin it out"
# Not every fragment sounds, so a bar on its way may hold more than it ends up with.
_MOST_FRAGMENTS = 2 * MAX_EVENTS_IN_A_BAR
_FINEST_DIVISION = 10**30
_WORK_FOR_A_FRACTION = 12


class PatternError(Exception):
    """A pattern cannot be worked out. Whoever asked knows where it is written."""


class Kind(Enum):
    # A key number, a degree, or an argument.
    NUMBER = auto()
    PITCH = auto()
    DRUM = auto()
    # A control that is sent at each of its steps.
    STEPPED = auto()
    # A reading of a signal, sent if it has changed.
    SAMPLED = auto()
    # A written control: sent at its step, and again if a cut in time has left another value.
    HELD = auto()


class Value(NamedTuple):
    """A note, an argument or a control."""

    number: float
    kind: Kind
    span: Span
    shaped_by: tuple[Span, ...] = ()
    velocity: float = 100
    # 0 until something chooses one.
    channel: int = 0
    legato: float = 1
    # Kept apart from the number, which may yet be read as a degree.
    octaves: float = 0
    late_ms: float = 0
    # What is not a number: a scale, an arpeggio's order, a control's target.
    detail: Any = None

    @property
    def pitch(self) -> float:
        return self.number + 12 * self.octaves

    def shaped(self, by: "Value", **changes: Any) -> "Value":
        return self._replace(shaped_by=(*self.shaped_by, by.span, *by.shaped_by), **changes)


class Fragment(NamedTuple):
    """The part from `begin` to `stop` of an event whose whole is `start` to `end`.

    A signal's fragment has a whole of no length, and its value holds only at its beginning.
    """

    start: Time
    end: Time
    begin: Time
    stop: Time
    value: Value

    @property
    def is_signal(self) -> bool:
        return self.start == self.end

    def within(self, begin: Time, stop: Time) -> "Fragment":
        start, end, first, last, value = self
        return Fragment(start, end, max(first, begin), min(last, stop), value)


class Query:
    """One asking of one bar: for its notes, or for its controls. It keeps count of the work."""

    def __init__(self, bar: ClockBar, playback: Playback, plain: "Query | None" = None) -> None:
        self.bar = bar
        self.playback = playback
        self.wants_controls = plain is not None
        # Arguments are always asked for their plain values.
        self.plain: Query = plain or self
        self.work = 0

    def for_controls(self) -> "Query":
        return Query(self.bar, self.playback, self)

    def spend(self, fragments: int, work_for_each: int = 1) -> None:
        """Call this before they are made."""
        if fragments > _MOST_FRAGMENTS:
            raise PatternError(TOO_DENSE)
        self.plain.work += 1 + fragments * work_for_each
        if self.plain.work > MAX_WORK_IN_A_BAR:
            raise PatternError("a bar of this takes too long to work out; make it simpler")

    def gathered(self, batches: Iterable[list[Fragment]]) -> list[Fragment]:
        fragments: list[Fragment] = []
        for batch in batches:
            fragments += batch
            self.spend(len(fragments), 0)
        return fragments


Pattern: TypeAlias = Callable[[Time, Time, Query], list[Fragment]]
Reshape: TypeAlias = Callable[[Pattern], Pattern]


class Chance(NamedTuple):
    """The dice of one asker in one track. The same time always gets the same throw."""

    track: int
    asker: int

    def throw(self, time: Time, query: Query) -> float:
        """From 0 up to 1."""
        own = scrambled(scrambled(query.playback.seed + self.track) + self.asker)
        return (scrambled(own + int(time)) >> 11) / 2**53

    def order(self, count: int, time: Time, query: Query) -> list[int]:
        query.spend(count)
        return sorted(range(count), key=lambda index: self.throw(time + index, query))


@dataclass(frozen=True, slots=True)
class Steady:
    """One value, once a cycle."""

    value: Value

    def __call__(self, begin: Time, stop: Time, query: Query) -> list[Fragment]:
        if query.wants_controls:
            return []
        first, value = begin // CYCLE * CYCLE, self.value
        query.spend(-((first - stop) // CYCLE))
        return [
            Fragment(start, start + CYCLE, max(begin, start), min(stop, start + CYCLE), value)
            for start in range(first, -(-stop // 1), CYCLE)
        ]


def silence(begin: Time, stop: Time, query: Query) -> list[Fragment]:
    return []


def scaled(time: Time, over: Time, under: Time) -> Time:
    whole, rest = divmod(time * over, under)
    if not rest:
        return whole
    exact = Fraction(time * over, under)
    if exact.denominator > _FINEST_DIVISION:
        raise PatternError("this divides time too finely; use rounder numbers")
    return exact


def cycles(count: Time) -> Time:
    return scaled(CYCLE, count.numerator, count.denominator)


def each_cycle(ask: Callable[[int, Time, Time, Query], list[Fragment]]) -> Pattern:
    """`ask` is given the start of a cycle, and a span inside it."""

    def pattern(begin: Time, stop: Time, query: Query) -> list[Fragment]:
        first = begin // CYCLE * CYCLE
        if stop <= first + CYCLE:
            return ask(first, begin, stop, query)
        query.spend(-((first - stop) // CYCLE))
        return query.gathered(
            ask(start, max(begin, start), min(stop, start + CYCLE), query)
            for start in range(first, -(-stop // 1), CYCLE)
        )

    return pattern


def warped(
    source: Pattern,
    begin: Time,
    stop: Time,
    query: Query,
    inward: Callable[[Time], Time],
    outward: Callable[[Time], Time],
) -> list[Fragment]:
    """A span of `source` on another clock. The two maps undo each other, and keep time's order."""
    first, last = inward(begin), inward(stop)
    found = source(first, last, query)
    query.spend(len(found), 0)
    moved = []
    for start, end, inner_begin, inner_stop, value in found:
        part_begin, part_stop = outward(inner_begin), outward(inner_stop)
        start = part_begin if start == inner_begin else outward(start)
        end = part_stop if end == inner_stop else outward(end)
        moved.append(Fragment(start, end, part_begin, part_stop, value))
    times = (first, last, *moved[len(moved) // 3][:4]) if moved else (first, last)
    query.spend(len(moved) + 1, _WORK_FOR_A_FRACTION if Fraction in map(type, times) else 1)
    return moved


def stretched(
    source: Pattern, begin: Time, stop: Time, query: Query, inner: Time, outer: Time, speed: Time
) -> list[Fragment]:
    """A span of `source` at `speed`, with its time `inner` falling at `outer`."""
    over, under = speed.numerator, speed.denominator
    return warped(
        source,
        begin,
        stop,
        query,
        lambda time: inner + scaled(time - outer, over, under),
        lambda time: outer + scaled(time - inner, under, over),
    )


def stack(*layers: Pattern) -> Pattern:
    if len(layers) == 1:
        return layers[0]
    return lambda begin, stop, query: query.gathered(layer(begin, stop, query) for layer in layers)


def notes_of(source: Pattern) -> Pattern:
    return lambda begin, stop, query: [] if query.wants_controls else source(begin, stop, query)


def with_controls_of(source: Pattern, notes: Pattern) -> Pattern:
    return lambda begin, stop, query: (source if query.wants_controls else notes)(
        begin, stop, query
    )


def mapped(source: Pattern, change: Callable[[Fragment, Query], Value | None]) -> Pattern:
    """Each fragment with a new value, or left out for None."""

    def pattern(begin: Time, stop: Time, query: Query) -> list[Fragment]:
        found = source(begin, stop, query)
        query.spend(len(found))
        return [Fragment(*f[:4], value) for f in found if (value := change(f, query))]

    return pattern


def lit(source: Pattern, *tokens: Span) -> Pattern:
    """With `tokens` among those that shaped its values."""
    return mapped(source, lambda f, _: f.value._replace(shaped_by=(*f.value.shaped_by, *tokens)))


def chosen(selector: Pattern, choose: Callable[[Value], Pattern]) -> Pattern:
    """Each step of `selector` shows that stretch of the pattern for its value.

    A signal has no steps, and there are no notes yet to read it at, so it is read once a cycle.
    """
    if isinstance(selector, Steady):
        return choose(selector.value)

    def show(value: Value, begin: Time, stop: Time, query: Query) -> list[Fragment]:
        query.spend(1, _WORK_FOR_A_FRACTION)
        return lit(choose(value), value.span, *value.shaped_by)(begin, stop, query)

    @each_cycle
    def by_signal(start: int, begin: Time, stop: Time, query: Query) -> list[Fragment]:
        readings = selector(start, start + INSTANT, query.plain)
        return query.gathered(show(reading.value, begin, stop, query) for reading in readings)

    def pattern(begin: Time, stop: Time, query: Query) -> list[Fragment]:
        steps = selector(begin, stop, query.plain)
        if any(step.is_signal for step in steps):
            return by_signal(begin, stop, query)
        return query.gathered(show(step.value, step.begin, step.stop, query) for step in steps)

    return pattern


def meetings(
    fragments: Sequence[Fragment], other: Pattern, begin: Time, stop: Time, query: Query
) -> list[tuple[Fragment, Fragment]]:
    """Each fragment cut at the steps of `other`, beside the step that it meets there.

    A signal is read where the fragment's whole starts.
    """
    query.spend(len(fragments))
    if isinstance(other, Steady):
        return [(f, Fragment(*f[:4], other.value)) for f in fragments]
    steps = sorted(other(begin, stop, query.plain), key=attrgetter("begin")) if fragments else []
    pairs: list[tuple[Fragment, Fragment]] = []
    if any(step.is_signal for step in steps):
        for f in fragments:
            time = f.begin if f.is_signal else f.start
            pairs += [(f, reading) for reading in other(time, time + INSTANT, query.plain)]
            query.spend(len(pairs), 0)
        return pairs
    reaches = list(accumulate((step.stop for step in steps), max))
    for f in fragments:
        first = index = bisect_right(reaches, f.begin)
        while index < len(steps) and (step := steps[index]).begin < f.stop:
            if step.stop > f.begin:
                pairs.append((f.within(step.begin, step.stop), step))
            index += 1
        query.spend(len(pairs), 0)
        query.plain.work += index - first - 1
    return pairs


def combined(
    source: Pattern, other: Pattern, merge: Callable[[Value, Value], Value | None]
) -> Pattern:
    """The rhythm of `source`, with each value merged with `other`'s, or left out for None."""

    def pattern(begin: Time, stop: Time, query: Query) -> list[Fragment]:
        return [
            Fragment(*f[:4], value)
            for f, step in meetings(source(begin, stop, query), other, begin, stop, query)
            if (value := merge(f.value, step.value))
        ]

    return pattern
