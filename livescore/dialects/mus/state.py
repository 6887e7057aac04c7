"""What sticks from one line of MUS to the next."""

from collections.abc import Mapping
from fractions import Fraction
from typing import NamedTuple

from livescore.dialects.context import Block
from livescore.dialects.mus.values import Length, TempoMark
from livescore.score.source import Span
from livescore.score.time import BEAT, Exact

# MUS has no dynamics.
VELOCITY = 100


class State(NamedTuple):
    octave: int = 4
    length: Length = Length(BEAT, False, ":4")
    voice: int = 1
    tempo: TempoMark = TempoMark(Fraction(60), "60")
    time: Exact = 0
    # Only in a group that a file defines: what each `*<name>` meant where it was written.
    bindings: Mapping[Span, Block] | None = None


def rewound(state: State) -> State:
    return state._replace(time=0)


def described(state: State) -> str:
    return f"octave {state.octave}  length {state.length.text}  voice {state.voice}"


def restated(state: State) -> str:
    note = _a_pitch_in(state.octave) + state.length.text
    return rf"\tempo {state.tempo.text} \voice {state.voice} {note}"


def _a_pitch_in(octave: int) -> str:
    """Octave marks and accidentals reach octaves that have no digit, and no C that MIDI has."""
    if 0 <= octave <= 9:
        return f"c{octave}"
    shift = octave - State().octave
    if shift > 0:
        return "c" + "b" * (12 * (octave + 1) - 127) + "'" * shift
    return "c" + "#" * (-12 * (octave + 1)) + "," * -shift
