"""Controls, which travel beside a pattern's notes and are asked for apart from them."""

from collections.abc import Callable, Hashable, Iterator
from typing import NamedTuple

from livescore.patterns.pattern import (
    CYCLE,
    INSTANT,
    Fragment,
    Kind,
    Pattern,
    Query,
    Time,
    Value,
    stack,
)
from livescore.patterns.rhythm import nearest, segment
from livescore.score import midi
from livescore.score.time import BEAT

_READINGS_TO_A_BEAT = 32


class Target(NamedTuple):
    """Something in a synth that a number sets."""

    # The same for all that set the same thing; None for a message that sets nothing.
    setting: Hashable
    lowest: int
    highest: int
    # The messages for a value, on any channel.
    encode: Callable[[int], tuple[bytes, ...]]
    # At one moment the lowest goes first: a bank, then its program, then what changes that sound.
    order: int = 0

    def messages(self, number: float) -> tuple[bytes, ...]:
        return self.encode(min(max(nearest(number), self.lowest), self.highest))


def controller(number: int) -> Target:
    order = -2 if number in midi.BANK_SELECT else 0
    return Target(number, 0, 127, lambda value: (midi.control(1, number, value),), order)


PROGRAM = Target("program", 0, 127, lambda value: (midi.program(1, value),), -1)
BEND = Target(
    "bend",
    -midi.BEND_CENTRE,
    midi.BEND_CENTRE - 1,
    lambda value: (midi.bend(1, value + midi.BEND_CENTRE),),
)


def sending(source: Pattern, target: Target, values: Pattern) -> Pattern:
    def controls(begin: Time, stop: Time, query: Query) -> list[Fragment]:
        if not query.wants_controls:
            return []
        steps, kind = values(begin, stop, query.plain), Kind.STEPPED
        if any(step.is_signal for step in steps):
            readings = segment(values, max(1, _READINGS_TO_A_BEAT * query.bar.length // BEAT))
            steps, kind = readings(begin, stop, query.plain), Kind.SAMPLED
        return [
            Fragment(*step[:4], Value(step.value.pitch, kind, step.value.span, detail=target))
            for step in steps
        ]

    return stack(source, controls)


def due(pattern: Pattern, query: Query) -> Iterator[tuple[Fragment, tuple[bytes, ...]]]:
    """The controls to send in the query's bar, in order, each with its messages."""
    start, is_opening = query.bar.number * CYCLE, query.playback.is_opening
    found = pattern(start, start + CYCLE, query)
    before = pattern(start - INSTANT, start, query) if found and not is_opening else []
    last: dict[Hashable, tuple[Time, tuple[bytes, ...]]] = {}
    for f in sorted(before + found, key=lambda f: (f.begin, f.value.detail.order)):
        value, target = f.value, f.value.detail
        messages, setting = target.messages(value.number), (target.setting, value.channel)
        time, previous = last.get(setting, (start, ()))
        last[setting] = f.begin, messages
        if target.setting is None:
            is_due = f.begin == f.start
        elif f.begin == f.start and value.kind is not Kind.SAMPLED:
            is_due = (time, previous) != (f.begin, messages)
        elif value.kind is Kind.STEPPED:
            # A track that joins in the middle of a step has missed it.
            is_due = is_opening and f.begin == start > 0
        else:
            is_due = messages != previous
        if is_due and f.begin >= start:
            yield f, messages
