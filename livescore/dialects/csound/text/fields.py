"""The p-fields of a statement: from a line to words, and from words to values."""

import math
import re
from collections.abc import Callable
from typing import TypeAlias

from livescore.dialects.csound.tokens import HEXADECIMAL, NUMBER, RAMP, REFERENCE, STRING
from livescore.score.source import Span

# A number, a string in its quotes, or a symbol such as `.`, `+`, `^+1`, `<` or `np4`.
Field: TypeAlias = float | str
# A whole p1, or a name in its quotes.
Instrument: TypeAlias = int | str
# A letter, its fields from p1 on, and its place. There may be a million, so it is a bare tuple.
Statement: TypeAlias = tuple[str, list[Field], Span]
Warn: TypeAlias = Callable[[Span, str], None]

_FIELD = re.compile(
    rf"\s*({HEXADECIMAL}|[-+.0-9^][-+.0-9eE]*|\[[^][]*\]|{STRING}|{REFERENCE}|{RAMP}|[!z])"
)
_NUMBER = re.compile(NUMBER)
_BRACKET = re.compile(r"[][]")
_MOST_REMEMBERED = 20_000


class Hundredths(float):
    """A whole number written like `9.00`, which is how a pch shows itself."""

    def __repr__(self) -> str:
        return f"{self:.2f}"


class Values(dict[str, Field]):
    """The value of each word but an expression, remembered because most come again."""

    def __missing__(self, word: str) -> Field:
        value: Field
        try:
            number = float(word)
            value = Hundredths(number) if word[-3:] == ".00" else number
            if math.isinf(number):
                value = word
        except ValueError:
            value = _irregular(word)
        if len(self) < _MOST_REMEMBERED:
            self[word] = value
        return value


def split_fields(text: str) -> tuple[list[str], str]:
    """The words that are fields, and the rest from the first that is not."""
    words, position = [], 0
    while True:
        while field := _FIELD.match(text, position):
            words.append(field[1])
            position = field.end()
        end = _end_of_expression(text, position)
        if end is None:
            return words, text[position:].strip()
        words.append(text[position:end].lstrip())
        position = end


def no_value(expression: str, warn: Warn, at: Span) -> float:
    warn(at, f"{expression} has no value, so it is 0; look for a division by zero")
    return 0.0


def is_string(field: Field) -> bool:
    return isinstance(field, str) and field.startswith('"')


def written(field: Field) -> str:
    """The shortest text that Csound reads back as the very same value."""
    return field if isinstance(field, str) else repr(field).removesuffix(".0")


def _end_of_expression(text: str, start: int) -> int | None:
    first = _BRACKET.search(text, start)
    if not first or first[0] == "]" or text[start : first.start()].strip():
        return None
    depth = 0
    for bracket in _BRACKET.finditer(text, start):
        depth += 1 if bracket[0] == "[" else -1
        if not depth:
            return bracket.end()
    return None


def _irregular(word: str) -> Field:
    """Csound reads a number as far as it makes sense, so `1.2.3` is 1.2."""
    if "x" in word and re.fullmatch(HEXADECIMAL, word):
        try:
            return float.fromhex(word)
        except OverflowError:
            return word
    number = _NUMBER.match(word)
    return float(number[0]) if number and math.isfinite(float(number[0])) else word
