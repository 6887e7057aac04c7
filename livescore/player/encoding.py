"""A Score as flat arrays that the player can take in and play with no further work."""

from array import array
from bisect import bisect_left
from collections.abc import Sequence
from itertools import chain, compress, count, groupby
from math import inf
from operator import itemgetter
from typing import NamedTuple, TypeVar

from livescore.player.messages import Messages, encode_messages
from livescore.score.endless import BarEvents, ClockBar
from livescore.score.errors import ScoreError
from livescore.score.events import Condition, Message, Note
from livescore.score.limits import MAX_MESSAGES_PER_SECOND, MIN_LOOP_LENGTH
from livescore.score.meter import COMMON_TIME, Meter
from livescore.score.score import Score
from livescore.score.source import Span
from livescore.score.time import BEAT, Ticks

_Event = TypeVar("_Event", Note, Message)
_ALWAYS = Condition()
_LONGEST_PERIOD = 2**62
# A note is worth striking again part way only if more than this is left of it.
LONG_NOTE = BEAT


class Conditions(NamedTuple):
    chances: Sequence[float]
    turns: Sequence[int]
    periods: Sequence[int]
    salts: Sequence[int]

    def of_note(self, index: int) -> Condition:
        return Condition(
            self.chances[index], self.turns[index], self.periods[index], self.salts[index]
        )


class Notes(NamedTuple):
    """Columns, in order of their start within the cycle.

    An echo written past the cycle's end sounds `laps` passes late. With none, that is empty.
    """

    starts: Sequence[Ticks]
    laps: Sequence[int]
    durations: Sequence[Ticks]
    pitches: Sequence[float]
    velocities: Sequence[int]
    channels: Sequence[int]
    conditions: Conditions | None
    # The indexes of those that last more than LONG_NOTE.
    long_ones: Sequence[int]


class EncodedTrack(NamedTuple):
    """With no `cycle` it plays once."""

    number: int
    label: str
    port: str | None
    cycle: Ticks | None
    notes: Notes
    messages: Messages
    # It has no notes or messages here, but is given them a bar at a time.
    is_endless: bool = False


class EncodedBar(NamedTuple):
    """One bar of an endless track, in ticks from its bar line."""

    number: int
    length: Ticks
    track: EncodedTrack


class Encoded(NamedTuple):
    length: Ticks
    repeats: bool = True
    tracks: tuple[EncodedTrack, ...] = ()
    # Steps from tick 0, in proportion to the opening tempo. Empty if the tempo never changes.
    tempo_starts: Sequence[Ticks] = ()
    tempo_ratios: Sequence[float] = ()
    meters: tuple[Meter, ...] = ()
    clock_from: Ticks | None = None
    # Above this tempo it is too dense for a port.
    top_bpm: float = inf


def track_label(score: Score, track: int) -> str:
    """A track's name for mixing and routing: its own, or its number."""
    return score.tracks[track].name or str(track)


def encode(score: Score, length: Ticks, *, repeats: bool = True) -> Encoded:
    """Raises ScoreError if it is too short to loop or too dense for a port."""
    if repeats:
        _refuse_shortness(score, length)
    _refuse_bursts(score)
    encoded = flatten(score, length, repeats=repeats)
    if repeats and encoded.tracks:
        seconds = score.tempo_map.seconds(encoded.length)
        if encoded.length / BEAT * 60 > encoded.top_bpm * seconds:
            densest = max(encoded.tracks, key=_messages_per_beat)
            raise _too_dense(_first_spans(score)[densest.number])
    return encoded


def encode_bar(events: BarEvents, bar: ClockBar, track: int, bpm: float) -> EncodedBar:
    """Raises ScoreError if it is too dense for a port."""
    count = 2 * len(events.notes) + len(events.messages)
    if count > MAX_MESSAGES_PER_SECOND * bar.length / BEAT * 60 / bpm:
        raise _too_dense((events.notes or events.messages)[0].span)
    notes = _notes(events.notes, None)._replace(starts=_starts_from(bar.start, events.notes))
    messages = encode_messages(events.messages, _starts_from(bar.start, events.messages), ())
    # A program that comes in every bar is one that repeats from pass to pass.
    messages = messages._replace(written_programs=frozenset())
    return EncodedBar(bar.number, bar.length, EncodedTrack(track, "", None, None, notes, messages))


def _starts_from(origin: Ticks, events: Sequence[_Event]) -> Sequence[Ticks]:
    return array("q", [event.start - origin for event in events])


