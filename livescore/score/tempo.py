"""From beats to seconds and back."""

from bisect import bisect_right
from collections.abc import Iterable, Iterator
from fractions import Fraction
from itertools import pairwise
from math import sqrt
from typing import NamedTuple

from livescore.score.time import BEAT, Ticks

_GLIDE_STEP = BEAT // 24
_MOST_STEPS_IN_A_GLIDE = 512


class Tempo(NamedTuple):
    """Quarter notes a minute. If it `glides`, seconds a beat run in a line to the next Tempo."""

    start: Ticks
    bpm: Fraction
    glides: bool = False


class TempoMap:
    """Changes in order of time, from `default_bpm`. Of several at one tick, the last holds."""

    def __init__(self, changes: Iterable[Tempo], default_bpm: Fraction) -> None:
        self._changes = [Tempo(0, default_bpm), *changes]
        self._starts = [change.start for change in self._changes]
        self._paces = [60 / float(change.bpm) for change in self._changes]
        self._slopes = [0.0] * len(self._changes)
        self._seconds = [0.0]
        for index, (this, following) in enumerate(pairwise(self._changes)):
            beats = (following.start - this.start) / BEAT
            if this.glides and beats:
                self._slopes[index] = (self._paces[index + 1] - self._paces[index]) / beats
            self._seconds.append(self._seconds_into(index, beats))

    def bpm_at(self, time: Ticks) -> Fraction:
        """The tempo last stated."""
        return self._changes[self._index_at(time)].bpm

    def seconds(self, time: Ticks) -> float:
        index = self._index_at(time)
        return self._seconds_into(index, (time - self._starts[index]) / BEAT)

    def time_at(self, seconds: float) -> Ticks:
        index = max(0, bisect_right(self._seconds, seconds) - 1)
        rest, pace = seconds - self._seconds[index], self._paces[index]
        beats = 2 * rest / (pace + sqrt(max(0, pace * pace + 2 * self._slopes[index] * rest)))
        return self._starts[index] + round(beats * BEAT)

    def steps(self) -> list[Tempo]:
        """The same map from tick 0 with glides cut into steps, for clocks and MIDI files."""
        steps: list[Tempo] = []
        for step in {step.start: step for step in self._steps()}.values():
            if not steps or step.bpm != steps[-1].bpm:
                steps.append(step)
        return steps

    def _steps(self) -> Iterator[Tempo]:
        for index, change in enumerate(self._changes):
            if not self._slopes[index]:
                yield Tempo(change.start, change.bpm)
                continue
            end = self._starts[index + 1]
            size = max(_GLIDE_STEP, (end - change.start) // _MOST_STEPS_IN_A_GLIDE)
            for start, stop in pairwise([*range(change.start, end, size), end]):
                middle = ((start + stop) / 2 - change.start) / BEAT
                yield Tempo(
                    start, Fraction(60 / (self._paces[index] + self._slopes[index] * middle))
                )

    def _index_at(self, time: Ticks) -> int:
        return max(0, bisect_right(self._starts, time) - 1)

    def _seconds_into(self, index: int, beats: float) -> float:
        return self._seconds[index] + beats * (self._paces[index] + self._slopes[index] * beats / 2)
