"""From sorted rows to notes: which are held, released, muted or beyond MIDI."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from livescore.dialects.builder import ScoreBuilder
from livescore.dialects.context import Context
from livescore.dialects.csound.playing.instruments import Voicings
from livescore.dialects.csound.playing.times import SectionTimes
from livescore.dialects.csound.sorting.rows import Row
from livescore.dialects.csound.text.fields import Field, Instrument, written
from livescore.dialects.csound.text.voicing import Column, Converter
from livescore.score.events import Note, Track
from livescore.score.limits import MAX_LENGTH
from livescore.score.time import BEAT, Ticks

# A day at the default tempo. People write `z` or such a length for "until I stop it".
ENDLESS_BEATS = 86_400.0
LAST_BEAT = MAX_LENGTH / BEAT
_NOTES_IN_A_BREATH = 4096
_MUTED = "q"


class Mute(NamedTuple):
    beat: float
    instrument: Instrument
    is_on: bool


class NoteMaker:
    def __init__(self, voicings: Voicings, builder: ScoreBuilder, context: Context) -> None:
        self._converters = {i: Converter(i, voicing) for i, voicing in voicings.items()}
        self._builder = builder
        self._context = context
        self._tracks: dict[str, int] = {}
        # Notes that sound until they are released, by p1, and those that sound for ever.
        self._held: dict[Field, Note] = {}
        self._endless: list[Note] = []
        self._warned: set[tuple[Instrument | None, str]] = set()
        # For the section being played: how far its notes go, and those it left open.
        self._reach: Ticks | None = None
        self._opened: list[Note] = []

    def track(self, name: str) -> int:
        if name not in self._tracks:
            self._tracks[name] = len(self._tracks)
            self._builder.tracks[self._tracks[name]] = Track(name)
        return self._tracks[name]

    def play(self, rows: Sequence[Row], times: SectionTimes, mutes: Sequence[Mute]) -> Ticks | None:
        """Return where the last of them ends. One that is not heard still takes its time."""
        self._reach, self._opened = None, []
        if mutes and rows:
            self._context.spend(len(mutes) - 1, rows[0].span)
            rows = list(_muted(rows, mutes))
        for first in range(0, len(rows), _NOTES_IN_A_BREATH):
            self._context.breathe()
            self._play(rows[first : first + _NOTES_IN_A_BREATH], times)
        return self._reach

    def room_for_held(self, end: Ticks) -> Ticks:
        """An open note ends with the music around it, or if there is none after its own p3."""
        return max([end, *(note.start + note.length for note in self._opened if note.start >= end)])

    def release_all(self, end: Ticks) -> None:
        for note in (*self._held.values(), *self._endless):
            self._release(note, end)

    def _play(self, rows: Sequence[Row], times: SectionTimes) -> None:
        """Plain notes are nearly all of a long score, so they are made in place."""
        add, converters, tracks = self._builder.notes.append, self._converters, self._tracks
        origin, has_skips, reach = times.start, bool(times.skips), -1
        # These take half the time of calling `Note` and `round`.
        new, rounded, ticks_in_a_beat = tuple.__new__, float.__round__, float(BEAT)
        for row in rows:
            beat, _, _, beats, _, fields, span, instrument = row
            if not (instrument and 0.0 < beats < ENDLESS_BEATS and 0.0 <= beat < LAST_BEAT):
                self._play_unusual(row, times)
                continue
            if has_skips:
                start, end = times.time(beat), times.time(beat + beats)
            else:
                start = origin + rounded(beat * ticks_in_a_beat)
                end = origin + rounded((beat + beats) * ticks_in_a_beat)
            if end > reach:
                reach = end
            if self._held:
                self._release(self._held.pop(fields[0], None), start)
            converter = converters[instrument]
            key, velocity = converter.sound(fields)
            if key is None:
                self._skip_pitch(row, converter)
            elif length := end - start:
                name, channel = converter.name, converter.channel
                track = tracks[name] if name in tracks else self.track(name)
                note = start, length, length, key, velocity, channel, track, span, None, None
                add(new(Note, note))
        if reach >= 0:
            self._extend_to(reach)

    def _play_unusual(self, row: Row, times: SectionTimes) -> None:
        if not 0 <= row.beat < LAST_BEAT:
            self._skip(row, "its start", f"is not from 0 to {LAST_BEAT:,.0f} beats")
            return
        start = times.time(row.beat)
        self._extend_to(start)
        if row.letter == _MUTED:
            self._extend_to(times.time(row.beat + row.beats * (0 < row.beats < ENDLESS_BEATS)))
            return
        self._release(self._held.pop(_positive(row.fields[0]), None), start)
        if row.instrument and row.beats:
            self._hold(row, self._converters[row.instrument], start)
        elif row.instrument:
            self._skip(row, "its length", "is 0; give it one in p3")

    def _hold(self, row: Row, converter: Converter, start: Ticks) -> None:
        key, velocity = converter.sound(row.fields)
        if key is None:
            self._skip_pitch(row, converter)
            return
        length = round(abs(row.beats) * BEAT) if abs(row.beats) < ENDLESS_BEATS else BEAT
        track = self.track(converter.name)
        note = Note(start, length, length, key, velocity, converter.channel, track, row.span)
        self._opened.append(note)
        if row.beats < 0:
            self._held[row.fields[0]] = note
        else:
            self._endless.append(note)

    def _release(self, note: Note | None, time: Ticks) -> None:
        if note and (length := time - note.start) > 0:
            self._builder.notes.append(note._replace(duration=length, length=length))

    def _extend_to(self, time: Ticks) -> None:
        self._reach = max(self._reach or 0, time)

    def _skip_pitch(self, row: Row, converter: Converter) -> None:
        pitch = converter.pitch
        assert isinstance(pitch, Column), "a fixed key can always be played"
        if pitch.number > len(row.fields):
            self._skip(row, "its pitch", f"is missing; give it one in p{pitch.number}")
        else:
            value = written(row.fields[pitch.number - 1])
            self._skip(row, "its pitch", f"({value} as {pitch}) is none of MIDI's 128 keys")

    def _skip(self, row: Row, part: str, fault: str) -> None:
        """One warning stands for all the notes of an instrument that fail in the same way."""
        if (row.instrument, part) not in self._warned:
            self._warned.add((row.instrument, part))
            message = f"this note, and any like it, is skipped: {part} {fault}"
            self._builder.remark(row.span, message)


def _muted(rows: Sequence[Row], mutes: Sequence[Mute]) -> Iterator[Row]:
    """The same rows, with nobody to play those that a `q` silences."""
    coming, is_muted = list(reversed(mutes)), dict[Instrument | None, bool]()
    for row in rows:
        while coming and coming[-1].beat <= row.beat:
            mute = coming.pop()
            is_muted[mute.instrument] = mute.is_on
        yield row._replace(letter=_MUTED, instrument=None) if is_muted.get(row.instrument) else row


def _positive(p1: Field) -> Field:
    """The p1 of the held note that a note or a note-off with this p1 ends."""
    return p1.replace('"-', '"', 1) if isinstance(p1, str) else abs(p1)