def flatten(score: Score, length: Ticks, *, repeats: bool) -> Encoded:
    """The same as `encode`, with nothing refused."""
    if repeats:
        length = max(length, MIN_LOOP_LENGTH)
    notes, messages = _by_track(score.notes, 6), _by_track(score.messages, 2)
    tracks = []
    endless = {number for number, track in enumerate(score.tracks) if track.pattern}
    for number in sorted(notes.keys() | messages.keys() | endless):
        track = score.tracks[number]
        cycle = (track.cycle or length) if repeats else None
        columns = _notes(notes.get(number, ()), cycle), _messages(messages.get(number, ()), cycle)
        tracks.append(
            EncodedTrack(
                number, track_label(score, number), track.port, cycle, *columns, number in endless
            )
        )
    last = length - 1 if repeats else length
    steps = [step for step in score.tempo_map.steps() if step.start <= last]
    steps = steps if len(steps) > 1 else []
    opening_bpm = float(score.opening_bpm)
    meters = tuple(meter for meter in score.meters if meter.start <= last)
    density = sum(map(_messages_per_beat, tracks))
    return Encoded(
        length,
        repeats,
        tuple(tracks),
        array("q", [step.start for step in steps]),
        array("d", [float(step.bpm) / opening_bpm for step in steps]),
        (COMMON_TIME, *meters) if repeats and meters and meters[0].start else meters,
        score.clock_from,
        MAX_MESSAGES_PER_SECOND * 60 / density if density else inf,
    )


def _by_track(events: Sequence[_Event], field: int) -> dict[int, Sequence[_Event]]:
    track_of = itemgetter(field)
    return {track: list(run) for track, run in groupby(sorted(events, key=track_of), track_of)}


def _wrapped(
    events: Sequence[_Event], cycle: Ticks | None
) -> tuple[Sequence[_Event], Sequence[Ticks], Sequence[int]]:
    """Events in their order within the cycle, with their starts and laps."""
    if not cycle or not events or events[-1].start < cycle:
        return events, array("q", [event[0] for event in events]), ()
    # What is left over from an earlier pass goes first: a pedal comes up, then down again.
    inside = bisect_left(events, cycle, key=itemgetter(0))
    overhang = sorted(events[inside:], key=lambda event: -(event[0] // cycle))
    events = sorted(chain(overhang, events[:inside]), key=lambda event: event[0] % cycle)
    starts = array("q", [event[0] % cycle for event in events])
    return events, starts, array("q", [event[0] // cycle for event in events])


def _notes(notes: Sequence[Note], cycle: Ticks | None) -> Notes:
    notes, starts, laps = _wrapped(notes, cycle)
    durations = list(map(itemgetter(1), notes))
    return Notes(
        starts,
        laps,
        array("q", durations),
        array("d", list(map(itemgetter(3), notes))),
        array("B", bytes(map(itemgetter(4), notes))),
        array("B", bytes(map(itemgetter(5), notes))),
        _conditions(notes) if any(map(itemgetter(8), notes)) else None,
        array("q", compress(count(), map(LONG_NOTE.__lt__, durations))),
    )


def _conditions(notes: Sequence[Note]) -> Conditions:
    conditions = [note.condition or _ALWAYS for note in notes]
    return Conditions(
        array("d", [condition.chance for condition in conditions]),
        array("q", [min(condition.turn, _LONGEST_PERIOD) for condition in conditions]),
        array("q", [min(condition.period, _LONGEST_PERIOD) for condition in conditions]),
        array("Q", [condition.salt % 2**64 for condition in conditions]),
    )


def _messages(messages: Sequence[Message], cycle: Ticks | None) -> Messages:
    return encode_messages(*_wrapped(messages, cycle))


def _messages_per_beat(track: EncodedTrack) -> float:
    messages = 2 * len(track.notes.starts) + len(track.messages.starts)
    return messages * BEAT / track.cycle if track.cycle else 0


def _first_spans(score: Score) -> dict[int, Span]:
    spans = {message.track: message.span for message in reversed(score.messages)}
    return spans | {note.track: note.span for note in reversed(score.notes)}


def _refuse_shortness(score: Score, length: Ticks) -> None:
    cycles = [min(track.cycle or length, length) for track in score.tracks]
    if min(cycles) >= MIN_LOOP_LENGTH:
        return
    for track, span in _first_spans(score).items():
        if cycles[track] < MIN_LOOP_LENGTH:
            raise ScoreError(
                span,
                f"a loop of {cycles[track] / BEAT:.3g} beats is too short to repeat; "
                f"make it at least 1/{BEAT // MIN_LOOP_LENGTH} of a beat",
            )


def _refuse_bursts(score: Score) -> None:
    """Look at a sample of the runs that would fill a second."""
    limits: list[tuple[Sequence[Note | Message], int]] = [
        (score.notes, MAX_MESSAGES_PER_SECOND // 2),
        (score.messages, MAX_MESSAGES_PER_SECOND),
    ]
    for events, most in limits:
        if len(events) > most:
            seconds = score.tempo_map.seconds
            for first in range(0, len(events) - most, most // 50):
                if seconds(events[first + most].start) - seconds(events[first].start) < 1:
                    raise _too_dense(events[first].span)


def _too_dense(span: Span) -> ScoreError:
    return ScoreError(
        span,
        f"this sends more than {MAX_MESSAGES_PER_SECOND:,} messages a second, which no port "
        "can carry; use fewer or longer notes, or a slower tempo",
    )
