"""Lengths as musicians name them: figures, dots, tuplets and ties."""

from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from livescore.score.time import WHOLE_NOTE, Ticks

_TUPLET_SHARES = {1: Fraction(1), 3: Fraction(2, 3), 5: Fraction(4, 5)}
_VALUES = (1, 2, 4, 8, 16, 32, 64, 128)


class Figure(NamedTuple):
    """Value 4 is a quarter note. Tuplet 3 is three in the time of two, and 5 five in four."""

    value: int
    dots: int = 0
    tuplet: int = 1

    @property
    def length(self) -> Ticks:
        dotted = 2 - Fraction(1, 2**self.dots)
        return int(WHOLE_NOTE * dotted * _TUPLET_SHARES[self.tuplet] / self.value)


class Figures:
    """The figures of one dialect."""

    def __init__(self, shortest: int, most_dots: int, tuplets: tuple[int, ...]) -> None:
        self._tuplets = (1, *tuplets)
        values = [value for value in _VALUES if value <= shortest]
        figures = [Figure(value, 0, tuplet) for value in values for tuplet in self._tuplets]
        figures += [Figure(value, dots + 1) for value in values for dots in range(most_dots)]
        self._by_length = {figure.length: figure for figure in figures}
        self._longest_first = sorted(self._by_length.items(), reverse=True)
        self.tied = lru_cache(maxsize=4096)(self._tied)

    def named(self, length: Ticks) -> Figure | None:
        return self._by_length.get(length)

    def _tied(self, length: Ticks, most: int) -> tuple[Figure, ...]:
        """At most `most` figures that add up to `length`, longest first; else none."""
        if figure := self.named(length):
            return (figure,)
        for tuplet in self._tuplets:
            chosen: list[Figure] = []
            rest = length
            for size, figure in self._longest_first:
                if figure.tuplet == tuplet and figure.dots < 2:
                    while size <= rest and len(chosen) < most:
                        chosen.append(figure)
                        rest -= size
            if not rest:
                return tuple(chosen)
        return ()


def decimal(value: Fraction | float, places: int) -> str:
    """Rounded to `places`, with no exponent and no trailing zeros."""
    whole, part = divmod(round(value * 10**places), 10**places)
    return f"{whole}.{part:0{places}}".rstrip("0").rstrip(".")
