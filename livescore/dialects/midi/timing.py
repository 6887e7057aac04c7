"""From a MIDI file's pulses to ticks."""

from bisect import bisect_right
from collections.abc import Callable, Sequence
from fractions import Fraction

from livescore.dialects.midi.chunks import Layout
from livescore.score.tempo import Tempo
from livescore.score.time import BEAT, Ticks, ticks

DEFAULT_BPM = Fraction(120)
_MICROSECONDS_PER_MINUTE = 60_000_000


def bpm_of(microseconds_per_beat: int) -> Fraction:
    """A file cannot hold 133 exactly, so take the round tempo that gives these microseconds."""
    bpm = Fraction(_MICROSECONDS_PER_MINUTE, microseconds_per_beat)
    for places in range(3):
        meant = round(bpm, places)
        if abs(_MICROSECONDS_PER_MINUTE / meant - microseconds_per_beat) < 1:
            return meant
    return bpm


def clock_of(layout: Layout, tempos: Sequence[tuple[int, Fraction]]) -> Callable[[int], Ticks]:
    """`tempos` are pulses and beats a minute, in order."""
    rate, pulses_per_beat = layout.pulses_per_second, layout.pulses_per_beat
    if rate is None:
        return lambda pulse: pulse * BEAT // pulses_per_beat
    # SMPTE pulses are real time, so a tempo only says where the beats fall.
    pulses, changes = [0], [Tempo(0, DEFAULT_BPM)]

    def clock(pulse: int) -> Ticks:
        index = bisect_right(pulses, pulse) - 1
        start, bpm, _ = changes[index]
        return start + ticks((pulse - pulses[index]) / rate * bpm / 60)

    for pulse, bpm in tempos:
        changes.append(Tempo(clock(pulse), bpm))
        pulses.append(pulse)
    return clock
