"""One staff as music21's measures, with every choice of spelling, beam and tie already made."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import pairwise
from operator import attrgetter
from statistics import mean
from typing import Any

import music21

from livescore.render.notation.barring import Bar
from livescore.render.notation.marks import HEAD_OF_MARK, Drawn, marks_of
from livescore.render.notation.parts import Staff
from livescore.render.notation.pitches import alter_in_key, drum_place, spelt
from livescore.render.notation.rhythm import Glyph, beam_groups, glyphs_of
from livescore.render.notation.voices import StaffChord, StaffVoice, stated_voice
from livescore.score.events import Key, Note
from livescore.score.midi import DRUM_CHANNEL
from livescore.score.time import BEAT, Ticks

CLEFS = {
    "treble": music21.clef.TrebleClef,
    "treble8va": music21.clef.Treble8vaClef,
    "alto": music21.clef.AltoClef,
    "tenor": music21.clef.TenorClef,
    "bass": music21.clef.BassClef,
    "bass8vb": music21.clef.Bass8vbClef,
    "percussion": music21.clef.PercussionClef,
}
# A tie or a beam, by whether it comes from the left and goes on to the right.
_LINKS = {(False, True): "start", (True, True): "continue", (True, False): "stop"}
_BRACKETS = {(True, False): "start", (False, True): "stop", (True, True): "startStop"}
# A later voice takes the upward stems only where it lies this far above.
_CROSSING_SEMITONES = 4
_start = attrgetter("start")


def quarters(time: Ticks) -> Fraction:
    return Fraction(time, BEAT)


class StaffWriter:
    """Ask for each `measure` in turn; `drawn` then holds every chord."""

    def __init__(self, staff: Staff, keys: Sequence[Key]) -> None:
        self._staff = staff
        self._keys = keys
        self._key: Key | None = None
        self._clef = ""
        self._meter = ""
        self._drawn: dict[int, Drawn] = {}
        self._following = {
            id(chord): following.notes[-1].pitch
            for voice in staff.voices
            for chord, following in pairwise(voice)
            if len(chord.notes) == 1
        }

    @property
    def drawn(self) -> list[Drawn]:
        return list(self._drawn.values())

    def measure(self, bar: Bar, number: int) -> Any:
        measure = music21.stream.Measure(number=number)
        self._add_signatures(measure, bar)
        sounding = [(index, _within(voice, bar)) for index, voice in enumerate(self._staff.voices)]
        sounding = [(index, chords) for index, chords in sounding if chords]
        if not sounding:
            rest = music21.note.Rest(quarterLength=quarters(bar.end - bar.start))
            rest.fullMeasure = True
            measure.insert(0, music21.stream.Voice([rest], id="1"))
        heights = {
            index: mean(chord.notes[-1].pitch for chord in chords) - index * _CROSSING_SEMITONES
            for index, chords in sounding
        }
        struck: list[tuple[Glyph, Any]] = []
        for index, chords in sounding:
            stem = "up" if index == max(heights, key=heights.__getitem__) else "down"
            if self._clef == "percussion":
                stem = "up" if stated_voice(chords[0].notes[0]) == 1 else "down"
            elif len(sounding) == 1:
                stem = "unspecified"
            stream = music21.stream.Voice(id=str(index + 1))
            struck += self._fill(stream, list(glyphs_of(chords, bar)), bar, stem)
            measure.insert(0, stream)
        if self._key:
            _show_accidentals(struck, self._key)
        return measure

    def _add_signatures(self, measure: Any, bar: Bar) -> None:
        """A clef or key that changes inside a bar is shown from its start."""
        clefs = self._staff.clefs
        clef = clefs[bisect_left(clefs, bar.end, key=_start) - 1].name
        if clef != self._clef:
            measure.insert(0, CLEFS[clef]())
        key = self._keys[bisect_left(self._keys, bar.end, key=_start) - 1] if self._keys else None
        if key and (not self._key or key[1:3] != self._key[1:3]):
            signature = music21.key.KeySignature(key.sharps)
            measure.insert(0, signature.asKey("minor") if key.is_minor else signature)
        if str(bar.meter) != self._meter:
            measure.insert(0, music21.meter.TimeSignature(str(bar.meter)))
        self._clef, self._key, self._meter = clef, key, str(bar.meter)

    def _fill(
        self, stream: Any, glyphs: list[Glyph], bar: Bar, stem: str
    ) -> list[tuple[Glyph, Any]]:
        made = {id(glyph): self._element(glyph) for glyph in glyphs}
        for group in beam_groups(glyphs, bar):
            _beam(group, [made[id(glyph)] for glyph in group])
        for glyph in glyphs:
            element = made[id(glyph)]
            stream.coreInsert(quarters(glyph.start - bar.start), element)
            if glyph.chord:
                element.stemDirection = stem
                begun = self._drawn.get(id(glyph.chord), Drawn(glyph.chord, element, None, stream))
                self._drawn[id(glyph.chord)] = begun._replace(last=element)
        stream.coreElementsChanged()
        return [(glyph, made[id(glyph)]) for glyph in glyphs if glyph.chord]

    def _element(self, glyph: Glyph) -> Any:
        chord, duration = glyph.chord, _duration(glyph)
        if not chord:
            rest = music21.note.Rest(duration=duration)
            # Left to find this out, music21 searches the whole part for every rest.
            rest.fullMeasure = False
            return rest
        heads = [self._head(chord, index) for index in range(len(chord.notes))]
        if tie := _LINKS.get((glyph.start > chord.start, glyph.end < chord.end)):
            for head in heads:
                head.tie = music21.tie.Tie(tie)
        is_drums = chord.notes[0].channel == DRUM_CHANNEL
        join = music21.percussion.PercussionChord if is_drums else music21.chord.Chord
        element = join(heads) if len(heads) > 1 else heads[0]
        element.duration = duration
        return element

    def _head(self, chord: StaffChord, index: int) -> Any:
        note = chord.notes[index]
        if not self._key:
            return _drum_head(note)
        if begun := self._drawn.get(id(chord)):
            # A tie keeps its spelling, even into another key.
            tied = begun.first.pitches[index]
            letter, alter, octave = tied.step, tied.alter, tied.octave
        else:
            letter, alter, octave = spelt(note.pitch, self._key, self._following.get(id(chord)))
        pitch = music21.pitch.Pitch(step=letter, octave=octave, accidental=alter)
        pitch.accidental.displayStatus = False
        head = music21.note.Note(pitch)
        for mark in note.written.marks if note.written else ():
            if mark in HEAD_OF_MARK:
                head.notehead = HEAD_OF_MARK[mark]
            elif mark == "longtr2":
                head.noteheadParenthesis = True
        return head


def _within(voice: StaffVoice, bar: Bar) -> list[StaffChord]:
    first = bisect_right(voice, bar.start, key=lambda chord: max(chord.end, chord.start + 1))
    return voice[first : bisect_left(voice, bar.end, key=_start)]


def _drum_head(note: Note) -> Any:
    line, shape = drum_place(round(note.pitch))
    head = music21.note.Unpitched(displayName=line)
    head.notehead = shape
    return head


def _duration(glyph: Glyph) -> Any:
    duration = music21.duration.Duration(quarters(glyph.value))
    if glyph.chord and glyph.is_grace:
        duration = duration.getGraceDuration()
        duration.slash = "/" in marks_of(glyph.chord)
    elif glyph.tuplet:
        start, actual, normal, unit = glyph.tuplet
        tuplet = music21.duration.Tuplet(actual, normal)
        tuplet.setDurationType(music21.duration.Duration(quarters(unit)).type)
        tuplet.type = _BRACKETS.get((glyph.start == start, glyph.end == glyph.tuplet.end))
        duration.appendTuplet(tuplet)
    return duration


def _beam(group: list[Glyph], elements: list[Any]) -> None:
    flags = [0, *(glyph.flags for glyph in group), 0]
    for index, element in enumerate(elements):
        before, own, after = flags[index : index + 3]
        for level in range(1, own + 1):
            if kind := _LINKS.get((before >= level, after >= level)):
                element.beams.append(kind)
            else:
                element.beams.append("partial", "left" if before else "right")


def _show_accidentals(struck: list[tuple[Glyph, Any]], key: Key) -> None:
    """An accidental holds for its line until the bar ends, in all the voices of the staff."""
    in_force: dict[tuple[str, int], float] = {}
    for pitch in _newly_struck(struck):
        line = (pitch.step, pitch.octave)
        expected = in_force.get(line, alter_in_key(pitch.step, key))
        pitch.accidental.displayStatus = pitch.alter != expected
        in_force[line] = pitch.alter


def _newly_struck(struck: list[tuple[Glyph, Any]]) -> Iterator[Any]:
    for glyph, element in sorted(struck, key=lambda pair: pair[0][:2]):
        if glyph.chord and glyph.start == glyph.chord.start:
            yield from element.pitches
