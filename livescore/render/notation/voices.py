"""The notes of one staff as chords, in voices within which nothing overlaps."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple, TypeAlias

from livescore.dialects.writing.losses import Losses
from livescore.render.notation.quantising import Placed, grace_of
from livescore.score.events import Note
from livescore.score.midi import DRUM_CHANNEL
from livescore.score.time import Ticks

_PLAYED_BY_FEET = (35, 36, 44)


class StaffChord(NamedTuple):
    """One note or more. Grace notes end where they start."""

    start: Ticks
    end: Ticks
    notes: tuple[Note, ...]


StaffVoice: TypeAlias = list[StaffChord]


def stated_voice(note: Note) -> int:
    if note.channel == DRUM_CHANNEL:
        return 2 if round(note.pitch) in _PLAYED_BY_FEET else 1
    return min(note.written.voices, default=1) if note.written else 1


def voices_of(notes: Sequence[Placed], most: int, losses: Losses) -> list[StaffVoice]:
    """Each stated voice keeps to its own; more are opened, up to `most`, where notes overlap."""
    stated = sorted({stated_voice(placed.note) for placed in notes})
    voices: list[StaffVoice] = [[] for _ in stated[:most]]
    for chord in _chords(notes):
        own = stated.index(stated_voice(chord.notes[0])) % most
        if chord.notes[0].channel == DRUM_CHANNEL:
            _cut_in(voices[own], chord)
            continue
        choices = [voices[own], *voices[len(stated) :]]
        voice = next((v for v in choices if not v or v[-1].end <= chord.start), None)
        if voice is None and len(voices) < most:
            voices.append(voice := [])
        if voice is None:
            voice = min(choices, key=lambda v: (v[-1].start != chord.start, v[-1].end))
            losses.add("so many voices on a staff", fate="lengths changed")
        _cut_in(voice, chord)
    losses.add("the lengths of drum strokes", _refitted_strokes(voices), "fitted to the beat")
    return [[_without_unisons(chord, losses) for chord in voice] for voice in voices]


def _chords(notes: Sequence[Placed]) -> list[StaffChord]:
    """In order of time; at one time grace notes first, then from the top down."""
    together: dict[tuple[Ticks, Ticks, float | None, int], list[Note]] = defaultdict(list)
    for start, end, note in notes:
        together[start, end, grace_of(note), stated_voice(note)].append(note)
    return sorted(
        (StaffChord(start, end, tuple(group)) for (start, end, _, _), group in together.items()),
        key=lambda chord: (
            chord.start,
            chord.end > chord.start,
            grace_of(chord.notes[0]) or 0,
            -max(note.pitch for note in chord.notes),
        ),
    )


def _cut_in(voice: StaffVoice, chord: StaffChord) -> None:
    """Add a chord, joining or shortening the one that is in its way."""
    if voice and voice[-1].end > chord.start:
        last = voice.pop()
        if last.start == chord.start:
            chord = last._replace(notes=last.notes + chord.notes)
        else:
            voice.append(last._replace(end=chord.start))
    voice.append(chord)


def _refitted_strokes(voices: list[StaffVoice]) -> int:
    return sum(
        note.channel == DRUM_CHANNEL and 0 < chord.end - chord.start != note.length
        for voice in voices
        for chord in voice
        for note in chord.notes
    )


def _without_unisons(chord: StaffChord, losses: Losses) -> StaffChord:
    by_pitch = {note.pitch: note for note in reversed(chord.notes)}
    losses.add("one pitch twice in a chord", len(chord.notes) - len(by_pitch), "merged")
    return chord._replace(notes=tuple(by_pitch[pitch] for pitch in sorted(by_pitch)))
