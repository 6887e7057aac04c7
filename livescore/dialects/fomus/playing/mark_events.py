"""Mark events, which make no note but hand their marks to the notes under them."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable
from itertools import accumulate

from livescore.dialects.context import Context
from livescore.dialects.fomus.entering.events import SILENT, Event, position, written_end
from livescore.dialects.fomus.playing.memory import VoiceMemory
from livescore.dialects.fomus.playing.voice import Voice
from livescore.dialects.fomus.text.marks import END, START, VELOCITY_OF_DYNAMIC, Mark, spanner_of

_MOST_REMEMBERED = 256


def marked_voice(
    number: int,
    events: list[Event],
    mark_events: list[Event],
    memory: VoiceMemory,
    context: Context,
) -> Voice:
    """A mark event with no note under it joins the voice itself, as a silent event."""
    handed: dict[int, list[Mark]] = {}
    silent = []
    onsets = [event.start for event in events] if mark_events else []
    reaches = list(accumulate(map(written_end, events), max)) if mark_events else []
    nearby = [
        range(bisect_left(reaches, each.start), bisect_right(onsets, each.start + each.length))
        for each in mark_events
    ]
    for mark_event, near in zip(mark_events, nearby, strict=True):
        context.spend(len(near) * (1 + len(mark_event.marks)), mark_event.span)
    for mark_event, near in zip(mark_events, nearby, strict=True):
        context.breathe()
        under = [events[index] for index in near if _is_under(events[index], mark_event)]
        for mark in mark_event.marks:
            for event in _takers(mark, under):
                handed.setdefault(id(event), []).append(mark)
        if not under and number in mark_event.performer.voices:
            silent.append(mark_event._replace(grace=None, reach=SILENT))
    if silent:
        events = sorted(silent + events, key=position)
    return Voice(events, memory, handed)


def remembered(mark_events: Iterable[Event]) -> tuple[Event, ...]:
    """With only the marks that go to every note, as later text may put notes under them."""
    kept = (
        event._replace(marks=marks)
        for event in mark_events
        if (marks := tuple(mark for mark in event.marks if _goes_to_all(mark)))
    )
    return tuple(kept)[-_MOST_REMEMBERED:]


def _goes_to_all(mark: Mark) -> bool:
    return not (spanner_of(mark.name) or mark.name in VELOCITY_OF_DYNAMIC or mark.name == "tempo")


def _takers(mark: Mark, notes: list[Event]) -> list[Event]:
    spanner = spanner_of(mark.name)
    if spanner and spanner.role == END:
        return notes[-1:]
    if (spanner and spanner.role == START) or mark.name in VELOCITY_OF_DYNAMIC:
        return notes[:1]
    return notes


def _is_under(note: Event, mark_event: Event) -> bool:
    if note.pitch is None or set(note.performer.voices).isdisjoint(mark_event.performer.voices):
        return False
    if mark_event.grace is not None:
        return note.start == mark_event.start and note.grace == mark_event.grace
    start, end, style = mark_event.start, written_end(mark_event), mark_event.performer.style
    note_end = written_end(note)
    fits_left = {
        "touch": note_end >= start,
        "overlap": note_end > start or (note.start >= start and end > start),
        "include": note.start >= start,
    }
    fits_right = {
        "touch": note.start <= end,
        "overlap": note.start < end or note.start <= start,
        "include": note_end <= end,
    }
    return fits_left[style.left] and fits_right[style.right]
