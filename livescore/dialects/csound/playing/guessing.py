"""Guessing an instrument's pitch and loudness, from its orchestra code and else from its notes.

Each has candidates in order of likelihood. One under which the notes are not heard is passed over.
"""

import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from functools import cache, partial
from typing import NamedTuple, TypeAlias

from livescore.dialects.csound.text.fields import Field, Hundredths, Instrument
from livescore.dialects.csound.text.voicing import (
    DEFAULT_KEY,
    LOUDNESS_UNITS,
    PITCH_UNITS,
    Column,
    Voicing,
)
from livescore.dialects.csound.tokens import BLOCK_COMMENT, LINE_COMMENT, NAME

_MOST = 0.8
_HALF = 0.5
_LOWEST_AUDIBLE_KEY = 12
_LOUDEST_INAUDIBLE_VELOCITY = 12
_PITCH_OPCODES = {
    "cpspch": "pch",
    "octpch": "pch",
    "cpsoct": "oct",
    "cpsmidinn": "midi",
    "mtof": "midi",
}
_LOUDNESS_OPCODES = {"ampdb": "db", "ampdbfs": "dbfs"}

_COMMENT = re.compile(f"{LINE_COMMENT}|{BLOCK_COMMENT}")
_INSTR = re.compile(r"^[ \t]*instr\b([^\n]*)", re.MULTILINE)
_ALIAS = re.compile(rf"^[ \t]*({NAME})[ \t]*(?:=|[ \t]init[ \t])[ \t(]*(p[0-9]+)\b", re.MULTILINE)
_CALL = re.compile(
    rf"\b({'|'.join([*_PITCH_OPCODES, *_LOUDNESS_OPCODES])})(?::[ik])?[ \t(]+({NAME})"
)


def hints_in(orchestra: str) -> dict[Instrument, Voicing]:
    """What each `instr` block gives away by the converters that it calls."""
    hints: dict[Instrument, Voicing] = {}
    parts = _INSTR.split(_COMMENT.sub(" ", orchestra))
    for names, code in zip(parts[1::2], parts[2::2], strict=True):
        body = re.split(r"\bendin\b", code, maxsplit=1)[0]
        hint = Voicing(_converted(body, _PITCH_OPCODES), _converted(body, _LOUDNESS_OPCODES))
        for number, name in re.findall(rf"([0-9]{{1,9}})|({NAME})", names):
            hints[int(number) if number else f'"{name}"'] = hint
    return hints


def _converted(body: str, opcodes: dict[str, str]) -> Column | None:
    aliases = dict(reversed(_ALIAS.findall(body)))
    for opcode, argument in _CALL.findall(body):
        field = re.fullmatch(r"p([0-9]{1,4})", aliases.get(argument, argument))
        if opcode in opcodes and field and int(field[1]) >= 4:
            return Column(int(field[1]), opcodes[opcode])
    return None


class _Tally(NamedTuple):
    """How often each number but 0 stands in one field of an instrument's notes."""

    number: int
    counts: Counter[float]
    column: list[Field]

    def share(self, fits: Callable[[float], bool]) -> float:
        fitting = sum(count for value, count in self.counts.items() if fits(value))
        return fitting and fitting / self.counts.total()

    def mostly(self, fits: Callable[[float], bool]) -> bool:
        return self.share(fits) >= _MOST

    def share_on_keyboard(self, unit: str) -> float:
        return self.share(lambda value: _LOWEST_AUDIBLE_KEY <= PITCH_UNITS[unit](value) <= 127)

    def share_audible(self, unit: str) -> float:
        return self.share(lambda v: LOUDNESS_UNITS[unit](v) > _LOUDEST_INAUDIBLE_VELOCITY + 0.5)

    @property
    def has_fractions(self) -> bool:
        return any(value % 1 for value in self.counts)

    @property
    def has_hundredths(self) -> bool:
        return Hundredths in map(type, self.column)

    @property
    def varies(self) -> bool:
        return len(self.counts) > 1

    @property
    def distance_from_middle_c(self) -> float:
        mean = sum(value * count for value, count in self.counts.items()) / self.counts.total()
        return abs(mean - DEFAULT_KEY)


# From the number of a field to its tally.
_Tallies: TypeAlias = Callable[[int], _Tally]


def guess(notes: Sequence[Sequence[Field]], known: Voicing, hint: Voicing) -> Voicing:
    """Fill in the pitch and loudness that are not `known`, where the notes show any."""
    tallies = cache(partial(_tally, notes))
    loudness = known.loudness or _hinted_loudness(tallies, hint.loudness)
    pitch = known.pitch
    if pitch is None:
        pitch = _hinted_pitch(tallies, hint.pitch) or _pitch(tallies, loudness)
    return Voicing(pitch, loudness or _loudness(tallies, pitch), known.channel)


