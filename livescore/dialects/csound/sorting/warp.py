"""Tempo: the points of a `t` statement, between which seconds a beat move in a straight line."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import TypeAlias

from livescore.dialects.csound.text.fields import Field

DEFAULT_BPM = 60.0
_SLOWEST_BPM = 1e-9

# Beats and tempi, in pairs.
Points: TypeAlias = tuple[tuple[float, float], ...]


def tempo_points(fields: Sequence[Field]) -> Points | None:
    """None for a `t` that Csound ignores."""
    numbers = [field for field in fields if isinstance(field, float)]
    if not numbers or len(numbers) != len(fields) or len(numbers) % 2:
        return None
    beats, tempi = numbers[::2], numbers[1::2]
    if beats[0] != 0 or beats != sorted(beats) or min(tempi) < _SLOWEST_BPM:
        return None
    return tuple(zip(beats, tempi, strict=True))


class Warp:
    """Works in Csound's own floating-point beats, which `sort` must not round to ticks."""

    def __init__(self, points: Points) -> None:
        self.points = points or ((0.0, DEFAULT_BPM),)
        self._beats = [beat for beat, _ in self.points]
        self._paces = [60 / bpm for _, bpm in self.points]
        self._slopes: list[float] = []
        self._seconds = [0.0]
        for (beat, pace), (next_beat, next_pace) in pairwise(
            zip(self._beats, self._paces, strict=True)
        ):
            beats = next_beat - beat
            self._slopes.append((next_pace - pace) / beats if beats else 0.0)
            self._seconds.append(self._seconds[-1] + beats * (pace + next_pace) / 2)
        self._slopes.append(0.0)

    def seconds(self, beat: float) -> float:
        if beat < 0:
            return beat * self._paces[0]
        index = bisect_right(self._beats, beat) - 1
        past = beat - self._beats[index]
        return self._seconds[index] + past * (self._paces[index] + self._slopes[index] * past / 2)

    def seconds_of_all(self, beats: Iterable[float]) -> list[float]:
        if len(self.points) > 1:
            return [*map(self.seconds, beats)]
        pace = self._paces[0]
        return [beat * pace + 0.0 for beat in beats]

    def between(self, start: float, end: float) -> Points:
        """The points that give the same tempi from `start` to `end`, and none outside."""
        first, last = bisect_right(self._beats, start), bisect_left(self._beats, end)
        points = (self._point(first - 1, start), *self.points[first:last])
        if end > start and self._slopes[last - 1]:
            return (*points, self._point(last - 1, end))
        return points

    def _point(self, index: int, beat: float) -> tuple[float, float]:
        if beat == self._beats[index] or not self._slopes[index]:
            return beat, self.points[index][1]
        if beat == self._beats[index + 1]:
            return self.points[index + 1]
        share = (beat - self._beats[index]) / (self._beats[index + 1] - self._beats[index])
        return beat, 60 / (self._paces[index] * (1 - share) + self._paces[index + 1] * share)
