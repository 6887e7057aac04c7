"""One voice of one part, on its way from the page to the ear."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from operator import itemgetter
from typing import NamedTuple

from livescore.dialects.fomus.entries import SILENT, Event
from livescore.dialects.fomus.lengths import written_end
from livescore.dialects.fomus.marks import CONTINUE, END, START, Mark, as_printed, spanner_of
from livescore.dialects.fomus.memory import Level, VoiceMemory
from livescore.score.events import Note, Written
from livescore.score.time import BEAT, Ticks

_HIGHEST_KEY = 127


class Stretch(NamedTuple):
    """A spanner, by the indexes of its first and last events. An open one has no last."""

    kind: str
    first: int
    last: int | None


class Voice:
    """Events in order of time, with a column for each thing that playing them changes."""

    def __init__(self, events: list[Event], memory: VoiceMemory) -> None:
        self.events = events
        self.memory = memory
        self.onsets: list[Ticks] = list(map(itemgetter(0), events))
        self.starts = self.onsets.copy()
        self.durations: list[Ticks] = list(map(itemgetter(1), events))
        self.velocities: list[int] = []
        # The marks that act on each event that has any: its own and those of mark events.
        self.marks: dict[int, dict[str, Mark]] = {
            index: {mark.name: mark for mark in event.marks}
            for index, event in enumerate(events)
            if event.marks
        }
        # Further strokes of trills and tremolos: the event, a start, a duration and a pitch.
        self.strokes: list[tuple[int, Ticks, Ticks, float]] = []

    def marked(self, *names: str) -> list[int]:
        wanted = frozenset(names)
        return sorted(i for i, marks in self.marks.items() if not wanted.isdisjoint(marks))

    def between(self, first: Ticks, last: Ticks) -> range:
        """The events with onsets from one time to another, both included."""
        return range(bisect_left(self.onsets, first), bisect_right(self.onsets, last))

    def chord(self, time: Ticks) -> list[int]:
        """The notes at an onset, grace notes apart."""
        return [
            index
            for index in self.between(time, time)
            if self.events[index].pitch is not None and self.events[index].grace is None
        ]

    def stretches(self) -> list[Stretch]:
        """Every spanner. One with no end runs to its last middle mark, or up to the next start."""
        roles: dict[str, dict[int, set[str]]] = {}
        for index in sorted(self.marks):
            for name in self.marks[index]:
                if spanner := spanner_of(name):
                    roles.setdefault(spanner.kind, {}).setdefault(index, set()).add(spanner.role)
        return [stretch for kind in roles for stretch in self._paired(kind, roles[kind])]

    def _paired(self, kind: str, roles: dict[int, set[str]]) -> Iterator[Stretch]:
        first = middle = None
        for index, here in roles.items():
            closes_earlier = END in here and (first is not None or START not in here)
            if closes_earlier:
                # With no start here, it closes what earlier text left open.
                yield Stretch(kind, -1 if first is None else first, index)
                first = middle = None
            if START in here and (first is None or self._is_after(index, first)):
                if first is not None:
                    yield Stretch(kind, first, middle or self._note_before(index, first))
                first, middle = index, None
                if END in here and not closes_earlier:
                    yield Stretch(kind, index, index)
                    first = None
            elif CONTINUE in here:
                middle = index
        if first is not None:
            yield Stretch(kind, first, middle)

    def _is_after(self, index: int, other: int) -> bool:
        """False for two notes of one chord."""
        event, earlier = self.events[index], self.events[other]
        return (event.start, event.grace) != (earlier.start, earlier.grace)

    def _note_before(self, index: int, first: int) -> int:
        earlier = range(index - 1, first, -1)
        notes = (i for i in earlier if self.events[i].pitch is not None)
        return next((i for i in notes if self._is_after(index, i)), first)

    def remembered(
        self, levels: tuple[Level, ...], slurs: tuple[tuple[str, Ticks], ...]
    ) -> VoiceMemory:
        entered = [event for event in self.events if event.reach != SILENT]
        if not entered:
            return self.memory._replace(levels=levels, slurs=slurs)
        last = entered[-1].start
        graces = tuple(
            # With no channel it takes its time but is not heard again.
            event._replace(seat=event.seat._replace(channel=None))
            for event in map(self.events.__getitem__, self.between(last, last))
            if event.grace is not None
        )
        end = max(self.memory.end, max(map(written_end, entered)))
        return VoiceMemory(levels, slurs, last, end, graces)

    def notes(self, part: str, track: int) -> list[Note]:
        notes: list[Note] = []
        # Building tuples directly takes half the time of calling their classes.
        new, append = tuple.__new__, notes.append
        columns = zip(self.events, self.starts, self.durations, self.velocities, strict=True)
        for (onset, length, pitch, span, seat, marks, grace, _, _), start, sounds, force in columns:
            _, voices, channel, _, _, is_doubling = seat
            if channel is None or pitch is None:
                continue
            names, texts = as_printed(marks) if marks else ((), ())
            offset = None if grace is None else float(grace / BEAT)
            written = new(Written, (onset, part, voices, names, texts, offset, is_doubling))
            key = pitch if pitch < _HIGHEST_KEY else _HIGHEST_KEY
            fields = start, sounds or 1, length, key, force, channel, track, span, None, written
            append(new(Note, fields))
        for index, start, sounds, pitch in self.strokes:
            event, force, key = self.events[index], self.velocities[index], min(pitch, _HIGHEST_KEY)
            if channel := event.seat.channel:
                written = Written(start, part, event.seat.voices, is_ornament=True)
                sound = start, sounds, sounds, key, force, channel, track, event.span
                append(Note(*sound, written=written))
        return notes
