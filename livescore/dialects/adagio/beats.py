"""Adagio keeps real time, as it can hold several tempi at once. This lays that time on beats."""

from bisect import bisect_right
from collections.abc import Callable, Iterable
from fractions import Fraction
from operator import attrgetter
from typing import NamedTuple, TypeAlias

from livescore.score.midi import PULSE_LENGTH
from livescore.score.tempo import Tempo
from livescore.score.time import BEAT, Ticks

# Real time as an integer, so fine that the rounding of millions of lengths never adds up to a tick.
Grains: TypeAlias = int

_FINENESS_BITS = 48
_TICK_AT_ONE_BPM: Grains = 2**_FINENESS_BITS
MINUTE: Grains = BEAT * _TICK_AT_ONE_BPM
MILLISECOND: Grains = MINUTE // 60_000


class ClockChange(NamedTuple):
    """From `time` on, beats come at `bpm`."""

    time: Grains
    bpm: Fraction


def grains(time: Ticks, bpm: Fraction) -> Grains:
    return time * _TICK_AT_ONE_BPM * bpm.denominator // bpm.numerator


class BeatMap:
    """Beats at `opening_bpm` until the first clock. Of several clocks at one time the last holds.

    With `on_pulses`, each later change moves to the nearest pulse of MIDI clock.
    """

    def __init__(
        self, opening_bpm: Fraction, clocks: Iterable[ClockChange] = (), *, on_pulses: bool = True
    ) -> None:
        self.tempo_of: dict[ClockChange, Tempo] = {}
        self._times: list[Grains] = []
        self._bpms: list[Fraction] = []
        self._lines: list[tuple[Grains, Ticks, int, int]] = []
        self._extend(0, 0, opening_bpm)
        for clock in sorted(clocks, key=attrgetter("time")):
            time, tick = clock.time, self.tick(clock.time)
            if on_pulses and self.tempo_of:
                time, tick = self._nearest_pulse(tick)
            self._extend(time, tick, clock.bpm)
            self.tempo_of[clock] = Tempo(tick, clock.bpm)

    def tick(self, time: Grains) -> Ticks:
        since, first, numerator, denominator = self._lines[bisect_right(self._times, time) - 1]
        return first + ((time - since) * numerator + (denominator >> 1)) // denominator

    def quickest_tick(self) -> Callable[[Grains], Ticks]:
        """`tick`, without its search and its division where one whole tempo holds throughout."""
        bpm, half_tick = self._bpms[0].numerator, _TICK_AT_ONE_BPM // 2
        if any(each != bpm for each in self._bpms):
            return self.tick
        return lambda time: (time * bpm + half_tick) >> _FINENESS_BITS

    def bpm_at(self, time: Grains) -> Fraction:
        return self._bpms[bisect_right(self._times, time) - 1]

    def _extend(self, time: Grains, tick: Ticks, bpm: Fraction) -> None:
        self._times.append(time)
        self._bpms.append(bpm)
        self._lines.append((time, tick, bpm.numerator, bpm.denominator * _TICK_AT_ONE_BPM))

    def _nearest_pulse(self, tick: Ticks) -> tuple[Grains, Ticks]:
        since, first, _, _ = self._lines[-1]
        pulses = max(0, (tick - first + PULSE_LENGTH // 2) // PULSE_LENGTH)
        later = pulses * PULSE_LENGTH
        return since + grains(later, self._bpms[-1]), first + later
