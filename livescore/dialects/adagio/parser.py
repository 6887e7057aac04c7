"""Text cut into commands and words, and what a word says apart from all that is inherited."""

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from fractions import Fraction
from typing import NamedTuple, TypeAlias

from livescore.dialects.adagio import tokens
from livescore.score.errors import ScoreError
from livescore.score.limits import MAX_LENGTH
from livescore.score.pitch import SEMITONE_OF_LETTER, nearest_pitch
from livescore.score.source import Span
from livescore.score.time import BEAT, dotted

VELOCITY_OF_DYNAMIC = {
    "PPP": 20,
    "PP": 26,
    "P": 34,
    "MP": 44,
    "MF": 58,
    "F": 75,
    "FF": 98,
    "FFF": 127,
}
MOST_PARAMETERS = 9

_COMMAND = re.compile(tokens.COMMAND, re.IGNORECASE)
WORD = re.compile(tokens.WORD)
_LONGEST_WORD = 400
_MOST_UNITS = 10**11
_BEATS_OF_LETTER = {letter: Fraction(4, 2**index) for index, letter in enumerate("WHQIS%^")}
_RANGE_OF_LETTER = {
    "L": ("loudness", 1, 127),
    "V": ("voice", 1, 16),
    "#": ("articulation", 0, 1_000_000),
    "K": ("portamento", 0, 127),
    "M": ("modulation", 0, 127),
    "O": ("aftertouch", 0, 127),
    "X": ("volume", 0, 127),
    "Y": ("pitch bend", 0, 255),
    "Z": ("program", 1, 128),
}


class WordError(Exception):
    """A mistake in a word whose place only the caller knows."""


class Pitch(NamedTuple):
    """A key number, or with no octave a step above some C."""

    number: int
    has_octave: bool

    def near(self, previous: int) -> int:
        if self.has_octave:
            return self.number
        key = nearest_pitch(self.number, previous)
        if not 0 <= key <= 127:
            raise WordError(f"the nearest octave gives key {key}, outside 0 to 127; add an octave")
        return key


class Duration(NamedTuple):
    """`numerator / denominator` beats, which follow the tempo, plus time units, which do not."""

    numerator: int
    denominator: int
    units: int
    text: str


class Start(NamedTuple):
    """`T`: how long after the last change of tempo or rate this command happens."""

    duration: Duration


class Next(NamedTuple):
    """`N`: how long until the next command."""

    duration: Duration


class Inherited(NamedTuple):
    """A loudness, voice or articulation, under the name that the state has for it."""

    name: str
    value: int


class ControlAttribute(NamedTuple):
    letter: str
    value: int


class RestWord:
    pass


Parameter: TypeAlias = int | Pitch | Duration


class Invocation(NamedTuple):
    """`name(parameters)`: a routine, or after `~` a macro or a controller's number."""

    name: str
    parameters: tuple[Parameter, ...]


Attribute: TypeAlias = (
    Pitch | Duration | Start | Next | Inherited | ControlAttribute | RestWord | Invocation
)


def _matcher(pattern: str) -> Callable[[str], re.Match[str] | None]:
    return re.compile(pattern, re.ASCII | re.IGNORECASE).fullmatch


_is_pitch = _matcher(tokens.PITCH)
_is_duration = _matcher(tokens.DURATION)
_is_loudness = _matcher(tokens.LOUDNESS)
_is_integer = _matcher(tokens.INTEGER)
_is_character = _matcher(tokens.CHARACTER)
_is_invocation = _matcher(rf"({tokens.NAME})\((.*)\)")
is_name = _matcher(tokens.NAME)


def commands_in(text: Span) -> Iterator[re.Match[str]]:
    """Group 1 holds a command's words, if it has any, and group 2 what ends it."""
    return _COMMAND.finditer(text.source.text, text.start, text.end)


def words_in(command: Span) -> list[Span]:
    found = WORD.finditer(command.source.text, command.start, command.end)
    return [Span(command.source, *word.span()) for word in found]


def offset_of(word: str, command: str) -> int:
    offset = f" {command} ".find(f" {word} ")
    if offset >= 0:
        return offset
    return next((found.start() for found in WORD.finditer(command) if found[0] == word), 0)


def read_attribute(word: str) -> Attribute:
    _check_spelling(word)
    letter, rest = word[0].upper(), word[1:].upper()
    if letter in "TN":
        return (Start if letter == "T" else Next)(_time(letter, rest))
    if letter in tokens.CONTROL_LETTERS:
        return ControlAttribute(letter, _level(letter, rest))
    if letter in _RANGE_OF_LETTER:
        return Inherited(_RANGE_OF_LETTER[letter][0], _level(letter, rest))
    if letter.lower() in SEMITONE_OF_LETTER or letter == "P":
        return _pitch(letter + rest)
    if letter in _BEATS_OF_LETTER or letter == "U":
        return _duration(letter + rest)
    if letter == "~":
        return read_invocation(word[1:])
    if letter == tokens.REST:
        if rest:
            raise WordError(f"no attribute {word}; R stands alone, as in R H")
        return RestWord()
    if letter == "!":
        raise WordError(f"{word} must begin a command; put a semicolon or a new line before it")
    raise WordError(
        f"no attribute {word}; write a pitch (C4), a duration (Q), R, "
        "or one of T N L V # K M O X Y Z ~ with its value"
    )


