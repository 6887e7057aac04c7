"""Patterns with no steps, which have a value at every moment."""

from collections.abc import Callable
from math import cos, sin, tau

from livescore.patterns.pattern import (
    CYCLE,
    Chance,
    Fragment,
    Kind,
    Pattern,
    Query,
    Time,
    Value,
    combined,
)
from livescore.patterns.rhythm import below
from livescore.score.source import Span

WAVES: dict[str, Callable[[float], float]] = {
    "sine": lambda phase: (1 + sin(tau * phase)) / 2,
    "cosine": lambda phase: (1 + cos(tau * phase)) / 2,
    "saw": lambda phase: phase,
    "isaw": lambda phase: 1 - phase,
    "tri": lambda phase: 1 - abs(1 - 2 * phase),
    "square": lambda phase: float(phase >= 0.5),
}


def _signal(read: Callable[[Time, Query], float], at: Span) -> Pattern:
    def pattern(begin: Time, stop: Time, query: Query) -> list[Fragment]:
        if query.wants_controls:
            return []
        return [Fragment(begin, begin, begin, stop, Value(read(begin, query), Kind.NUMBER, at))]

    return pattern


def wave(name: str, at: Span) -> Pattern:
    shape = WAVES[name]
    return _signal(lambda time, _: shape(float(time % CYCLE / CYCLE)), at)


def rand(at: Span, chance: Chance) -> Pattern:
    return _signal(chance.throw, at)


def irand(at: Span, chance: Chance, count: int) -> Pattern:
    return _signal(lambda time, query: below(chance.throw(time, query) * count) % count, at)


def perlin(at: Span, chance: Chance) -> Pattern:
    """A random value at each bar line, and a smooth curve between them."""

    def read(time: Time, query: Query) -> float:
        offset = time % CYCLE
        this, following = (chance.throw(time - offset + ahead, query) for ahead in (0, CYCLE))
        phase = float(offset / CYCLE)
        return this + (following - this) * phase * phase * (3 - 2 * phase)

    return _signal(read, at)


def knob(at: Span, controller: int) -> Pattern:
    return _signal(lambda _, query: query.playback.knobs.get(controller, 63.5) / 127, at)


def ranged(source: Pattern, low: Pattern, high: Pattern) -> Pattern:
    """With 0 at `low` and 1 at `high`."""
    both = combined(source, low, lambda value, low: value._replace(detail=low))
    return combined(both, high, _spread)


def _spread(value: Value, high: Value) -> Value:
    low = value.detail.number
    return value._replace(number=bounded(low + value.number * (high.number - low)), detail=None)


def bounded(number: float) -> float:
    """So that no chain of arithmetic can overflow."""
    return number if -1e9 <= number <= 1e9 else 1e9 if number > 0 else -1e9
