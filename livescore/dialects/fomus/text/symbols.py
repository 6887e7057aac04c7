"""Pitches and durations spelt in letters, by tables that a score may change."""

from collections.abc import Mapping
from fractions import Fraction
from typing import NamedTuple, TypeAlias

from livescore.dialects.fomus.text.numbers import tidy
from livescore.dialects.fomus.text.values import Value, items_of, number_in, pairs_of, text_of
from livescore.score.pitch import SEMITONE_OF_LETTER
from livescore.score.time import BEAT, Exact

Table: TypeAlias = Mapping[str, Exact]
Tables: TypeAlias = Mapping[str, Table]

ACCIDENTALS = dict.fromkeys("-bfF", -1) | dict.fromkeys("+#sS", 1) | dict.fromkeys("nN_", 0)
TIES = "dur-tie"
_OCTAVE_SIGNS = (",,,", ",,", ",", ".", "'", "''", "'''", "''''", "'''''")
_LONGEST_SYMBOL = 200

DEFAULT_TABLES: Tables = {
    "note-symbols": {
        spelling: step
        for letter, step in SEMITONE_OF_LETTER.items()
        for spelling in (letter, letter.upper())
    },
    "note-accs": ACCIDENTALS,
    "note-microtones": {sign: Fraction(step, 2) for sign, step in ACCIDENTALS.items()},
    "note-octaves": {
        name: 12 * (octave + 1)
        for octave, sign in enumerate(_OCTAVE_SIGNS)
        for name in (str(octave), sign)
    },
    "dur-symbols": {letter: Fraction(32, 2**index) for index, letter in enumerate("mlbwhqestx")},
    "dur-dots": {".": Fraction(3, 2), ":": Fraction(7, 4)},
    TIES: dict.fromkeys("+_~", 0),
    "tuplet-symbols": {
        "d": Fraction(3, 2),
        "q": Fraction(4, 5),
        "t": Fraction(2, 3),
        "c": Fraction(2, 3),
    },
}


class PitchSymbol(NamedTuple):
    semitones: float
    has_octave: bool


def with_table(tables: Tables, name: str, value: Value, *, adds: bool) -> Tables:
    entries: Table
    if name == TIES:
        entries = {text_of(item): 0 for item in items_of(value)}
    else:
        entries = {key.text: number_in(item) for key, item in pairs_of(value)}
    return {**tables, name: {**tables[name], **entries} if adds else entries}


def pitch_symbol(word: str, tables: Tables) -> PitchSymbol | None:
    letter, rest = _longest(word, tables["note-symbols"])
    if letter is None:
        return None
    accidental, rest = _longest(rest, tables["note-accs"])
    microtone, rest = _longest(rest, tables["note-microtones"])
    octave, rest = _longest(rest, tables["note-octaves"])
    semitones = letter + (accidental or 0) + (microtone or 0) + (octave or 0)
    return None if rest else PitchSymbol(as_pitch(semitones), octave is not None)


def duration_symbol(word: str, tables: Tables) -> Exact | None:
    """Its length in ticks."""
    beats: Exact = 0
    while True:
        base, word = _longest(word, tables["dur-symbols"])
        if base is None:
            return None
        dot, word = _longest(word, tables["dur-dots"])
        factor = 1 if dot is None else dot
        tuplet, word = _longest(word, tables["tuplet-symbols"])
        while tuplet is not None:
            factor = tidy(factor * tuplet)
            tuplet, word = _longest(word, tables["tuplet-symbols"])
        beats += base * factor
        if not word:
            return tidy(beats * BEAT)
        tie, word = _longest(word, tables[TIES])
        if tie is None:
            return None


def as_pitch(semitones: Exact) -> float:
    return semitones.numerator if semitones.denominator == 1 else float(semitones)


def _longest(word: str, table: Table) -> tuple[Exact | None, str]:
    """The value of the longest entry that begins `word`, and the rest of the word."""
    if len(word) <= _LONGEST_SYMBOL:
        for length in range(len(word), 0, -1):
            if word[:length] in table:
                return table[word[:length]], word[length:]
    return None, word
