"""What single words mean: pitches, lengths, tempi and keys."""

import re
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple, TypeAlias

from livescore.dialects.builder import check_tempo, exact_number
from livescore.dialects.mus.tokens import NOTE, PITCH
from livescore.score.errors import ScoreError
from livescore.score.pitch import SEMITONE_OF_LETTER, sharps_in_key
from livescore.score.source import Span
from livescore.score.time import BEAT, WHOLE_NOTE, Exact, dotted, exact

_MILLISECOND_AT_ONE_BPM = BEAT // 60_000
_NOTE_VALUES = ("1", "2", "4", "8", "16", "32", "64", "128")
_DECIMAL = re.compile(r"[0-9]+(?:\.[0-9]+)?")
_KEY = re.compile(r"([A-Ga-g])([#b]*)(m?)")


class Length(NamedTuple):
    """Milliseconds are absolute: their `ticks` are those of one beat a minute."""

    ticks: Exact
    is_absolute: bool
    text: str


class TempoMark(NamedTuple):
    bpm: Fraction
    text: str


class Pitch(NamedTuple):
    """With no octave of its own, it lies `octave_shift` octaves from the sticky one."""

    semitones_above_c: int
    octave: int | None
    octave_shift: int


# A rest has no pitch, and a note or a rest that takes the sticky length has no length.
Word: TypeAlias = tuple[Pitch | None, Length | None]


class Vocabulary:
    """Remembers each word that it has read, and each half of one, as a piece repeats them."""

    def __init__(self) -> None:
        self.words: dict[str, Word] = {}
        self._pitches: dict[str, Pitch] = {}
        self._lengths: dict[str, Length] = {}

    def learn(self, text: str, at: Span) -> Word:
        name, mark, value = text.partition("/" if "/" in text else ":")
        pitch, length = self._pitches.get(name), self._lengths.get(mark + value)
        self.words[text] = word = (pitch, length) if pitch and length else self._read(text, at)
        return word

    def _read(self, text: str, at: Span) -> Word:
        match = NOTE.fullmatch(text)
        if not match:
            raise ScoreError(at, f"{text} is not a note; {_way_to_a_note(text)}")
        if name := match["pitch"]:
            self._pitches[name] = _pitch(*match.group("letter", "accidentals", "octave"))
        return self._pitches.get(name), self.length(match["length"], at)

    def length(self, text: str, at: Span) -> Length | None:
        if text and text not in self._lengths:
            self._lengths[text] = _length(text, at)
        return self._lengths.get(text)


def _pitch(letter: str, accidentals: str, octave: str) -> Pitch:
    semitones = SEMITONE_OF_LETTER[letter.lower()] + _alteration(accidentals)
    if octave.isdigit():
        return Pitch(semitones, int(octave), 0)
    return Pitch(semitones, None, octave.count("'") - octave.count(","))


def _length(text: str, at: Span) -> Length:
    """From `:8.` or `/250`, or the `8.` of a rest."""
    if text.startswith("/"):
        if not _DECIMAL.fullmatch(text, 1) or not (milliseconds := exact_number(text[1:], at)):
            raise ScoreError(at, f"{text} is not a length; write milliseconds above 0, as in /250")
        return Length(exact(milliseconds * _MILLISECOND_AT_ONE_BPM), True, text)
    figure = text.removeprefix(":")
    value = figure.rstrip(".")
    if value not in _NOTE_VALUES:
        raise ScoreError(at, f"{text} is not a length; write :1, :2, :4, :8, :16, :32, :64 or :128")
    return Length(exact(_dotting(figure, at) * WHOLE_NOTE / int(value)), False, f":{figure}")


@lru_cache(maxsize=256)
def scaled(length: Length, numerator: int, denominator: int) -> Length:
    return length._replace(ticks=exact(Fraction(length.ticks * numerator, denominator)))


def read_tempo(rate: Span, base: Span | None) -> TempoMark:
    if not _DECIMAL.fullmatch(rate.text):
        raise ScoreError(rate, rf"{rate.text} is not a tempo; write a number, as in \tempo 96")
    mark = TempoMark(exact_number(rate.text, rate), rate.text)
    if base:
        value = whole_number(base.text.rstrip("."), 128, "a tempo's base note", base)
        bpm = mark.bpm * 4 / value * _dotting(base.text, base)
        mark = TempoMark(bpm, f"{base.text} = {rate.text}")
    check_tempo(mark.bpm, rate)
    return mark


def read_key(at: Span) -> tuple[int, bool]:
    """Its sharps, and whether it is minor. A key past seven is spelt as its enharmonic twin."""
    match = _KEY.fullmatch(at.text)
    if not match:
        raise ScoreError(at, f"{at.text} is not a key; write one such as c, bb or f#m")
    letter, accidentals, minor = match.groups()
    sharps = sharps_in_key(letter, _alteration(accidentals), bool(minor))
    return (sharps if abs(sharps) <= 7 else (sharps + 6) % 12 - 6), bool(minor)


def whole_number(text: str, most: int, meaning: str, at: Span) -> int:
    if not (text.isascii() and text.isdigit() and 1 <= exact_number(text, at) <= most):
        raise ScoreError(at, f"{meaning} is a whole number from 1 to {most:,}, not {text}")
    return int(text)


def _alteration(accidentals: str) -> int:
    return accidentals.count("#") - accidentals.count("b")


def _dotting(text: str, at: Span) -> Fraction:
    dots = len(text) - len(text.rstrip("."))
    if dots > 3:
        raise ScoreError(at, f"{text} has {dots} dots; a length takes three at most")
    return dotted(dots)


def _way_to_a_note(text: str) -> str:
    pitch = PITCH.match(text)
    if not pitch:
        return "write a to g, or r for a rest, as in f#4:8"
    following = text[pitch.end()]
    if following == ".":
        return f"a dot needs a length, as in {pitch[0]}:4."
    if following in "0123456789',":
        return (
            f"an octave is one digit, or ' and , marks, and a length follows a colon: {text[0]}:16"
        )
    return "write it as in f#4:8, with a space between notes"
