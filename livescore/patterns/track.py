"""A pattern as the endless track of a Score: its bars as notes and messages."""

from collections.abc import Callable, Iterator
from operator import attrgetter
from typing import NamedTuple

from livescore.patterns.controls import due
from livescore.patterns.pattern import (
    CYCLE,
    TOO_DENSE,
    Fragment,
    Pattern,
    PatternError,
    Query,
    Reshape,
    Time,
)
from livescore.patterns.pitch import channel_of, with_drums_marked
from livescore.patterns.rhythm import nearest
from livescore.patterns.written import written
from livescore.score.endless import MAX_EVENTS_IN_A_BAR, BarEvents, ClockBar, Playback
from livescore.score.errors import Remark, ScoreError
from livescore.score.events import Message, Note, ShapedSpan, Track
from livescore.score.limits import MAX_LENGTH
from livescore.score.midi import on_channel
from livescore.score.score import Score
from livescore.score.source import Source, Span
from livescore.score.time import BEAT, Ticks


class Overlay(NamedTuple):
    """Transforms as they were read, with what holds for the whole of a track that takes them."""

    reshape: Reshape
    span: Span
    knobs: frozenset[int] = frozenset()
    port: str | None = None
    # The channels for its controls, in a bar with no notes to go by.
    home: Pattern | None = None
    instrument: Source | None = None


class PatternTrack(NamedTuple):
    pattern: Pattern
    # Written notes, whose `end` is their cycle, or none; and all that has been laid over them.
    material: Score | None = None
    overlays: tuple[Overlay, ...] = ()

    @property
    def knobs(self) -> frozenset[int]:
        return frozenset().union(*(overlay.knobs for overlay in self.overlays))

    def under(self, overlay: Overlay) -> "PatternTrack":
        below = with_drums_marked(self.pattern) if self.overlays else self.pattern
        return PatternTrack(overlay.reshape(below), self.material, (*self.overlays, overlay))

    def retimed(self, move: Callable[[Ticks], Ticks]) -> "PatternTrack":
        if not self.material:
            return self
        track = track_of(self.material.retimed(move))
        for overlay in self.overlays:
            track = track.under(overlay)
        return track

    def events(self, bar: ClockBar, playback: Playback, track: int) -> BarEvents:
        at = self.overlays[-1].span
        try:
            return self._events(Query(bar, playback), track)
        except PatternError as error:
            raise ScoreError(at, str(error)) from None
        except RecursionError:
            raise ScoreError(at, "too many transforms lie on each other; take some off") from None

    def _events(self, query: Query, track: int) -> BarEvents:
        start = query.bar.number * CYCLE
        found = self.pattern(start, start + CYCLE, query)
        onsets = [f for f in found if f.start == f.begin and f.value.velocity >= 0.5]
        if len(onsets) > MAX_EVENTS_IN_A_BAR:
            raise PatternError(TOO_DENSE)
        notes: list[Note] = []
        remarks: list[Remark] = []
        for f in onsets:
            if f.is_signal:
                raise ScoreError(f.value.span, "a signal has no steps; add some, as in | segment 8")
            if -1e-9 <= f.value.pitch <= 127 + 1e-9:
                notes.append(_note(f, query, track))
            elif not remarks:
                left_out = f"pitch {f.value.pitch:g} is outside 0 to 127, and is left out"
                remarks.append(Remark(f.value.span, left_out))
        notes.sort(key=attrgetter("start"))
        messages = tuple(self._messages(query, track, notes))
        if len(notes) + len(messages) > MAX_EVENTS_IN_A_BAR:
            raise PatternError(TOO_DENSE)
        return BarEvents(tuple(notes), messages, tuple(remarks), query.work)

    def _messages(self, query: Query, track: int, notes: list[Note]) -> Iterator[Message]:
        channels = sorted({note.channel for note in notes})
        for f, messages in due(self.pattern, query.for_controls()):
            channels = channels or self._home(query)
            time = _tick(f.begin, query.bar)
            for channel in [f.value.channel] if f.value.channel else channels:
                query.spend(len(messages))
                for data in messages:
                    yield Message(time, on_channel(data, channel), track, f.value.span)

    def _home(self, query: Query) -> list[int]:
        start = query.bar.number * CYCLE
        for overlay in reversed(self.overlays):
            if overlay.home and (found := overlay.home(start, start + CYCLE, query)):
                return sorted({channel_of(f.value) for f in found})
        return [self.material.notes[0].channel if self.material and self.material.notes else 1]


def track_of(material: Score) -> PatternTrack:
    cycle = max(1, material.end - material.start)
    return PatternTrack(written(material, cycle, follows_loop=True), material)


def overlaid(score: Score, track: int, overlay: Overlay, length: Ticks) -> Score:
    """With transforms over one track, endless or not, of a loop that is `length` long."""
    old = score.tracks[track]
    if isinstance(old.pattern, PatternTrack):
        under = old.pattern
    else:
        notes = tuple(note for note in score.notes if note.track == track)
        messages = tuple(message for message in score.messages if message.track == track)
        end = score.start + length
        cycles = tuple(Track(cycle=each.cycle) for each in score.tracks)
        under = track_of(Score(notes, messages, cycles, start=score.start, end=end))
    new = old._replace(
        port=overlay.port or old.port,
        cycle=None,
        pattern=under.under(overlay),
        instrument=overlay.instrument or old.instrument,
    )
    return score._replace(
        notes=tuple(note for note in score.notes if note.track != track),
        messages=tuple(message for message in score.messages if message.track != track),
        tracks=(*score.tracks[:track], new, *score.tracks[track + 1 :]),
    )


def _tick(time: Time, bar: ClockBar) -> Ticks:
    return bar.start + (time - bar.number * CYCLE) * bar.length // CYCLE


def _note(fragment: Fragment, query: Query, track: int) -> Note:
    bar, value = query.bar, fragment.value
    start = _tick(fragment.start, bar)
    length = min(max(1, _tick(fragment.end, bar) - start), MAX_LENGTH)
    if value.late_ms:
        # It stays in its bar, or the first note of a loop could fall before the loop begins.
        start += round(value.late_ms * float(query.playback.bpm) * BEAT / 60_000)
        start = min(max(start, bar.start), bar.start + bar.length - 1)
    span = value.span
    if value.shaped_by:
        span = ShapedSpan(*span)
        span.arguments = value.shaped_by
    return Note(
        start,
        min(max(1, round(length * value.legato)), MAX_LENGTH),
        length,
        abs(round(value.pitch, 6)),
        min(nearest(value.velocity), 127),
        value.channel or 1,
        track,
        span,
    )
