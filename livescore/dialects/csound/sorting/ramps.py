"""Ramps and references, worked out among the sorted notes of one p1."""

import math
from bisect import bisect
from collections.abc import Callable, Sequence

from livescore.dialects.csound.text.expressions import RandomNumbers
from livescore.dialects.csound.text.fields import Field

_RAMPS = frozenset("<>()~")
_MOST_DIGITS = 9


def resolve(
    notes: Sequence[list[Field]],
    seconds: Sequence[float],
    random: RandomNumbers,
    warn: Callable[[int, str], None],
    *,
    holds_open_ramps: bool,
) -> None:
    """Put numbers in place of the symbols from p4 on. `warn` takes the number of a note."""
    ramps: dict[int, list[int]] = {}
    references = []
    for number, fields in enumerate(notes):
        for column, field in enumerate(fields):
            if field in _RAMPS:
                ramps.setdefault(column, []).append(number)
            elif _is_reference(field):
                references.append((number, column))
    for column, numbers in ramps.items():
        ends = [n for n, fields in enumerate(notes) if isinstance(_field(fields, column), float)]
        points = [(seconds[n], float(notes[n][column])) for n in ends]
        for number in numbers:
            after = bisect(ends, number)
            value = None
            if 0 < after < len(ends):
                shape = str(notes[number][column])
                value = _along(shape, points[after - 1], points[after], seconds[number], random)
            if value is None:
                value = points[after - 1][1] if after and holds_open_ramps else 0.0
                warn(number, _no_ramp(column, value, has_ends=0 < after < len(ends)))
            notes[number][column] = value
    for number, column in references:
        _follow(notes, number, column)


def _along(
    shape: str,
    first: tuple[float, float],
    last: tuple[float, float],
    time: float,
    random: RandomNumbers,
) -> float | None:
    (start, low), (end, high) = first, last
    if shape == "~":
        share = random.draw()
    elif end > start:
        share = min(1.0, max(0.0, (time - start) / (end - start)))
    else:
        return None
    if shape in "()":
        value = low * math.pow(high / low, share) if low * high > 0 else math.nan
    else:
        value = low + (high - low) * share
    return value if math.isfinite(value) else None


def _no_ramp(column: int, value: float, *, has_ends: bool) -> str:
    need = "a number before it and one after it"
    if has_ends:
        need = "ends at two different times, and of one sign if it is ( or )"
    return f"the ramp in p{column + 1} is {value:g} here; it needs {need}"


def _follow(notes: Sequence[list[Field]], number: int, column: int) -> None:
    """Give a whole chain of references the value at its end, or 0 if it has none."""
    chain = []
    value = _field(notes[number], column)
    while isinstance(value, str) and _is_reference(value):
        chain.append((number, column))
        # A chain that comes round to itself will find this.
        notes[number][column] = 0.0
        number += 1 if value[0] == "n" else -1
        column = int(value[2:][:_MOST_DIGITS]) - 1
        value = _field(notes[number], column) if 0 <= number < len(notes) else None
    for number, column in chain:
        notes[number][column] = 0.0 if value is None else value


def _is_reference(field: Field) -> bool:
    return isinstance(field, str) and field.startswith(("np", "pp"))


def _field(fields: list[Field], column: int) -> Field | None:
    return fields[column] if 0 <= column < len(fields) else None
