"""One voice of one part, on its way from the page to the ear."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Mapping
from functools import cached_property
from operator import itemgetter
from typing import NamedTuple

from livescore.dialects.fomus.entering.events import SILENT, Event, position
from livescore.dialects.fomus.playing.memory import Level, Slurs, VoiceMemory
from livescore.dialects.fomus.text.marks import CONTINUE, END, START, Mark, as_printed, spanner_of
from livescore.score.events import Note, Written
from livescore.score.time import BEAT, Ticks

# Stands for the index of an event in earlier text.
EARLIER = -1
_HIGHEST_KEY = 127


class Extent(NamedTuple):
    """A spanner, by the indexes of its first and last chords. An open one has no last."""

    kind: str
    first: int
    last: int | None


class Voice:
    """Events in order of time, with a column for each thing that playing them changes."""

    def __init__(
        self, events: list[Event], memory: VoiceMemory, handed: Mapping[int, list[Mark]]
    ) -> None:
        """`handed` has the marks that mark events give to a note, by the note's identity."""
        self.events = events
        self.memory = memory
        self.onsets: list[Ticks] = list(map(itemgetter(0), events))
        self.starts = self.onsets.copy()
        self.durations: list[Ticks] = list(map(itemgetter(1), events))
        self.velocities: list[int] = []
        # The marks that act on each event that has any: its own and those of mark events.
        self.marks: dict[int, dict[str, Mark]] = {
            index: {mark.name: mark for mark in (*handed.get(id(event), ()), *event.marks)}
            for index, event in enumerate(events)
            if event.marks or (handed and id(event) in handed)
        }
        # Further strokes of trills and tremolos: the event, a start, a duration and a pitch.
        self.strokes: list[tuple[int, Ticks, Ticks, float]] = []
        self._handed = handed

    @cached_property
    def _mark_names(self) -> set[str]:
        return set().union(*self.marks.values())

    def marked(self, *names: str) -> list[int]:
        if not (wanted := self._mark_names.intersection(names)):
            return []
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

    def first_of_chord(self, index: int) -> int:
        return bisect_left(self.events, position(self.events[index]), key=position)

    def extents(self) -> list[Extent]:
        """Every spanner. One with no end runs to its last middle mark, or up to the next start."""
        roles: dict[str, dict[int, set[str]]] = {kind: {} for kind, _ in self.memory.slurs}
        for index in self.marked(*filter(spanner_of, self._mark_names)):
            chord = self.first_of_chord(index)
            for kind, role in filter(None, map(spanner_of, self.marks[index])):
                roles.setdefault(kind, {}).setdefault(chord, set()).add(role)
        return [stretch for kind in roles for stretch in self._paired(kind, roles[kind])]

    def _paired(self, kind: str, roles: dict[int, set[str]]) -> Iterator[Extent]:
        first = EARLIER if kind in dict(self.memory.slurs) else None
        middle = None
        for index, here in roles.items():
            closes_earlier = END in here and (first is not None or START not in here)
            if closes_earlier:
                yield Extent(kind, EARLIER if first is None else first, index)
                first = middle = None
            if START in here:
                if first is not None:
                    last = self._note_before(index, first) if middle is None else middle
                    yield Extent(kind, first, last)
                first, middle = index, None
                if END in here and not closes_earlier:
                    yield Extent(kind, index, index)
                    first = None
            elif CONTINUE in here:
                middle = index
        if first is not None:
            yield Extent(kind, first, middle)

    def _note_before(self, index: int, first: int) -> int:
        notes = (i for i in range(index - 1, first, -1) if self.events[i].pitch is not None)
        return next(map(self.first_of_chord, notes), first)

    def remembered(self, levels: tuple[Level, ...], slurs: Slurs, end: Ticks | None) -> VoiceMemory:
        if end is None:
            return self.memory._replace(levels=levels, slurs=slurs)
        last = next(event.start for event in reversed(self.events) if event.reach != SILENT)
        graces = tuple(
            # With no channel it takes its time but is not heard again.
            event._replace(
                performer=event.performer._replace(channel=None),
                marks=tuple(mark for mark in event.marks if mark.name == "/"),
            )
            for event in map(self.events.__getitem__, self.between(last, last))
            if event.grace is not None
        )
        return VoiceMemory(levels, slurs, last, max(self.memory.end, end), graces)

    def notes(self, part: str, track: int) -> list[Note]:
        notes: list[Note] = []
        # Building tuples directly takes half the time of calling their classes.
        new, append, handed = tuple.__new__, notes.append, self._handed
        last_performer = None
        columns = zip(self.events, self.starts, self.durations, self.velocities, strict=True)
        for event, start, sounds, force in columns:
            onset, length, pitch, span, performer, marks, grace, _, _ = event
            if performer is not last_performer:
                _, voices, channel, _, _, is_doubling, _ = last_performer = performer
            if channel is None or pitch is None:
                continue
            names, texts = as_printed(marks) if marks else ((), ())
            if handed and id(event) in handed:
                texts += tuple({mark.name: mark.label for mark in handed[id(event)]}.items())
            offset = None if grace is None else float(grace / BEAT)
            written = new(Written, (onset, part, voices, names, texts, offset, is_doubling))
            key = pitch if pitch < _HIGHEST_KEY else _HIGHEST_KEY
            fields = start, sounds or 1, length, key, force, channel, track, span, None, written
            append(new(Note, fields))
        for index, start, sounds, pitch in self.strokes:
            event, force, key = self.events[index], self.velocities[index], min(pitch, _HIGHEST_KEY)
            if channel := event.performer.channel:
                written = Written(start, part, event.performer.voices, is_ornament=True)
                sound = start, sounds, sounds, key, force, channel, track, event.span
                append(Note(*sound, written=written))
        return notes
