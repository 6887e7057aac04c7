"""Tempo marks and the opening tempo."""

import re
from fractions import Fraction

from livescore.dialects.fomus.text.marks import Mark
from livescore.dialects.fomus.text.settings import PlayStyle

DEFAULT_BPM = Fraction(120)
_WITH_NO_NUMBER = 60
_UNIT = re.compile(r"\*([0-9]{1,4})(?:/([1-9][0-9]{0,3}))?\*")


def bpm_of(mark: Mark, style: PlayStyle) -> Fraction:
    """Beats a minute. `*1/8*` in the text says that the number counts eighth notes."""
    if mark.number is None:
        return Fraction(_WITH_NO_NUMBER)
    if unit := _UNIT.search(mark.text or ""):
        return mark.number * Fraction(int(unit[1]), int(unit[2] or 1)) / style.beat
    return Fraction(mark.number)


def opening_mark(style: PlayStyle) -> Mark | None:
    if style.init_tempo or style.init_tempo_text:
        return Mark("tempo", style.init_tempo_text, style.init_tempo or None)
    return None