def read_invocation(word: str) -> Invocation:
    _check_spelling(word)
    found = _is_invocation(word)
    if not found:
        raise WordError(f"expected name(parameters) with no spaces, such as pan(64), not {word!r}")
    texts = re.findall(rf"({tokens.CHARACTER}(?=,)|[^,]*),", found[2] + ",") if found[2] else []
    if len(texts) > MOST_PARAMETERS:
        raise WordError(f"{len(texts)} parameters are too many; give at most {MOST_PARAMETERS}")
    return Invocation(found[1].lower(), tuple(map(_parameter, texts)))


def read_integer(word: str) -> int:
    _check_spelling(word)
    if not _is_integer(word):
        raise WordError(f"expected a whole number, not {word}")
    return int(word)


@contextmanager
def blame(word: Span) -> Iterator[None]:
    """Give a WordError its place."""
    try:
        yield
    except WordError as error:
        raise ScoreError(word, str(error)) from None


def _check_spelling(word: str) -> None:
    if len(word) > _LONGEST_WORD:
        raise WordError(f"a word has at most {_LONGEST_WORD} characters; shorten this one")
    if not word.isascii():
        raise WordError(f"{word} is not plain ASCII; retype it, with S for sharp and F for flat")


def _parameter(text: str) -> Parameter:
    if _is_integer(text):
        return int(text)
    if _is_character(text):
        return ord(text[1])
    if _is_loudness(text):
        return _level("L", text[1:].upper())
    if _is_pitch(text):
        return _pitch(text.upper())
    if _is_duration(text):
        return _duration(text.upper())
    raise WordError(
        f"no parameter {text!r}; write a whole number, a pitch, a duration, a loudness or 'a'"
    )


def _level(letter: str, text: str) -> int:
    if letter == "L" and text in VELOCITY_OF_DYNAMIC:
        return VELOCITY_OF_DYNAMIC[text]
    meaning, least, most = _RANGE_OF_LETTER[letter]
    if not text.isdigit() or not least <= int(text) <= most:
        marks = "Lppp to Lfff, or " if letter == "L" else ""
        raise WordError(
            f"no {meaning} {letter}{text}; write {marks}{letter}{least} to {letter}{most}"
        )
    return int(text)


def _pitch(text: str) -> Pitch:
    if not _is_pitch(text):
        raise WordError(f"no pitch {text}; write A to G with S, F or N and an octave (FS4), or P66")
    if text[0] == "P":
        key = int(text[1:])
    else:
        step = SEMITONE_OF_LETTER[text[0].lower()] + text.count("S") - text.count("F", 1)
        octave = text[1:].strip("SFN")
        if not octave:
            return Pitch(step, has_octave=False)
        key = 12 * (int(octave) + 1) + step
    if not 0 <= key <= 127:
        raise WordError(f"{text} is key {key}, which MIDI lacks; stay within P0 to P127 (G9)")
    return Pitch(key, has_octave=True)


def _time(letter: str, text: str) -> Duration:
    if text.isdigit():
        return Duration(0, 1, _units(text), text)
    if not _is_duration(text):
        raise WordError(
            f"no time {letter}{text}; write time units ({letter}50) or a duration ({letter}Q3)"
        )
    return _duration(text)


def _duration(text: str) -> Duration:
    if not _is_duration(text):
        raise WordError(
            f"no duration {text}; write one of W H Q I S % ^ and then any of . T 3 /3, "
            "or U25, or a sum such as Q+IT"
        )
    terms = text.split("+")
    beats = sum(_beats(term) for term in terms if term[0] != "U")
    if beats * BEAT > MAX_LENGTH:
        raise WordError(f"{text} goes on past {MAX_LENGTH // BEAT:,} beats; make it shorter")
    units = sum(_units(term[1:]) for term in terms if term[0] == "U")
    return Duration(beats.numerator, beats.denominator, units, text)


def _units(digits: str) -> int:
    if (units := int(digits)) > _MOST_UNITS:
        raise WordError(f"{digits} time units are more than {_MOST_UNITS:,}; make it shorter")
    return units


def _beats(term: str) -> Fraction:
    dots, triplets = term.count("."), term.count("T")
    beats = _BEATS_OF_LETTER[term[0]] * dotted(dots) * Fraction(2, 3) ** triplets
    for slash, digits in re.findall(r"(/?)([0-9]+)", term):
        if slash and not int(digits):
            raise WordError(f"{term} divides by zero; divide by 1 or more")
        beats *= Fraction(1, int(digits)) if slash else int(digits)
    return beats
