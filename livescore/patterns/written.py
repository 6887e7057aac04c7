"""A Score's notes and messages as a pattern, which counts in beats whatever the meter is."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable, Iterator
from operator import attrgetter
from typing import NamedTuple

from livescore.patterns.controls import Target
from livescore.patterns.pattern import CYCLE, Fragment, Kind, Pattern, Query, Time, Value, scaled
from livescore.score.events import Condition, Message, Note
from livescore.score.midi import (
    AFTERTOUCH,
    BEND,
    CHOOSE_NRPN,
    CHOOSE_RPN,
    CONTROL,
    DATA_ENTRY,
    DRUM_CHANNEL,
    PROGRAM,
)
from livescore.score.score import Score
from livescore.score.time import BEAT, Ticks

# Data entry means nothing out of its sequence, and the mode messages are no values.
_ACTS = frozenset((6, 38, *range(96, 102), *range(120, 128)))
_PARAMETER_RUNS = frozenset(
    (*choice, *DATA_ENTRY)[:length] for choice in (CHOOSE_NRPN, CHOOSE_RPN) for length in (2, 3, 4)
)


class _Held(NamedTuple):
    start: Ticks
    length: Ticks
    value: Value
    condition: Condition | None = None
    # An echo written past the end of its cycle comes this many passes late.
    laps: int = 0


class _Reel:
    """Events of one cycle and of like length, so that a search need never look far back."""

    def __init__(self, cycle: Ticks, events: list[_Held]) -> None:
        self.cycle = cycle
        self.events = sorted(events, key=attrgetter("start"))
        self.starts = [event.start for event in self.events]
        self.reach = max(event.length for event in events)

    def between(self, begin: Time, stop: Time, query: Query) -> Iterator[tuple[Ticks, _Held]]:
        first, last = (begin - self.reach) // self.cycle, -(-stop // self.cycle)
        query.spend(last - first)
        for number in range(first, last):
            shift = number * self.cycle
            low = bisect_left(self.starts, begin - self.reach - shift)
            high = bisect_left(self.starts, stop - shift)
            query.spend(high - low, 3)
            for event in self.events[low:high]:
                condition, start = event.condition, event.start + shift
                if start + event.length > begin and (
                    not condition or condition.holds(query.playback.seed, number - event.laps)
                ):
                    yield start, event


def written(score: Score, length: Ticks, *, follows_loop: bool) -> Pattern:
    """Each track cycles at its own length or else at `length`.

    It is counted from the start of the clock, unless it `follows_loop` and starts with that.
    """
    cycles = [track.cycle or length for track in score.tracks]
    notes = _reels((cycles[note.track], _note(note)) for note in score.notes)
    controls = _reels(_controls(score.messages, cycles))

    def pattern(begin: Time, stop: Time, query: Query) -> list[Fragment]:
        number, line, bar = query.bar
        origin = query.playback.origin if follows_loop else 0
        zero = number * CYCLE + scaled(origin - line, CYCLE, bar)
        first, last = (begin - zero) * bar // CYCLE, -((zero - stop) * bar // CYCLE)

        def placed(tick: Ticks, event: _Held) -> list[Fragment]:
            start = zero + scaled(tick, CYCLE, bar)
            end = zero + scaled(tick + event.length, CYCLE, bar)
            return [Fragment(start, end, max(start, begin), min(end, stop), event.value)]

        return query.gathered(
            placed(*found)
            for reel in (controls if query.wants_controls else notes)
            for found in reel.between(first, last, query)
        )

    return pattern


def _reels(events: Iterable[tuple[Ticks, _Held]]) -> list[_Reel]:
    alike = defaultdict(list)
    for cycle, event in events:
        laps, start = divmod(event.start, cycle)
        size = (event.length // BEAT).bit_length() // 2
        alike[cycle, size].append(event._replace(start=start, laps=laps) if laps else event)
    return [_Reel(cycle, reel) for (cycle, _), reel in alike.items()]


def _note(note: Note) -> _Held:
    kind = Kind.DRUM if note.channel == DRUM_CHANNEL else Kind.PITCH
    step = note.length or note.duration or 1
    legato = note.duration / step
    value = Value(note.pitch, kind, note.span, note.shaped_by, note.velocity, note.channel, legato)
    return _Held(note.start, step, value, note.condition)


def _controls(messages: tuple[Message, ...], cycles: list[Ticks]) -> Iterator[tuple[Ticks, _Held]]:
    """A setting holds until its next value, so that it stays right when time is cut up."""
    following: dict[tuple[bytes, Ticks], Ticks] = {}
    for order, run in reversed(list(enumerate(_runs(messages)))):
        start, _, track, span = first = run[0]
        cycle, setting, end = cycles[track], _setting(run), start
        if setting:
            end = following.get((setting, cycle), cycle)
            following[setting, cycle] = start
        target = _fixed(tuple(message.data for message in run), setting, order)
        value = Value(0, Kind.HELD, span, channel=first.channel or 1, detail=target)
        yield cycle, _Held(start, max(1, end - start), value)


def _runs(messages: tuple[Message, ...]) -> list[list[Message]]:
    """Each message alone, but for an RPN or NRPN that is chosen and set in one breath."""
    runs: list[list[Message]] = []
    for message in messages:
        run = runs[-1] if runs else [message]
        is_together = (run[0].start, run[0].data[0]) == (message.start, message.data[0])
        numbers = tuple(each.data[1] for each in (*run, message) if each.kind == CONTROL)
        if runs and is_together and numbers in _PARAMETER_RUNS:
            run.append(message)
        else:
            runs.append([message])
    return runs


def _setting(run: list[Message]) -> bytes | None:
    message = run[0]
    if len(run) > len(CHOOSE_RPN):
        return message.data + run[1].data
    if message.kind == CONTROL and message.data[1] not in _ACTS:
        return message.data[:2]
    return message.data[:1] if message.kind in (PROGRAM, AFTERTOUCH, BEND) else None


def _fixed(messages: tuple[bytes, ...], setting: bytes | None, order: int) -> Target:
    return Target(setting, 0, 0, lambda _: messages, order)
