"""The synth played live: messages timed by the system's clock, frames asked for by a device."""

from collections import deque
from threading import Lock

import numpy as np

from livescore.render.frame_clock import FrameClock
from livescore.render.speaker import NO_PITCH
from livescore.render.synth import Synth
from livescore.render.wavetables import Samples

# How much sound is kept ready. It covers a device period, and a block that is slow to make.
_AHEAD_SECONDS = 0.015
# From when a message is due to when the device is handed its first sample. It covers what is
# kept ready, two blocks of the synth, and 10 ms for a message that is sent late.
LATENCY_NS = 35_000_000

_CLOSING_SECONDS = 0.4


class Stream:
    """One thread appends to `messages`, one calls `work_ahead`, and the device's calls `pull`."""

    def __init__(self, sample_rate: int) -> None:
        self.messages: deque[tuple[int, float, bytes]] = deque()
        self.frames_played = 0
        self._synth = Synth(sample_rate)
        self._clock = FrameClock(sample_rate)
        self._blocks: deque[Samples] = deque()
        self._frames_made = 0
        self._making = Lock()
        self._rest: Samples = np.zeros((0, 2), np.float32)
        self._ahead_frames = round(_AHEAD_SECONDS * sample_rate)
        self._closing_frames = round(_CLOSING_SECONDS * sample_rate)
        self._last_frame: int | None = None

    @property
    def has_ended(self) -> bool:
        if self._last_frame is None:
            return False
        is_drained = not any(block.any() for block in tuple(self._blocks))
        is_idle = self._synth.is_silent and not self.messages and is_drained
        return is_idle or self.frames_played >= self._last_frame

    def close(self) -> None:
        """Fade out from here."""
        self._last_frame = self.frames_played + self._closing_frames

    def work_ahead(self) -> None:
        """A JACK period can be shorter than a busy block takes, so `pull` should only copy."""
        self._make_until(self.frames_played + self._ahead_frames)

    def pull(self, frames: int, now_ns: int) -> Samples:
        self._clock.observe(self.frames_played, now_ns)
        self._make_until(self.frames_played + frames)
        while len(self._rest) < frames:
            self._rest = np.concatenate((self._rest, self._blocks.popleft()))
        samples, self._rest = self._rest[:frames], self._rest[frames:]
        if self._last_frame is not None:
            left = self._last_frame - self.frames_played - np.arange(frames)
            samples *= np.clip(left / self._closing_frames, 0, 1)[:, None] ** 2
        self.frames_played += frames
        return samples

    def _make_until(self, frame: int) -> None:
        while self._frames_made < frame:
            with self._making:
                # The other thread may have made it meanwhile.
                if self._frames_made < frame:
                    self._deliver()
                    self._blocks.append(self._synth.next_block())
                    self._frames_made += self._synth.block_frames

    def _deliver(self) -> None:
        synth = self._synth
        while self.messages:
            due_ns, pitch, data = self.messages[0]
            frame = self._clock.frame_at(due_ns + LATENCY_NS) - synth.block_frames
            if frame >= synth.horizon:
                return
            self.messages.popleft()
            if pitch == NO_PITCH:
                synth.send(frame, data)
            else:
                synth.strike(frame, (data[0] & 0x0F) + 1, pitch, data[2])
