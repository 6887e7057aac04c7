"""Musical time, counted in whole ticks so that it is both exact and quick."""

from fractions import Fraction
from typing import TypeAlias

Ticks: TypeAlias = int
# A Fraction only where it has to be, as whole numbers are far quicker.
Exact: TypeAlias = int | Fraction

# One quarter note. Every tuplet up to 16, every dotted figure, the usual MIDI file resolutions
# and a millisecond at any whole tempo are each a whole number of ticks.
BEAT: Ticks = 2**10 * 3**3 * 5**4 * 7 * 11 * 13
WHOLE_NOTE: Ticks = 4 * BEAT


def ticks(beats: Fraction | float) -> Ticks:
    """The nearest tick. Convert positions rather than lengths, so that errors never add up."""
    return round(beats * BEAT)


def exact(number: Exact) -> Exact:
    return number.numerator if number.denominator == 1 else number


def dotted(dots: int) -> Fraction:
    """What this many dots multiply a length by."""
    return 2 - Fraction(1, 2**dots)


def tidied(time: float) -> Ticks:
    """A time worked out from seconds, less the float error that would spoil a triplet or a bar."""
    grid = BEAT // 6720
    nearest = round(time / grid) * grid
    return nearest if abs(nearest - time) < 100 else round(time)


def round_up(time: Ticks, unit: Ticks) -> Ticks:
    return -(-time // unit) * unit


def swung(time: Ticks, share: Fraction, step: Ticks) -> Ticks:
    """Bend time so that the first of each pair of steps takes `share` of the pair."""
    offset = time % (2 * step)
    middle = 2 * step * share.numerator // share.denominator
    if offset <= step:
        return time - offset + offset * middle // step
    return time - offset + middle + (offset - step) * (2 * step - middle) // step
