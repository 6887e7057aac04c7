"""Notes gathered into chords, each with the length that a musician would write for it."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from itertools import pairwise
from operator import attrgetter
from typing import NamedTuple

from livescore.dialects.writing.figures import Figures
from livescore.dialects.writing.parts import parts_by_track
from livescore.score.events import Note
from livescore.score.score import Score
from livescore.score.time import BEAT, Ticks

_EVERYDAY = Figures(shortest=128, most_dots=2, tuplets=(3,))
_PLAIN_LENGTHS = [BEAT * 2**power // 8 for power in range(6)]
_SHORTEST_STACCATO = 4

# Whether a dialect can make a note of a written length (second) sound for a duration (first).
Articulates = Callable[[Ticks, Ticks], bool]


class Chord(NamedTuple):
    """One note or more, lowest first. It is written as `length` and sounds for `duration`."""

    start: Ticks
    length: Ticks
    duration: Ticks
    channel: int
    notes: tuple[Note, ...]


def chords(notes: Sequence[Note], end: Ticks, articulates: Articulates) -> list[Chord]:
    """In order of time like `notes`, and at one time the highest first."""
    together: dict[tuple[Ticks, Ticks, int], list[Note]] = defaultdict(list)
    for note in notes:
        together[note.start, note.duration, note.channel].append(note)
    onsets = dict.fromkeys(start for start, _, _ in together)
    gaps = {start: following - start for start, following in pairwise([*onsets, end])}
    found = []
    for (start, duration, channel), group in together.items():
        group.sort(key=attrgetter("pitch"))
        length = _written_length(group[0], gaps[start], articulates)
        # It may ring on past the end, but written past it, it would make the loop longer.
        if start < end < start + length and articulates(duration, end - start):
            length = end - start
        found.append(Chord(start, length, duration, channel, tuple(group)))
    found.sort(key=lambda chord: (chord.start, -chord.notes[-1].pitch))
    return found


def any_share(duration: Ticks, length: Ticks) -> bool:
    return True


def no_share(duration: Ticks, length: Ticks) -> bool:
    return False


def legato(score: Score) -> Score:
    """With every note sounding for as long as it is written, or would be."""
    notes = [
        note._replace(duration=chord.length, length=chord.length)
        for part in parts_by_track(score)
        for chord in chords(part.notes, score.end, any_share)
        for note in chord.notes
    ]
    return score._replace(notes=tuple(sorted(notes, key=attrgetter("start"))))


def _written_length(note: Note, gap: Ticks, articulates: Articulates) -> Ticks:
    """A MIDI file knows only how long a note sounds, so the figure behind that is looked for."""
    duration = note.duration
    if note.length != duration and note.length > 0 and articulates(duration, note.length):
        return note.length
    if duration == gap or _EVERYDAY.named(duration) or duration % (BEAT // 4) == 0:
        return duration
    fills_gap = [gap] if _EVERYDAY.named(gap) or gap % (BEAT // 4) == 0 else []
    for length in fills_gap + _PLAIN_LENGTHS:
        fits = length <= gap or duration > gap
        is_near = duration < length <= duration * _SHORTEST_STACCATO
        if fits and is_near and articulates(duration, length):
            return length
    return duration
