"""Arithmetic in square brackets."""

import math
import operator
import re
from collections.abc import Callable

from livescore.dialects.context import check_nesting
from livescore.dialects.csound.tokens import UNSIGNED
from livescore.score.errors import ScoreError
from livescore.score.source import Span

_TOKEN = re.compile(rf"{UNSIGNED}|@@|[$A-Za-z_]\w*|\S")
_NUMBER = re.compile(UNSIGNED)
_CLOSERS = {"[": "]", "(": ")"}
_POWER = 3
_OPERATORS: dict[str, tuple[int, Callable[[float, float], float]]] = {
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


class Dice:
    """The throws of `~`. One number is their whole state, so a text always plays the same."""

    def __init__(self, seed: int) -> None:
        self.seed = seed

    def throw(self) -> float:
        # Knuth's linear congruential generator for MMIX.
        self.seed = (self.seed * 6364136223846793005 + 1442695040888963407) % 2**64
        return self.seed / 2**64


def evaluate(expression: str, dice: Dice, at: Span) -> float:
    """The value of `[...]`. It is NaN where there is none, as after a division by zero."""
    value = _Expression(expression, dice, at).operand(depth=0)
    return value if math.isfinite(value) else math.nan


class _Expression:
    def __init__(self, text: str, dice: Dice, at: Span) -> None:
        self._text = text
        self._dice = dice
        self._at = at
        self._unread: list[str] = ["", *reversed(_TOKEN.findall(text))]

    def operand(self, depth: int) -> float:
        token = self._unread.pop()
        check_nesting(depth, self._at)
        if _NUMBER.match(token):
            return float(token)
        if token in _CLOSERS:
            value = self._terms(1, depth + 1)
            if (found := self._unread.pop()) != _CLOSERS[token]:
                raise self._error(found, f"an operator or {_CLOSERS[token]}")
            return value
        if token in _PREFIXES:
            return _applied(_PREFIXES[token], self.operand(depth + 1))
        if token == "~":
            return self._dice.throw()
        raise self._error(token, "a number")

    def _terms(self, loosest: int, depth: int) -> float:
        value = self.operand(depth)
        while (found := _OPERATORS.get(self._unread[-1])) and found[0] >= loosest:
            self._unread.pop()
            binding, operation = found
            # Only powers group from the right.
            right = self._terms(min(binding + 1, _POWER), depth + (binding == _POWER))
            value = _applied(operation, value, right)
        return value

    def _error(self, found: str, wanted: str) -> ScoreError:
        if found.startswith("$"):
            return ScoreError(self._at, f"no macro named {found[1:]}; #define it before its use")
        return ScoreError(
            self._at, f"{self._text} has {found or 'nothing'} where it needs {wanted}"
        )


def _applied(operation: Callable[..., float], *operands: float) -> float:
    try:
        return operation(*operands)
    except (ArithmeticError, ValueError):
        return math.nan
