"""What sticks from one line of MUS to the next."""

from collections.abc import Mapping
from fractions import Fraction
from typing import NamedTuple

from livescore.dialects.context import Block
from livescore.dialects.mus.values import Exact, Length, TempoMark
from livescore.score.source import Span
from livescore.score.time import BEAT


class State(NamedTuple):
    octave: int = 4
    length: Length = Length(BEAT, False, ":4")
    voice: int = 1
    tempo: TempoMark = TempoMark(Fraction(60), "60")
    time: Exact = 0
    # Only in a group that a file defines: what each `*<name>` meant where it was written.
    bindings: Mapping[Span, Block] | None = None
