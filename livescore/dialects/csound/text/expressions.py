"""Arithmetic in square brackets."""

import math
import operator
import re
from collections.abc import Callable, Mapping, Sequence
from functools import lru_cache
from typing import TypeAlias

from livescore.dialects.csound.tokens import MACRO_USE, NAME, UNSIGNED
from livescore.score.errors import ScoreError
from livescore.score.limits import MAX_NESTING
from livescore.score.source import Span

_Operation: TypeAlias = Callable[[float, float], float]

_TOKEN = re.compile(rf"{UNSIGNED}|@@|\${NAME}\.?|[A-Za-z_]\w*|\S")
_USE = re.compile(MACRO_USE)
_NUMBER = re.compile(UNSIGNED)
_CLOSERS = {"[": "]", "(": ")"}
_POWER = 3
_OPERATORS: dict[str, tuple[int, _Operation]] = {
    "+": (1, operator.add),
    "-": (1, operator.sub),
    "*": (2, operator.mul),
    "/": (2, operator.truediv),
    "%": (2, math.fmod),
    "&": (2, lambda a, b: float(round(a) & round(b))),
    "|": (2, lambda a, b: float(round(a) | round(b))),
    "#": (2, lambda a, b: float(round(a) ^ round(b))),
    "^": (_POWER, math.pow),
}
_PREFIXES: dict[str, Callable[[float], float]] = {
    "+": operator.pos,
    "-": operator.neg,
    "@": lambda size: float(1 << max(0, int(size)).bit_length()),
    "@@": lambda size: float(1 << max(0, int(size) - 1).bit_length()) + 1,
}


class RandomNumbers:
    """The values of `~`. One number is their whole state, so a text always plays the same."""

    def __init__(self, seed: int) -> None:
        self.seed = seed

    def draw(self) -> float:
        # Knuth's linear congruential generator for MMIX.
        self.seed = (self.seed * 6364136223846793005 + 1442695040888963407) % 2**64
        return self.seed / 2**64


# From the numbers that its macros stand for to its value, which may not be finite.
Formula: TypeAlias = Callable[[Mapping[str, float], RandomNumbers], float]


class MalformedError(Exception):
    """What is wrong with an expression, wherever it stands."""


def evaluate(expression: str, random: RandomNumbers, at: Span) -> float:
    """The value of `[...]`. It is NaN where there is none, as after a division by zero."""
    if use := _USE.search(expression):
        raise ScoreError(at, f"no macro named {use[1]}; #define it before its use")
    try:
        value = formula_of(expression)({}, random)
    except MalformedError as error:
        raise ScoreError(at, str(error)) from None
    return value if math.isfinite(value) else math.nan


@lru_cache(maxsize=1024)
def formula_of(expression: str) -> Formula:
    return _Expression(expression).operand(depth=0)


class _Expression:
    def __init__(self, text: str) -> None:
        self._text = text
        self._unread: list[str] = ["", *reversed(_TOKEN.findall(text))]

    def operand(self, depth: int) -> Formula:
        token = self._unread.pop()
        if depth > MAX_NESTING:
            raise MalformedError(f"nested more than {MAX_NESTING} deep; flatten some of it")
        if _NUMBER.match(token):
            number = float(token)
            return lambda numbers, random: number
        if token in _CLOSERS:
            formula = self._terms(1, depth + 1)
            if (found := self._unread.pop()) != _CLOSERS[token]:
                raise self._error(found, f"an operator or {_CLOSERS[token]}")
            return formula
        if token in _PREFIXES:
            return _prefixed(_PREFIXES[token], self.operand(depth + 1))
        if token == "~":
            return lambda numbers, random: random.draw()
        if use := _USE.match(token):
            name = use[1]
            return lambda numbers, random: numbers[name]
        raise self._error(token, "a number")

    def _terms(self, loosest: int, depth: int) -> Formula:
        first, steps = self.operand(depth), []
        while (found := _OPERATORS.get(self._unread[-1])) and found[0] >= loosest:
            self._unread.pop()
            binding, operation = found
            # Only powers group from the right.
            right = self._terms(min(binding + 1, _POWER), depth + (binding == _POWER))
            steps.append((operation, right))
        return _chained(first, steps) if steps else first

    def _error(self, found: str, wanted: str) -> MalformedError:
        return MalformedError(f"{self._text} has {found or 'nothing'} where it needs {wanted}")


def _prefixed(operation: Callable[[float], float], operand: Formula) -> Formula:
    def formula(numbers: Mapping[str, float], random: RandomNumbers) -> float:
        try:
            return operation(operand(numbers, random))
        except (ArithmeticError, ValueError):
            return math.nan

    return formula


def _chained(first: Formula, steps: Sequence[tuple[_Operation, Formula]]) -> Formula:
    def formula(numbers: Mapping[str, float], random: RandomNumbers) -> float:
        value = first(numbers, random)
        for operation, right in steps:
            try:
                value = operation(value, right(numbers, random))
            except (ArithmeticError, ValueError):
                value = math.nan
        return value

    return formula
