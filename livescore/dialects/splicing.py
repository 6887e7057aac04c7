"""One Score laid inside another, with its chance and its passes still to be decided."""

from collections import Counter
from collections.abc import Iterator
from math import gcd, lcm
from operator import attrgetter

from livescore.dialects.size import check_events
from livescore.score.errors import LivescoreError, ScoreError
from livescore.score.events import Condition, Message, Note
from livescore.score.limits import MAX_EVENTS
from livescore.score.midi import SYSEX
from livescore.score.passes import unrolled
from livescore.score.score import Score
from livescore.score.source import Span
from livescore.score.time import Ticks

_NEVER = Condition(chance=0.0)


class Dice:
    """Numbers insertions by their place, which is the same in a file and line by line."""

    def __init__(self) -> None:
        self._earlier: Counter[tuple[int, int]] = Counter()

    def throw(self, time: int, channel: int) -> int:
        self._earlier[time, channel] += 1
        return (time * 17 + channel) * 10_007 + self._earlier[time, channel]


def spliced(
    score: Score, time: Ticks, track: int, channel: int, throw: int
) -> tuple[list[Note], list[Message]]:
    """If it stays on channel 1, where every dialect begins, it takes `channel` instead."""
    channels = {note.channel for note in score.notes} | {m.channel for m in score.messages}
    moves = channels <= {1, None}
    notes = [
        Note(
            time + note.start,
            note.duration,
            note.length,
            note.pitch,
            note.velocity,
            channel if moves else note.channel,
            track,
            note.span,
            note.condition and rethrown(note.condition, throw),
        )
        for note in score.notes
    ]
    messages = []
    for message in score.messages:
        data = message.data
        if moves and data[0] < SYSEX:
            data = bytes((data[0] | channel - 1, *data[1:]))
        messages.append(Message(time + message.start, data, track, message.span))
    return notes, messages


def one_pass(score: Score, at: Span) -> Score:
    """From tick 0, at a steady tempo, with each cycling track written out to the end."""
    score = score.from_zero()
    sure = tuple(note for note in score.notes if not note.condition)
    try:
        whole = unrolled(score._replace(notes=sure))
    except LivescoreError:
        raise ScoreError(
            at, f"its looping tracks come to more than {MAX_EVENTS:,} events; lengthen them"
        ) from None
    if len(sure) < len(score.notes):
        notes = sorted([*whole.notes, *_conditional_notes(score, at)], key=attrgetter("start"))
        whole = whole._replace(notes=tuple(notes))
    return whole.at_steady_tempo()


def both(outer: Condition | None, inner: Condition) -> Condition:
    """One condition for a note that stands under two."""
    if outer is None:
        return inner
    period = lcm(outer.period, inner.period)
    turns = range(outer.turn, period, outer.period)
    turn = next((turn for turn in turns if turn % inner.period == inner.turn), None)
    if turn is None:
        return _NEVER
    salt = inner.salt if inner.chance < 1 else outer.salt
    return Condition(outer.chance * inner.chance, turn, period, salt)


def rethrown(condition: Condition, throw: int) -> Condition:
    """The same odds with dice of its own."""
    return condition._replace(salt=(condition.salt * 1_000_003 + throw + 1) % 2**62)


def _conditional_notes(score: Score, at: Span) -> Iterator[Note]:
    length = score.loop_length
    cycles = [track.cycle or length for track in score.tracks]
    counts = [-(-length // cycle) for cycle in cycles]
    check_events(sum(counts[note.track] for note in score.notes), at)
    for note in score.notes:
        if not note.condition:
            continue
        for number, shift in enumerate(range(0, max(length - note.start, 1), cycles[note.track])):
            condition = _in_cycle(note.condition, number, counts[note.track])
            yield note._replace(start=note.start + shift, condition=condition)


def _in_cycle(condition: Condition, number: int, cycles: int) -> Condition:
    """For cycle `number` of a track that goes round `cycles` times in each pass of the whole."""
    common = gcd(cycles, condition.period)
    wait, missed = divmod(condition.turn - number, common)
    if missed:
        return _NEVER
    period = condition.period // common
    turn = wait * pow(cycles // common, -1, period) % period
    return rethrown(condition._replace(turn=turn, period=period), number)
