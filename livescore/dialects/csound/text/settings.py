"""Our own comments: `; livescore i1 pitch=p5:pch`, `carry=classic` and `block=NAME at=4`."""

import math
import re
from collections.abc import Collection
from typing import NamedTuple

from livescore.dialects.csound.text.fields import Instrument
from livescore.dialects.csound.text.voicing import LOUDNESS_UNITS, PITCH_UNITS, Column, Voicing
from livescore.dialects.csound.tokens import NUMBER, SETTINGS_COMMENT
from livescore.score.errors import ScoreError, did_you_mean
from livescore.score.source import Span

_HEADING = re.compile(SETTINGS_COMMENT)
_COLUMN = re.compile(r"p([0-9]{1,4}):(.*)")


class Override(NamedTuple):
    instrument: Instrument
    voicing: Voicing


class CarryRule(NamedTuple):
    is_classic: bool


class BlockUse(NamedTuple):
    name: str
    beat: float
    channel: int


def read_settings(comment: str, at: Span) -> Override | CarryRule | BlockUse:
    heading = _HEADING.match(comment)
    assert heading, "only our own comments come here"
    words = comment[heading.end() :].partition(";")[0].split()
    values = {key: value for key, _, value in (word.partition("=") for word in words)}
    if name := heading[1]:
        _check_keys(values, ("pitch", "loud", "channel"), at)
        instrument = name if name.startswith('"') else int(name)
        return Override(instrument, _voicing(values, at))
    if "block" in values:
        _check_keys(values, ("block", "at", "channel"), at)
        channel = _whole(values.get("channel", "1"), "a channel", 1, 16, at)
        return BlockUse(values["block"], _beat(values.get("at", "0"), at), channel)
    if values.keys() & {"pitch", "loud", "channel"}:
        raise ScoreError(at, "name the instrument first, as in ; livescore i1 pitch=p5:pch")
    _check_keys(values, ("carry", "block"), at)
    return CarryRule(_choice(values["carry"], "carry", ("classic", "modern"), at) == "classic")


def _voicing(values: dict[str, str], at: Span) -> Voicing:
    pitch: Column | int | None = None
    loudness: Column | int | None = None
    channel = None
    if "pitch" in values:
        pitch = _column_or_number(values["pitch"], "pitch", PITCH_UNITS, 0, at)
    if "loud" in values:
        loudness = _column_or_number(values["loud"], "loud", LOUDNESS_UNITS, 1, at)
    if "channel" in values:
        channel = _whole(values["channel"], "a channel", 1, 16, at)
    return Voicing(pitch, loudness, channel)


def _column_or_number(
    text: str, key: str, units: Collection[str], lowest: int, at: Span
) -> Column | int:
    if text[:1].isdigit():
        return _whole(text, f"a fixed {key}", lowest, 127, at)
    column = _COLUMN.fullmatch(text)
    if not column or int(column[1]) < 4:
        example = f"{key}=p4:{next(iter(units))}"
        raise ScoreError(at, f"{key}={text} needs a field from p4 on and a unit, as in {example}")
    return Column(int(column[1]), _choice(column[2].lower(), f"{key} unit", units, at))


def _check_keys(values: dict[str, str], keys: Collection[str], at: Span) -> None:
    for key in values:
        _choice(key, "setting", keys, at)


def _choice(word: str, kind: str, known: Collection[str], at: Span) -> str:
    if word not in known:
        hint = did_you_mean(word, known, f"write one of {', '.join(known)}")
        raise ScoreError(at, f"no {kind} named {word!r} here{hint}")
    return word


def _whole(text: str, kind: str, lowest: int, highest: int, at: Span) -> int:
    if not re.fullmatch(r"[0-9]{1,10}", text) or not lowest <= int(text) <= highest:
        raise ScoreError(at, f"{kind} is a whole number from {lowest} to {highest}, not {text!r}")
    return int(text)


def _beat(text: str, at: Span) -> float:
    if not re.fullmatch(NUMBER, text) or not math.isfinite(float(text)):
        raise ScoreError(at, f"at={text} needs a number of beats, as in at=4")
    return float(text)
