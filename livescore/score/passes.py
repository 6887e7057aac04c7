"""A looping Score written out pass by pass, as the player would play it."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import islice, pairwise, takewhile
from operator import attrgetter
from typing import TypeVar

from livescore.score.endless import MAX_WORK_IN_A_BAR, UNTURNED, ClockBar, Playback
from livescore.score.errors import LivescoreError, Remark, ScoreError
from livescore.score.events import Message, Note, note_plays
from livescore.score.limits import MAX_EVENTS, MAX_LENGTH
from livescore.score.meter import COMMON_TIME, Meter, bar_lines
from livescore.score.score import Score
from livescore.score.tempo import Tempo
from livescore.score.time import Ticks

_Event = TypeVar("_Event", Note, Message)
_Change = TypeVar("_Change", Tempo, Meter)
_MOST_WORK = 10 * MAX_EVENTS


def unrolled(
    score: Score, bars: int | None = None, seed: int = 0, knobs: Mapping[int, int] = UNTURNED
) -> Score:
    """One pass, or `bars` bars of the loop, with no cycle, pattern or condition left in it.

    What the patterns have to say about those bars is added to its remarks.
    """
    cycles = any(track.cycle or track.pattern for track in score.tracks)
    if bars is None and not cycles and not any(note.condition for note in score.notes):
        return score
    length = score.loop_length
    end = length if bars is None else _end_of_bars(score, bars)
    periods = [track.cycle or length for track in score.tracks]
    _refuse_excess(score, periods, end)
    # One pass keeps the echoes that spill over its end; a count of bars is cut off.
    keeps_overhang = bars is None
    notes = (
        note._replace(
            start=note.start + shift,
            condition=None,
            written=note.written and note.written._replace(start=note.written.start + shift),
        )
        for note, number, shift in _passes(score.notes, periods, end, keeps_overhang)
        if note_plays(note.condition, seed, number)
    )
    messages = (
        message._replace(start=message.start + shift)
        for message, _, shift in _passes(score.messages, periods, end, keeps_overhang)
    )
    plain = score._replace(
        notes=tuple(sorted(notes, key=attrgetter("start"))),
        messages=tuple(sorted(messages, key=attrgetter("start"))),
        tracks=tuple(track._replace(cycle=None) for track in score.tracks),
        tempos=_each_pass(score.tempos, Tempo(0, score.default_bpm), length, end),
        meters=_each_pass(score.meters, COMMON_TIME, length, end),
        end=end if cycles or bars is not None else score.end,
    )
    return _with_patterns_written(plain, Playback(seed, knobs=knobs)) if plain.is_endless else plain


def clock_bars(meters: Sequence[Meter], end: Ticks) -> Iterator[ClockBar]:
    """The bars that begin before `end`."""
    pairs = takewhile(lambda pair: pair[0] < end, pairwise(bar_lines(meters)))
    return (ClockBar(number, start, stop - start) for number, (start, stop) in enumerate(pairs))


def _with_patterns_written(score: Score, playback: Playback) -> Score:
    notes, messages, tempo_map = list(score.notes), list(score.messages), score.tempo_map
    patterns = [(number, t.pattern) for number, t in enumerate(score.tracks) if t.pattern]
    remarks: dict[tuple[int, bool], Remark] = {}
    work = 0
    for bar in clock_bars(score.meters, score.end):
        playback = playback._replace(bpm=tempo_map.bpm_at(bar.start), is_opening=bar.number == 0)
        for track, pattern in patterns:
            try:
                events = pattern.events(bar, playback, track)
            except ScoreError as error:
                rests = f"the track rests in bar {bar.number + 1}: {error.message}"
                remarks.setdefault((track, True), Remark(error.span, rests))
                work += MAX_WORK_IN_A_BAR
                continue
            notes += (note for note in events.notes if note.start < score.end)
            messages += (message for message in events.messages if message.start < score.end)
            work += events.work
            for remark in events.remarks:
                remarks.setdefault((track, False), remark)
        if len(notes) + len(messages) > MAX_EVENTS or work > _MOST_WORK:
            raise _too_long()
    return score._replace(
        notes=tuple(sorted(notes, key=attrgetter("start"))),
        messages=tuple(sorted(messages, key=attrgetter("start"))),
        tracks=tuple(track._replace(pattern=None) for track in score.tracks),
        remarks=tuple(dict.fromkeys((*score.remarks, *remarks.values()))),
    )


def _end_of_bars(score: Score, bars: int) -> Ticks:
    length = score.loop_length
    if not score.meters:
        return bars * COMMON_TIME.bar
    lines = takewhile(lambda line: line < length, bar_lines(score.meters))
    first_pass = list(islice(lines, bars + 1))
    passes, rest = divmod(bars, len(first_pass))
    return passes * length + first_pass[rest]


def _refuse_excess(score: Score, periods: list[Ticks], end: Ticks) -> None:
    passes = [-(-end // period) for period in periods]
    events = sum(passes[note.track] for note in score.notes)
    events += sum(passes[message.track] for message in score.messages)
    events += (len(score.tempos) + len(score.meters)) * (end // score.loop_length)
    if events > MAX_EVENTS or end > MAX_LENGTH:
        raise _too_long()


def _too_long() -> LivescoreError:
    return LivescoreError(
        f"written out, this is longer than the limit of {MAX_EVENTS:,} events; "
        "ask for fewer with --bars"
    )


def _passes(
    events: Sequence[_Event], periods: list[Ticks], end: Ticks, keeps_overhang: bool
) -> Iterator[tuple[_Event, int, Ticks]]:
    for event in events:
        last = max(end - event.start, keeps_overhang)
        for number, shift in enumerate(range(0, last, periods[event.track])):
            yield event, number, shift


def _each_pass(
    changes: Sequence[_Change], default: _Change, length: Ticks, end: Ticks
) -> tuple[_Change, ...]:
    if not changes or changes[-1].start == 0 or end == length:
        return tuple(changes)
    opened = [default] * (changes[0].start > 0) + list(changes)
    return tuple(
        change._replace(start=change.start + shift)
        for shift in range(0, end, length)
        for change in opened
        if change.start <= length and change.start + shift < end
    )
