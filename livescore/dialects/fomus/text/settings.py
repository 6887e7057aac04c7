"""The settings that are heard or printed. The rest only steer FOMUS's engraver."""

import re
from collections.abc import Callable, Mapping
from fractions import Fraction
from typing import Any, NamedTuple, TypeAlias

from livescore.dialects.fomus.text.marks import VELOCITY_OF_DYNAMIC
from livescore.dialects.fomus.text.symbols import ACCIDENTALS
from livescore.dialects.fomus.text.values import (
    Value,
    Word,
    items_of,
    number_in,
    pairs_of,
    text_of,
    whole_number_in,
)
from livescore.score.errors import ScoreError
from livescore.score.limits import MAX_BPM
from livescore.score.pitch import FIFTHS, sharps_in_key
from livescore.score.time import Exact

_YES = ("yes", "y", "true", "t", "on", "1")
_NO = ("no", "n", "false", "f", "off", "0")
_EDGES = ("touch", "overlap", "include")
_KEY_NAME = re.compile("([a-g])([-bf+#sn_]?)-?(maj|min)(?:or)?")
_SMALLEST = Fraction(1, 1024)


class PlayStyle(NamedTuple):
    """The settings in force for an event. Each field is named after its setting."""

    title: str = ""
    init_tempo: Exact = 0
    init_tempo_text: str = ""
    beat: Exact = Fraction(1, 4)
    comp: bool = False
    timesig: tuple[int, int] | None = None
    measdur: Exact = 0
    # Sharps (flats are negative), and whether it is minor.
    keysig: tuple[int, bool] | None = None
    clef: str = ""
    fill: bool = False
    dyns: bool = False
    dyn_range: tuple[Exact, Exact] = (0, 1)
    dynsym_range: tuple[str, str] = ("ppp", "ff")
    left: str = "overlap"
    right: str = "overlap"
    midiout_gracedur: Exact = Fraction(1, 6)
    midiout_prog: int | None = None
    midiout_note: int | None = None
    markaliases: Mapping[str, str] = {}


class SettingValue(NamedTuple):
    meaning: Any
    text: str


Settings: TypeAlias = Mapping[str, SettingValue]
NO_SETTINGS: Settings = {}
# The settings that a measure hands on to the events in it.
EVENT_SETTINGS = ("fill", "dyns", "dyn-range", "dynsym-range", "left", "right", "midiout-gracedur")


def settings_in(fields: Mapping[str, Value]) -> Settings:
    """Those of `fields` that matter, each checked."""
    return {
        name: SettingValue(_MEANINGS[name](value), str(value))
        for name, value in fields.items()
        if name in _MEANINGS
    }


def style_of(*layers: Settings) -> PlayStyle:
    """Later layers win."""
    return PlayStyle(**_meanings(*layers))


def restyled(style: PlayStyle, settings: Settings) -> PlayStyle:
    return style._replace(**_meanings(settings))


def key_name(sharps: int, is_minor: bool) -> str:
    accidental, letter = divmod(sharps + 1 + 3 * is_minor, 7)
    return FIFTHS[letter] + ("", "+", "-")[accidental] + ("min" if is_minor else "maj")


def _meanings(*layers: Settings) -> dict[str, Any]:
    return {
        name.replace("-", "_"): setting.meaning
        for layer in layers
        for name, setting in layer.items()
    }


def _one_of(value: Value, choices: tuple[str, ...]) -> str:
    if (word := text_of(value).lower()) not in choices:
        raise ScoreError(value.span, f"{value} will not do; write one of {' '.join(choices)}")
    return word


def _is_yes(value: Value) -> bool:
    return _one_of(value, _YES + _NO) in _YES


def _two(value: Value, example: str) -> tuple[Value, ...]:
    if len(items := items_of(value)) != 2:
        raise ScoreError(value.span, f"{value} is not two values; write them as in {example}")
    return items


def _time_signature(value: Value) -> tuple[int, ...] | None:
    if not items_of(value):
        return None
    return tuple(whole_number_in(item, 1, 255) for item in _two(value, "(3 4)"))


def _number_range(value: Value) -> tuple[Exact, Exact]:
    low, high = map(number_in, _two(value, "(0 127)"))
    if low == high:
        raise ScoreError(value.span, f"{value} is no range; write two numbers that differ")
    return low, high


def _dynamic_range(value: Value) -> tuple[str, ...]:
    return tuple(_one_of(item, tuple(VELOCITY_OF_DYNAMIC)) for item in _two(value, "(pp ff)"))


def _key_signature(value: Value) -> tuple[int, bool] | None:
    """A signature of the score's own making has no name, and is passed over."""
    match = _KEY_NAME.fullmatch(value.text.lower()) if isinstance(value, Word) else None
    if not match:
        return None
    is_minor = match[3] == "min"
    sharps = sharps_in_key(match[1], ACCIDENTALS.get(match[2], 0), is_minor)
    return sharps if abs(sharps) <= 7 else (sharps + 6) % 12 - 6, is_minor


def _first_choice(value: Value) -> str:
    return next((text_of(item).lower() for item in items_of(value)), "")


def _aliases(value: Value) -> dict[str, str]:
    return {alias.text.lower(): text_of(mark).lower() for alias, mark in pairs_of(value)}


_MEANINGS: dict[str, Callable[[Value], object]] = {
    "title": lambda value: value.text if isinstance(value, Word) else str(value),
    "init-tempo": lambda value: number_in(value, 0, MAX_BPM),
    "init-tempo-text": text_of,
    "beat": lambda value: number_in(value, _SMALLEST, 16),
    "comp": _is_yes,
    "timesig": _time_signature,
    "measdur": lambda value: number_in(value, 0),
    "keysig": _key_signature,
    "clef": _first_choice,
    "fill": _is_yes,
    "dyns": _is_yes,
    "dyn-range": _number_range,
    "dynsym-range": _dynamic_range,
    "left": lambda value: _one_of(value, _EDGES),
    "right": lambda value: _one_of(value, _EDGES),
    "midiout-gracedur": lambda value: number_in(value, _SMALLEST, 16),
    "midiout-prog": lambda value: whole_number_in(value, 0, 127),
    "midiout-note": lambda value: whole_number_in(value, 0, 127),
    "markaliases": _aliases,
}
