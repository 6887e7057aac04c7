"""FOMUS's numbers (3, 1.5, 3/4, 1+1/2, 5-1/4), kept as ints wherever they are whole."""

from fractions import Fraction
from functools import lru_cache

from livescore.dialects.fomus.text.scanner import UnplacedError
from livescore.dialects.fomus.tokens import NUMBER
from livescore.score.limits import MAX_DIGITS
from livescore.score.time import BEAT, Exact, exact

_FINEST = 10**9
_LARGEST = 10**MAX_DIGITS


def ratio_of(digits: str) -> tuple[int, int]:
    if len(digits) > MAX_DIGITS:
        raise UnplacedError(f"a number has at most {MAX_DIGITS} digits; shorten it")
    above, _, below = digits.partition("/")
    if not below:
        whole, _, decimals = digits.partition(".")
        return int(whole + decimals), 10 ** len(decimals)
    if not (denominator := int(below)):
        raise UnplacedError(f"{digits} divides by zero; put a number from 1 under the stroke")
    whole, sign, numerator = above.partition("+" if "+" in above else "-")
    return int(whole) * denominator + int(sign + numerator) if sign else int(whole), denominator


def number_of(digits: str) -> Exact:
    numerator, denominator = ratio_of(digits)
    return numerator if denominator == 1 else tidy(Fraction(numerator, denominator))


def signed_number(text: str) -> Exact | None:
    digits = text[1:] if text.startswith(("+", "-")) else text
    if not NUMBER.fullmatch(digits):
        return None
    return -number_of(digits) if text.startswith("-") else number_of(digits)


def ticks_of(digits: str) -> Exact:
    """Times seldom repeat, but what follows their whole beats does, and is remembered."""
    whole, sign, part = digits.partition("." if "." in digits else "+")
    if not whole.isdigit() or len(digits) > MAX_DIGITS:
        return _ticks_of(digits)
    return int(whole) * BEAT + (_ticks_of(sign + part if sign == "." else part) if part else 0)


@lru_cache(maxsize=4096)
def _ticks_of(digits: str) -> Exact:
    """A ratio is exact. A decimal is a rounded figure already, and takes the nearest tick."""
    numerator, denominator = ratio_of(digits)
    whole, rest = divmod(numerator * BEAT, denominator)
    if not rest:
        return whole
    if "." in digits:
        return whole + (2 * rest >= denominator)
    return tidy(Fraction(numerator * BEAT, denominator))


def tidy(value: Exact) -> Exact:
    """Stop a long run of arithmetic from breeding ever longer numbers."""
    if not -_LARGEST < value < _LARGEST:
        raise UnplacedError(f"this comes to more than {MAX_DIGITS} digits; make it smaller")
    if value.denominator > _FINEST:
        value = Fraction(value).limit_denominator(_FINEST)
    return exact(value)


def spelt(value: Exact | float) -> str:
    """As FOMUS would have it written: 1+1/2, or 2.083 where that is shorter."""
    exact = Fraction(value).limit_denominator(10**12)
    whole, part = divmod(abs(exact), 1)
    sign = "-" if exact < 0 else ""
    if not part:
        return f"{sign}{whole}"
    if part.denominator > 64 and not 10**10 % part.denominator:
        return f"{sign}{whole}.{int(part * 10**10):010}".rstrip("0")
    return f"{sign}{whole}+{part}" if whole else f"{sign}{part}"


def in_beats(time: Exact) -> str:
    return spelt(Fraction(time, BEAT))
