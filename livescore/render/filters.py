"""A resonant low-pass filter for each channel that has asked for one.

Two poles are run as one complex pole. Its recurrence unrolls into a running sum, so NumPy can do
a block at once while the cutoff glides from frame to frame.
"""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from livescore.render.wavetables import Samples

# How much of the way to a new setting is gone in one block.
_GLIDE = 0.5
_HIGHEST_SHARE_OF_SAMPLE_RATE = 0.42
_SILENCE = 1e-6


class FilterSetting(NamedTuple):
    """`damping` is under 1. At 0.707 there is no peak, and less makes it ring."""

    hz: float
    damping: float


class Filters:
    def __init__(self, sample_rate: int, block_frames: int) -> None:
        self._sample_rate = sample_rate
        self._ramp = np.arange(1, block_frames + 1) / block_frames
        self._wanted: dict[int, complex] = {}
        # For the channels that sound: the logarithm of the pole, and what each bus remembers.
        self._poles: dict[int, complex] = {}
        self._memories: dict[int, NDArray[np.complex128]] = {}
        # Those whose notes have so far been heard with no filter.
        self._joining: set[int] = set()

    @property
    def is_used(self) -> bool:
        return bool(self._wanted)

    @property
    def is_ringing(self) -> bool:
        return bool(self._poles)

    def adjust(self, channel: int, setting: FilterSetting, *, is_sounding: bool) -> None:
        if is_sounding and channel not in self._wanted:
            self._joining.add(channel)
        turn = 2 * np.pi * min(setting.hz / self._sample_rate, _HIGHEST_SHARE_OF_SAMPLE_RATE)
        self._wanted[channel] = turn * complex(-setting.damping, (1 - setting.damping**2) ** 0.5)

    def busy_channels(self, sounding: Iterable[int]) -> list[int]:
        return sorted(self._wanted.keys() & sounding | self._poles.keys())

    def process(self, channel: int, buses: Samples) -> Samples:
        """One block of each bus."""
        wanted = self._wanted[channel]
        before = self._poles.get(channel, wanted)
        after = before * (wanted / before) ** _GLIDE
        poles = before + (after - before) * self._ramp
        # At most e to the 450, which a double holds.
        growth = np.exp(-poles.cumsum())
        gains = np.diff(growth, prepend=1)
        memory = self._memories.get(channel, 0)
        states = ((buses * gains).cumsum(axis=1) + memory) / growth
        filtered = states.real - poles.real / poles.imag * states.imag
        if channel in self._joining:
            self._joining.remove(channel)
            filtered = buses + (filtered - buses) * np.sin(self._ramp * np.pi / 2) ** 2
        self._poles[channel], self._memories[channel] = after, states[:, -1:]
        if not buses.any() and np.abs(states[:, -1]).max() < _SILENCE:
            del self._poles[channel], self._memories[channel]
        return np.asarray(filtered, np.float32)
