"""From sorted sections to a Score: what Csound does as it performs them."""

from collections.abc import Sequence
from fractions import Fraction
from itertools import pairwise
from operator import itemgetter
from pathlib import PurePath
from typing import NamedTuple

from livescore.dialects.builder import ScoreBuilder
from livescore.dialects.context import Context, Mode
from livescore.dialects.csound.carry import Instrument, instrument_of
from livescore.dialects.csound.ensemble import Voice, Voicings
from livescore.dialects.csound.fields import Field, written
from livescore.dialects.csound.sections import Row, Section
from livescore.dialects.csound.timeline import Stretch, Timeline
from livescore.dialects.csound.voicing import Column
from livescore.dialects.csound.warp import DEFAULT_BPM, Warp
from livescore.score.errors import ScoreError
from livescore.score.events import Note, Track
from livescore.score.limits import MAX_LENGTH
from livescore.score.score import Score
from livescore.score.source import Span
from livescore.score.tempo import Tempo
from livescore.score.time import BEAT, Ticks, round_up

# A day at the default tempo. People write `z` or such a length for "until I stop it".
_ENDLESS_BEATS = 86_400
_LAST_BEAT = MAX_LENGTH // BEAT
# Sums of floating-point beats must not spill over a beat and so lengthen a loop.
_FLOAT_ERROR = BEAT // 10**6
_NOTES_IN_A_BREATH = 4096


class Mute(NamedTuple):
    beat: float
    instrument: Instrument
    is_on: bool


class Place(NamedTuple):
    """Where the text so far has got to, and the `a` and `q` statements of its last section."""

    section_start: Ticks = 0
    cursor: Ticks = 0
    skips: tuple[Stretch, ...] = ()
    mutes: tuple[Mute, ...] = ()

    def next_section(self, start: Ticks) -> "Place":
        """Mutes outlast their section."""
        last = {mute.instrument: mute.is_on for mute in self.mutes}
        return Place(start, start, (), tuple(Mute(0.0, i, True) for i, on in last.items() if on))


