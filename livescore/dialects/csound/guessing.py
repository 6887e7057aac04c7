"""Guessing an instrument's pitch and loudness, from its orchestra code and else from its notes."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from functools import cache, partial
from typing import NamedTuple

from livescore.dialects.csound.fields import Field, Hundredths
from livescore.dialects.csound.rows import Instrument
from livescore.dialects.csound.tokens import BLOCK_COMMENT, LINE_COMMENT, NAME
from livescore.dialects.csound.voicing import DEFAULT_KEY, Column, Voicing

_MOST = 0.8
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


class _Values(NamedTuple):
    """How often each number but 0 stands in one field of an instrument's notes."""

    number: int
    counts: Counter[float]
    column: list[Field]

    def mostly(self, fits: Callable[[float], bool]) -> bool:
        fitting = sum(count for value, count in self.counts.items() if fits(value))
        return fitting > 0 and fitting >= _MOST * self.counts.total()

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


def guess(notes: Sequence[Sequence[Field]], known: Voicing, hint: Voicing) -> Voicing:
    """Fill in the pitch and loudness that are not `known`, where the notes show any."""
    values = cache(partial(_values, notes))
    pitch = hint.pitch if known.pitch is None else known.pitch
    loudness = known.loudness or hint.loudness
    if pitch is None:
        taken = loudness.number if isinstance(loudness, Column) else None
        pitch = _pitch(*(_values((), n) if n == taken else values(n) for n in (4, 5)))
    return Voicing(pitch, known.loudness or _loudness(values, pitch, loudness), known.channel)


def _values(notes: Sequence[Sequence[Field]], number: int) -> _Values:
    column = [fields[number - 1] for fields in notes if len(fields) >= number]
    counts = {v: count for v, count in Counter(column).items() if v and isinstance(v, float)}
    return _Values(number, Counter(counts), column)


def _pitch(p4: _Values, p5: _Values) -> Column | None:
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
    return next((Column(p.number, unit) for p, unit in candidates), None)


def _like_keys(p4: _Values, p5: _Values) -> list[_Values]:
    def are_keys(p: _Values) -> bool:
        return p.mostly(lambda value: 21 <= value <= 108 and not value % 1)

    found = [p5] if are_keys(p5) else []
    if are_keys(p4) and (not p5.counts or (p4.varies and max(p5.counts) <= 127)):
        found.insert(0, p4)
    # When either could be the key, the other is a velocity, and those run higher.
    return sorted(found, key=lambda p: p.distance_from_middle_c) if p5.varies else found


def _loudness(
    values: Callable[[int], _Values], pitch: Column | int | None, hint: Column | int | None
) -> Column | None:
    if isinstance(hint, Column):
        # With 0dbfs = 1, ampdb is given levels below full scale.
        is_below_full = max(values(hint.number).counts, default=1) < 0
        return hint._replace(unit="dbfs") if is_below_full else hint
    if pitch is None:
        return None
    number = 5 if isinstance(pitch, Column) and pitch.number == 4 else 4
    loudest = max(values(number).counts, default=None)
    if loudest is None:
        return None
    is_midi = not isinstance(pitch, Column) or pitch.unit == "midi"
    ceilings = ((0, "dbfs"), (1, "unit"), (127, "velocity") if is_midi else (96, "db"))
    return Column(number, next((unit for top, unit in ceilings if loudest <= top), "16bit"))
