"""Ramps and trills: the runs of events that one command stands for."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple

from livescore.dialects.adagio.beats import MILLISECOND, Grains
from livescore.dialects.adagio.controls import Sender
from livescore.dialects.adagio.events import TimedMessage, TimedNote
from livescore.dialects.adagio.parser import WordError
from livescore.score.source import Span

# Less than this at the end of a trill is rounding, not one more note.
_SLIVER: Grains = MILLISECOND // 1000


class Ramp(NamedTuple):
    sender: Sender
    first: list[int]
    last: list[int]
    step: Grains
    length: Grains

    @property
    def size(self) -> int:
        return max(0, (self.length - MILLISECOND) // self.step) + 1

    @property
    def differences(self) -> list[int]:
        """The parameters that differ at its two ends, of which only the first moves."""
        pairs = zip(self.first, self.last, strict=True)
        return [index for index, (first, last) in enumerate(pairs) if first != last]

    def messages(self, time: Grains, voice: int, at: Span) -> Iterator[TimedMessage]:
        values, moving = list(self.first), self.differences[:1]
        steps = self.size - 1
        for number in range(steps + 1):
            for index in moving:
                values[index] = _between(self.first[index], self.last[index], number, steps)
            yield time + number * self.step, self.sender.message(voice, values), voice, at


def _between(first: int, last: int, number: int, steps: int) -> int:
    """In 256ths cut towards zero, as the original does, so that old scores keep their values."""
    if number == steps:
        return last
    increment = abs(last - first) * 256 // steps * (1 if last > first else -1)
    return (first * 256 + number * increment) >> 8


class Trill(NamedTuple):
    pitch: int
    length: Grains
    interval: int
    each: Grains
    loudness: int

    @property
    def size(self) -> int:
        return max(0, (self.length - _SLIVER) // self.each + 1)

    def notes(self, time: Grains, voice: int, at: Span) -> Iterator[TimedNote]:
        for number in range(self.size):
            offset, pitch = number * self.each, self.pitch + number % 2 * self.interval
            length = min(self.each, self.length - offset)
            yield time + offset, length, length, pitch, self.loudness, voice, at, None


def trill_of(values: Sequence[int | Fraction]) -> Trill:
    if len(values) != len(Trill._fields):
        raise WordError(
            f"trill takes 5 parameters, not {len(values)}: pitch, length, interval, "
            "length of each note and loudness, as in trill(A5,W,2,S,Lmf)"
        )
    pitch, interval, loudness = map(round, values[::2])
    length, each = (round(milliseconds * MILLISECOND) for milliseconds in values[1::2])
    if not (0 <= pitch <= 127 and 0 <= pitch + interval <= 127):
        raise WordError(f"this trills keys {pitch} and {pitch + interval}; stay within 0 to 127")
    if not 1 <= loudness <= 127:
        raise WordError(f"no loudness {loudness}; write Lppp to Lfff, or 1 to 127")
    if each <= 0 or length < 0:
        raise WordError("a trill and its notes must take some time; give durations such as W and S")
    return Trill(pitch, length, interval, each, loudness)
