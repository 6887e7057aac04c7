"""What a word or a number means in the place where it stands."""

from fractions import Fraction
from typing import NamedTuple

from livescore.dialects.builder import exact_number
from livescore.dialects.mini import habits
from livescore.dialects.mini.tokens import PITCH
from livescore.instruments import Control, InstrumentDefinition
from livescore.patterns.drums import DRUMS
from livescore.patterns.pattern import Kind, Value
from livescore.patterns.pitch import ARPEGGIOS, SCALES, Scale
from livescore.patterns.table import MAX_NUMBER, NOTES, Slot, Takes
from livescore.score.errors import ScoreError, did_you_mean
from livescore.score.midi import DRUM_CHANNEL
from livescore.score.pitch import CHORDS, SEMITONE_OF_LETTER
from livescore.score.source import Span

_DEFAULT_OCTAVE = 3
_TRUTHS = {"x": 1, "t": 1, "true": 1, "f": 0, "false": 0}
_SCALES = {name.replace(":", ""): steps for name, steps in SCALES.items()}


class Wanted(NamedTuple):
    """The place that a term stands in."""

    slot: Slot = NOTES
    # In an argument, 1/8 is a fraction. In a track's own steps it is key 1, slowed down.
    is_argument: bool = False
    # False where a later transform may yet bring a number into range.
    is_final: bool = True
    control: Control | None = None


def exact(at: Span) -> Fraction:
    number = exact_number(at.text, at)
    if abs(number) > MAX_NUMBER:
        raise ScoreError(at, f"a number is at most {MAX_NUMBER:,}; write a smaller one")
    return number.limit_denominator(MAX_NUMBER)


def number_value(number: Fraction, at: Span, wanted: Wanted) -> Value:
    slot = wanted.slot
    if slot.takes is Takes.SCALES:
        raise ScoreError(at, f"{at.text} is not a scale; write a root and a name, as in c4:minor")
    lowest, highest = slot.lowest, slot.highest
    if wanted.control:
        lowest, highest = wanted.control.low, wanted.control.high
    is_right = lowest <= number <= highest and (number.denominator == 1 or not slot.is_whole)
    if wanted.is_final and not is_right:
        kind = "a whole number" if slot.is_whole else "a number"
        bounds = f"from {lowest:g} " + ("up" if highest == MAX_NUMBER else f"to {highest:g}")
        raise ScoreError(at, f"{at.text} will not do here; write {kind} {bounds}")
    return Value(int(number) if number.denominator == 1 else float(number), Kind.NUMBER, at)


def word_values(at: Span, wanted: Wanted, instrument: InstrumentDefinition) -> list[Value]:
    """One value, or a chord's several."""
    word, slot = at.text.lower(), wanted.slot
    match slot.takes:
        case Takes.SCALES:
            return [Value(0, Kind.NUMBER, at, detail=_scale(at))]
        case Takes.ARPEGGIOS if word in ARPEGGIOS:
            return [Value(0, Kind.NUMBER, at, detail=word)]
        case Takes.ARPEGGIOS:
            way_out = f"write {', '.join(ARPEGGIOS)}, or numbers such as [0 2 1]"
            raise habits.no_word(at, "an arpeggio", ARPEGGIOS, way_out)
        case Takes.TRUTHS if word in _TRUTHS or _notes(at, instrument):
            return [Value(_TRUTHS.get(word, 1), Kind.NUMBER, at)]
        case Takes.TRUTHS:
            raise habits.no_word(at, "true or false", (), "write x or 1, and ~ or 0")
        case Takes.NOTES:
            if notes := _notes(at, instrument):
                return notes
            raise habits.no_note(at, (*instrument.drums, *DRUMS))
        case Takes.SETTINGS if wanted.control:
            return [Value(wanted.control.value(at), Kind.NUMBER, at)]
    # Only where any number at all will do can a pitch stand for one: `add c4`, `sine c3 c5`.
    if slot.lowest == -MAX_NUMBER and not slot.is_by_step and (pitches := _pitches(at)):
        return pitches
    raise habits.no_word(at, "a number", (), "write one, or a pattern of them such as <1 2>")


def _notes(at: Span, instrument: InstrumentDefinition) -> list[Value]:
    name, _, sample = at.text.lower().partition(":")
    if sample and not sample.isdigit():
        return []
    if drum := instrument.drums.get(name):
        return [Value(drum.key, Kind.DRUM, at, channel=drum.channel or DRUM_CHANNEL)]
    if name in DRUMS:
        return [Value(DRUMS[name], Kind.DRUM, at, channel=DRUM_CHANNEL)]
    return _pitches(at)


def _pitches(at: Span) -> list[Value]:
    name, mark, chord = at.text.partition("'")
    root = _pitch(name)
    if root is None:
        return []
    steps = CHORDS.get(chord) or CHORDS.get(chord.lower()) if mark else (0,)
    if not steps:
        hint = did_you_mean(chord, CHORDS, "write one such as maj, m, 7, maj7, m7, dim or sus4")
        raise ScoreError(at, f"no chord named '{chord}{hint}")
    return [Value(root + step, Kind.PITCH, at) for step in steps]


def _pitch(name: str) -> int | None:
    if not (found := PITCH.fullmatch(name)):
        return None
    letter, accidentals, octave = found.groups()
    sharps = sum(1 if sign in "#sS" else -1 for sign in accidentals)
    return SEMITONE_OF_LETTER[letter.lower()] + sharps + 12 * (int(octave or _DEFAULT_OCTAVE) + 1)


def _scale(at: Span) -> Scale:
    first, _, name = at.text.lower().partition(":")
    root = _pitch(first)
    if root is None:
        root, name = 12 * (_DEFAULT_OCTAVE + 1), at.text.lower()
    if steps := _SCALES.get(name.replace(":", "").replace("_", "")):
        return Scale(root, steps)
    hint = did_you_mean(name, SCALES, "write a root and a name, as in c4:minor")
    raise ScoreError(at, f"no scale named {name or at.text}{hint}")
