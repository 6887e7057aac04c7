"""The value that each token spells: a pitch, a length, a level."""

import re
from collections.abc import Callable
from fractions import Fraction
from typing import Any, NamedTuple, TypeAlias, TypeVar

from livescore.dialects.ahs.tokens import MOST_ECHOES
from livescore.dialects.builder import check_time, checked_meter, exact_number
from livescore.score.errors import ScoreError
from livescore.score.limits import MAX_DIGITS, MAX_TRACKS
from livescore.score.meter import Meter
from livescore.score.pitch import SEMITONE_OF_LETTER
from livescore.score.source import Span
from livescore.score.time import WHOLE_NOTE, Exact, dotted, exact

# A volume or a staccato in parts of FULL: exact for any number that can be written, and quick.
Level: TypeAlias = int
# The kind of a token or of a word in braces, its value, and where it is written.
Command: TypeAlias = tuple[str, Any, Span]

FULL: Level = 10**MAX_DIGITS
HIGHEST_OCTAVE = 10

_Value = TypeVar("_Value")
_MOST_REMEMBERED = 4096
_FIGURES = (1, 2, 4, 8, 16, 32, 64)
_TUPLETS = {3: Fraction(2, 3), 5: Fraction(4, 5)}
_NOTE_PARTS = re.compile(r"([^0-9~]+)([^~]*)~?(.*)")
_LENGTH_PARTS = re.compile(r"([0-9]+)/?([0-9]*)(\.*)\*?(.*)")
_ECHO_PARTS = re.compile(r"([^~+@-]+)~?([0-9.]*)([^@]*)@?(.*)")


class Length(NamedTuple):
    time: Exact
    text: str


class Echo(NamedTuple):
    """One repetition of the arpeggiator."""

    delay: Exact
    volume: Level
    semitones: int
    track: int | None
    text: str


def _remembered(read: Callable[[str, Span], _Value]) -> Callable[[str, Span], _Value]:
    """Pitches, lengths and volumes combine into many tokens, but each is few by itself."""
    known: dict[str, _Value] = {}

    def recall(text: str, at: Span) -> _Value:
        if (value := known.get(text)) is None:
            if len(known) >= _MOST_REMEMBERED:
                known.clear()
            value = known[text] = read(text, at)
        return value

    return recall


def whole_number(digits: str, at: Span) -> int:
    return int(exact_number(digits, at))


def level(digits: str, at: Span) -> Level:
    return int(exact_number(digits, at) * FULL)


def level_text(value: Level) -> str:
    whole, part = divmod(value, FULL)
    return f"{whole}.{part:0{MAX_DIGITS}}".rstrip("0").rstrip(".")


@_remembered
def length(text: str, at: Span) -> Length:
    figure, tuplet, dots, multiplier = _parts(_LENGTH_PARTS, text)
    if whole_number(figure, at) not in _FIGURES:
        raise ScoreError(at, f"no length {figure}; write 1, 2, 4, 8, 16, 32 or 64")
    if tuplet and whole_number(tuplet, at) not in _TUPLETS:
        raise ScoreError(at, f"no tuplet /{tuplet}; write /3 or /5, or multiply as in 8*0.75")
    if len(dots) > MAX_DIGITS:
        raise ScoreError(at, f"a length has at most {MAX_DIGITS} dots; take some away")
    time = WHOLE_NOTE // int(figure) * dotted(len(dots))
    if tuplet:
        time *= _TUPLETS[int(tuplet)]
    if multiplier:
        time *= exact_number(multiplier, at)
    check_time(time, at)
    return Length(exact(time), text)


def _delay(text: str, at: Span) -> Length:
    return Length(0, text) if text == "0" else length(text, at)


@_remembered
def _volume(digits: str, at: Span) -> Level:
    if (volume := level(digits, at)) > FULL:
        raise ScoreError(at, f"volume {digits} is too high; write 0 to 1, such as 0.8")
    return volume


def _note(text: str, at: Span) -> tuple[int, Length | None, Level]:
    """Semitones above the octave's C, the length if it has one, and its own volume."""
    pitch, figure, volume = _parts(_NOTE_PARTS, text)
    semitones = SEMITONE_OF_LETTER.get(pitch[0], 0) + pitch.count("#") - pitch.count("&")
    return (
        semitones + 12 * (pitch.count("'") - pitch.count(",")),
        length(figure, at) if figure else None,
        _volume(volume, at) if volume else FULL,
    )


def _octave(digits: str, at: Span) -> int:
    if (octave := whole_number(digits, at)) > HIGHEST_OCTAVE:
        raise ScoreError(at, f"no octave {octave}; write o0 to o{HIGHEST_OCTAVE}")
    return octave


def _echo(text: str, at: Span) -> Echo:
    delay, volume, semitones, track = _parts(_ECHO_PARTS, text)
    if track and whole_number(track, at) >= MAX_TRACKS:
        raise ScoreError(at, f"no track {track}; write @0 to @{MAX_TRACKS - 1}")
    return Echo(
        _delay(delay, at).time,
        _volume(volume, at) if volume else FULL,
        whole_number(semitones, at) if semitones else 0,
        int(track) if track else None,
        text,
    )


def _echoes(text: str, at: Span) -> tuple[Echo, ...]:
    texts = text.split(",") if text else []
    if len(texts) > MOST_ECHOES:
        raise ScoreError(at, f"x takes at most {MOST_ECHOES} repetitions; take some away")
    return tuple(_echo(each, at) for each in texts)


def _meter(text: str, at: Span) -> Meter:
    beats, unit = text.split("/")
    return checked_meter(0, whole_number(beats, at), whole_number(unit, at), at)


def _parts(pattern: re.Pattern[str], text: str) -> tuple[str, ...]:
    match = pattern.fullmatch(text)
    assert match, "the token's own pattern is the stricter"
    return match.groups()


_ARGUMENTS: dict[str, Callable[[str, Span], object]] = {
    "octave": _octave,
    "octave_step": whole_number,
    "volume": _volume,
    "volume_step": level,
    "transpose": whole_number,
    "staccato": level,
    "glissando": _delay,
    "arpeggiator": _echoes,
    "tempo": exact_number,
    "meter": _meter,
}


def value_of(kind: str, text: str, at: Span) -> object:
    """What a token says. For a mark, a block or a file, that is its name."""
    if kind in ("note", "rest", "zero_note"):
        return _note(text, at)
    if kind in _ARGUMENTS:
        return _ARGUMENTS[kind](text[1:], at)
    return text[1:].removesuffix("`")