class Performance:
    def __init__(
        self, place: Place, voicings: Voicings, builder: ScoreBuilder, context: Context
    ) -> None:
        self.place = place
        self._voices = {i: Voice(i, voicing) for i, voicing in voicings.items()}
        self._builder = builder
        self._context = context
        self._tracks: dict[str, int] = {}
        # Notes that sound until they are released, by p1: their numbers in the builder.
        self._held: dict[Field, int] = {}
        self._endless: list[int] = []
        self._warned: set[tuple[Instrument | None, str]] = set()
        self._has_stated_end = False

    def play(self, sections: Sequence[Section]) -> Score:
        last = next((s for s in reversed(sections) if s.has_events), sections[-1])
        for section in sections:
            self._context.breathe()
            self._play_section(section, is_last=section is last)
        end = self._loop_end() if self._context.mode is Mode.LOOP else self.place.cursor
        for number in (*self._held.values(), *self._endless):
            self._release(number, max(end, self._builder.notes[number].start))
        return self._builder.build(end)

    def _play_section(self, section: Section, *, is_last: bool) -> None:
        timeline = self._take_controls(section)
        cursor = self.place.cursor
        ends = [*self._play_notes(section.rows, timeline), *self._insert(section, timeline)]
        stated = [timeline.time(beat) for beat in _stated_ends(section)]
        if self._context.mode is Mode.FILE or not (ends or stated):
            ends.append(cursor)
        end = _tidied(max(ends + stated))
        if section.has_events:
            self._has_stated_end = bool(stated) and _tidied(max(stated)) == end
        self.place = self.place._replace(cursor=end)
        self._set_tempo(section, timeline, cursor, is_last=is_last)
        if section.is_closed:
            self.place = self.place.next_section(end)

    def _take_controls(self, section: Section) -> Timeline:
        skips, mutes = list(self.place.skips), list(self.place.mutes)
        for row in section.rows:
            if row.letter in "aq" and len(row.fields) > 2:
                if row.letter == "a":
                    skips.append((row.beat, row.beat + float(row.fields[2])))
                else:
                    mutes.append(Mute(row.beat, instrument_of(row.fields[0]), not row.fields[2]))
        timeline = Timeline(self.place.section_start, skips)
        mutes.sort(key=itemgetter(0))
        self.place = self.place._replace(skips=timeline.skips, mutes=tuple(mutes))
        return timeline

    def _play_notes(self, rows: list[Row], timeline: Timeline) -> list[Ticks]:
        """Return the times that the section must reach for them."""
        notes, held, time_of = self._builder.notes, self._held, timeline.time
        first_number, last_beat = len(notes), -1.0
        mutes, muted = list(reversed(self.place.mutes)), dict[Instrument, bool]()
        for count, row in enumerate(rows, 1):
            beat, _, _, beats, letter, fields, span, instrument = row
            if not count % _NOTES_IN_A_BREATH:
                self._context.breathe()
            if letter not in "id":
                continue
            if not 0 <= beat < _LAST_BEAT:
                self._skip(row, "its start", f"is not from 0 to {_LAST_BEAT:,} beats")
                continue
            while mutes and mutes[-1].beat <= beat:
                _, name, muted[name] = mutes.pop()
            reach = beat + beats if 0 < beats < _ENDLESS_BEATS and instrument else beat
            if reach > last_beat:
                last_beat = reach
            if muted and instrument and muted.get(instrument):
                continue
            start = time_of(beat)
            if held and (number := held.pop(_positive(fields[0]), None)) is not None:
                self._release(number, start)
            if not instrument:
                continue
            voice = self._voices[instrument]
            key = voice.key(fields)
            if key is None or not beats:
                self._skip_unplayable(row, voice)
                continue
            length = time_of(reach) - start if reach > beat else self._hold(row)
            if length > 0:
                track = self._track(voice.name)
                velocity = voice.velocity(fields)
                notes.append(Note(start, length, length, key, velocity, voice.channel, track, span))
        ringing = (notes[n] for n in (*held.values(), *self._endless) if n >= first_number)
        ends = [note.start + note.length for note in ringing]
        return [*ends, time_of(last_beat)] if last_beat >= 0 else ends

    def _hold(self, row: Row) -> Ticks:
        """Keep the next note open, and return the room that it takes if nothing ends it."""
        number = len(self._builder.notes)
        if row.beats < 0:
            self._held[row.fields[0]] = number
        elif row.beats >= _ENDLESS_BEATS:
            self._endless.append(number)
        return max(1, round(abs(row.beats) * BEAT)) if abs(row.beats) < _ENDLESS_BEATS else BEAT

    def _release(self, number: int, time: Ticks) -> None:
        note = self._builder.notes[number]
        length = time - note.start
        self._builder.notes[number] = note._replace(duration=length, length=length)

    def _skip_unplayable(self, row: Row, voice: Voice) -> None:
        pitch = voice.voicing.pitch
        if not row.beats or not isinstance(pitch, Column):
            self._skip(row, "its length", "is 0; give it one in p3")
        elif pitch.number > len(row.fields):
            self._skip(row, "its pitch", f"is missing; give it one in p{pitch.number}")
        else:
            value = written(row.fields[pitch.number - 1])
            self._skip(row, "its pitch", f"({value} as {pitch}) is none of MIDI's 128 keys")

    def _skip(self, row: Row, part: str, fault: str) -> None:
        """One warning stands for all the notes of an instrument that fail in the same way."""
        if (row.instrument, part) not in self._warned:
            self._warned.add((row.instrument, part))
            self._builder.remark(
                row.span, f"this note, and any like it, is skipped: {part} {fault}"
            )

    def _track(self, name: str) -> int:
        if name not in self._tracks:
            self._tracks[name] = len(self._tracks)
            self._builder.tracks[self._tracks[name]] = Track(name)
        return self._tracks[name]

    def _insert(self, section: Section, timeline: Timeline) -> list[Ticks]:
        ends = []
        for beat, name, is_block, channel, at in section.insertions:
            if not 0 <= beat < _LAST_BEAT:
                raise ScoreError(at, f"{name} would start at beat {beat:g}; move it into the score")
            score = _inserted(name, at, self._context, is_block=is_block)
            track = 0 if score.is_silent else self._track(_track_name(name, is_block=is_block))
            ends.append(self._builder.splice(score, timeline.time(beat), track, channel, at))
        return ends

    def _set_tempo(
        self, section: Section, timeline: Timeline, cursor: Ticks, *, is_last: bool
    ) -> None:
        tempos, end = self._builder.tempos, self.place.cursor
        if not section.tempo_span:
            if tempos and tempos[-1].bpm != DEFAULT_BPM and section.has_events:
                tempos.append(Tempo(timeline.start, Fraction(DEFAULT_BPM)))
            return
        if self._context.mode is not Mode.FILE and (
            len(section.tempo) == 1 or not section.has_events
        ):
            # A typed tempo takes effect with its entry, and must not drag that back to beat 0.
            starts = [timeline.time(max(0.0, row.beat)) for row in section.rows if row.instrument]
            timeline = Timeline(min([cursor, *starts]), ())
        limit = round_up(end, BEAT) if is_last else end
        is_open = is_last and self._context.mode is Mode.ENTRY
        points = list(timeline.tempi(Warp(section.tempo), None if is_open else limit))
        for (time, bpm), (next_time, next_bpm) in pairwise([*points, points[-1]]):
            glides = next_time > time and next_bpm != bpm
            self._builder.set_tempo(time, Fraction(str(bpm)), section.tempo_span, glides=glides)

    def _loop_end(self) -> Ticks:
        return self.place.cursor if self._has_stated_end else round_up(self.place.cursor, BEAT)


def _stated_ends(section: Section) -> list[float]:
    """The beats of its `f 0` and `s N`, but for those that mean "for ever"."""
    beats = [row.beat for row in section.rows if row.letter == "f" and row.fields[0] == 0]
    return [beat for beat in (*beats, section.stated_end) if 0 < beat < _ENDLESS_BEATS]


def _inserted(name: str, at: Span, context: Context, *, is_block: bool) -> Score:
    if is_block:
        return context.block_score(context.block(name, at), at)
    source = context.include(name, at)
    if not context.is_foreign(source, "csound"):
        raise ScoreError(at, f"{name} is a MIDI file; give it a name that ends in .mid")
    return context.file_score(source, at)


def _track_name(name: str, *, is_block: bool) -> str:
    return name if is_block else "_".join(PurePath(name).stem.split())


def _positive(p1: Field) -> Field:
    """The p1 of the held note that a note or a note-off with this p1 ends."""
    return p1.replace('"-', '"', 1) if isinstance(p1, str) else abs(p1)


def _tidied(time: Ticks) -> Ticks:
    return time - time % BEAT if time > BEAT and time % BEAT < _FLOAT_ERROR else time
