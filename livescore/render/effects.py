"""What the whole mix passes through: a small room, then a limiter."""

import numpy as np

from livescore.render.wavetables import Samples

CEILING = 0.95

_LINES = 16
_SHORTEST_ECHO_SECONDS = 0.013
_LONGEST_ECHO_SECONDS = 0.083
_REVERB_SECONDS = 1.3
_RECOVERY_PER_BLOCK = 0.02


class Reverb:
    """A feedback delay network. No line is shorter than a block, so a block is one step."""

    def __init__(self, sample_rate: int, block_frames: int) -> None:
        seconds = np.geomspace(_SHORTEST_ECHO_SECONDS, _LONGEST_ECHO_SECONDS, _LINES)
        delays = (seconds * sample_rate).astype(int) | 1
        self._size = (int(delays[-1]) // block_frames + 2) * block_frames
        self._lines = np.zeros((_LINES, self._size), np.float32)
        self._taps = np.arange(-1, block_frames) - delays[:, None]
        self._line_starts = np.arange(_LINES)[:, None] * self._size
        self._cursor = 0
        pair = np.array([[1, 1], [1, -1]])
        hadamard = np.kron(np.kron(pair, pair), np.kron(pair, pair)) / 4
        signs = np.random.default_rng(1).choice([-1, 1], (2, _LINES, 1))
        losses = 10 ** (-3 * seconds / _REVERB_SECONDS)
        self._feedback = (signs[0] * hadamard * losses).astype(np.float32)
        self._inputs = (signs[1] / 4).astype(np.float32)
        self._outputs = hadamard[[5, 10]].astype(np.float32)
        self._tail_frames = round(_REVERB_SECONDS * sample_rate)
        self._frames_left = 0

    @property
    def is_ringing(self) -> bool:
        return self._frames_left > 0

    def process(self, send: Samples) -> Samples:
        frames = len(send)
        self._frames_left = self._tail_frames if send.any() else self._frames_left - frames
        if not self.is_ringing:
            self._lines.fill(0)
        taps = self._lines.take((self._taps + self._cursor) % self._size + self._line_starts)
        # Averaging neighbours dulls each echo a little, as walls do.
        echoes = 0.6 * taps[:, 1:] + 0.4 * taps[:, :-1]
        written = self._feedback @ echoes + self._inputs * send
        self._lines[:, self._cursor : self._cursor + frames] = written
        self._cursor = (self._cursor + frames) % self._size
        return np.asarray(self._outputs @ echoes)


class Limiter:
    """Holds each block back until it has seen the next, and turns down smoothly before a peak."""

    def __init__(self, block_frames: int) -> None:
        self._ramp = np.arange(1, block_frames + 1, dtype=np.float32) / block_frames
        self._held: Samples = np.zeros((2, block_frames), np.float32)
        self._held_peak = 0.0
        self._gain = 1.0

    @property
    def holds_sound(self) -> bool:
        return self._held_peak > 0

    def process(self, block: Samples) -> Samples:
        peak = float(np.abs(block).max())
        recovered = self._gain + (1 - self._gain) * _RECOVERY_PER_BLOCK
        gain = min(recovered, CEILING / max(peak, self._held_peak, CEILING))
        limited = self._held * (self._gain + (gain - self._gain) * self._ramp)
        self._held, self._held_peak, self._gain = block, peak, gain
        return np.asarray(limited)