def _tally(notes: Sequence[Sequence[Field]], number: int) -> _Tally:
    column = [fields[number - 1] for fields in notes if len(fields) >= number]
    counts = {v: count for v, count in Counter(column).items() if v and isinstance(v, float)}
    return _Tally(number, Counter(counts), column)


def _hinted_pitch(tallies: _Tallies, hint: Column | int | None) -> Column | None:
    """The field may be right where the unit is not, as in `cpsoct(p5 / 12 + 3)`."""
    if not isinstance(hint, Column):
        return None
    field = tallies(hint.number)
    share = field.share_on_keyboard(hint.unit)
    if hint.unit == "pch" and 0 < share < field.share_on_keyboard("pch-or-hz") == 1:
        return hint._replace(unit="pch-or-hz")
    if share >= _HALF:
        return hint
    others = (p for p in _pitches(_tally((), 4), field) if field.share_on_keyboard(p.unit) > share)
    return next(others, hint if share else None)


def _pitch(tallies: _Tallies, loudness: Column | int | None) -> Column | None:
    taken = loudness.number if isinstance(loudness, Column) else None
    pitches = _pitches(*(_tally((), n) if n == taken else tallies(n) for n in (4, 5)))
    first = next(pitches, None)
    if not first or loudness or first.unit in ("pch", "oct") or _loudness(tallies, first):
        return first
    # The other field is too small to be heard. In `220 80` they are the other way round.
    for other in pitches:
        level = _loudness(tallies, other)
        keeps_tune = tallies(other.number).varies or not tallies(first.number).varies
        if level and level.number == first.number and level.unit != "16bit" and keeps_tune:
            return other
    return first


def _pitches(p4: _Tally, p5: _Tally) -> Iterator[Column]:
    like_pch = [p for p in (p5, p4) if p.mostly(lambda v: 4 <= v <= 14 and v % 1 < 0.1205)]
    like_oct = [p for p in (p4, p5) if p.mostly(lambda v: 4 <= v <= 14)]
    like_hz = [p for p in (p5, p4) if p.mostly(lambda v: 20 <= v <= 5000)]
    candidates = [
        *((p, "pch") for p in like_pch if p.has_fractions),
        *((p, "pch") for p in like_pch if not p.has_fractions and p.has_hundredths),
        *((p, "oct") for p in like_oct if p.has_fractions),
        *((p, "midi") for p in _like_keys(p4, p5)),
        *((p, "hz") for p in sorted(like_hz, key=lambda p: not p.varies)),
    ]
    return (Column(p.number, unit) for p, unit in candidates if p.share_on_keyboard(unit) >= _HALF)


def _like_keys(p4: _Tally, p5: _Tally) -> list[_Tally]:
    def are_keys(p: _Tally) -> bool:
        return p.mostly(lambda value: 21 <= value <= 108 and not value % 1)

    found = [p5] if are_keys(p5) else []
    if are_keys(p4) and (not p5.counts or (p4.varies and max(p5.counts) <= 127)):
        found.insert(0, p4)
    # When either could be the key, the other is a velocity, and those run higher.
    return sorted(found, key=lambda p: p.distance_from_middle_c) if p5.varies else found


def _hinted_loudness(tallies: _Tallies, hint: Column | int | None) -> Column | None:
    if not isinstance(hint, Column):
        return None
    field = tallies(hint.number)
    if not field.counts:
        return hint._replace(unit="dbfs") if 0 in field.column else None
    # With 0dbfs = 1, ampdb is given levels below full scale.
    return _audible(field, [hint.unit, *(["dbfs"] if min(field.counts) < 0 else [])])


def _loudness(tallies: _Tallies, pitch: Column | int | None) -> Column | None:
    if pitch is None:
        return None
    field = tallies(5 if isinstance(pitch, Column) and pitch.number == 4 else 4)
    if not field.counts:
        return None
    is_midi = not isinstance(pitch, Column) or pitch.unit == "midi"
    ceilings = {"dbfs": 0.0, "unit": 1.0, "db": 0.0 if is_midi else 96.0, "velocity": 127.0}
    # The unit that holds every value, and then one that holds all but a few strays.
    units = [
        next((u for u, top in ceilings.items() if field.share(top.__ge__) >= share), "16bit")
        for share in (1, _MOST)
    ]
    return _audible(field, units)


def _audible(field: _Tally, units: Sequence[str]) -> Column | None:
    """In the first unit that lets a fair part of the notes be heard, or else any of them."""
    shares = {unit: field.share_audible(unit) for unit in units}
    heard = (unit for least in (1 - _MOST, 0) for unit in units if shares[unit] > least)
    return next((Column(field.number, unit) for unit in heard), None)
