"""A steady beat from the unsteady pulses of another device's clock."""

from livescore.player.clock import MILLISECOND, MINUTE, SECOND

# A longer gap is a clock that has stopped, not a slow one.
LONGEST_GAP_NS = SECOND // 2

_PULSES_IN_A_BEAT = 24
# The longer the memory, the less jitter gets through, and the more a ramp is lagged.
_MEMORY = 24
_SHORTEST_PERIOD_NS = MILLISECOND
_LEAST_SURPRISE_NS = 4 * MILLISECOND
_JITTERS_IN_A_SURPRISE = 4
_SHOWN_TOLERANCE = 0.002


class PulseTracker:
    """Fits a line through the latest pulses: a least-squares fit, kept up one pulse at a time."""

    def __init__(self, bpm: float) -> None:
        # When the latest pulse was meant to arrive.
        self.at_ns = 0
        self._heard_ns = -LONGEST_GAP_NS
        # For the eye: it moves only when the tempo really has.
        self.shown_bpm = bpm
        self._period_ns = MINUTE / (bpm * _PULSES_IN_A_BEAT)
        self._mean_bpm = bpm
        self._count = 0
        self._jitter_ns = 0.0
        self._last_surprise_ns = 0.0

    @property
    def bpm(self) -> float:
        return MINUTE / (self._period_ns * _PULSES_IN_A_BEAT)

    @property
    def knows_tempo(self) -> bool:
        return self._count > 1

    def hear(self, at_ns: int, *, may_jump: bool = False) -> None:
        """Many devices restart their pulses when they start to play: that one `may_jump`."""
        gap_ns, self._heard_ns = at_ns - self._heard_ns, at_ns
        error_ns = at_ns - self.at_ns - self._period_ns
        limit_ns = max(_LEAST_SURPRISE_NS, _JITTERS_IN_A_SURPRISE * self._jitter_ns)
        surprise_ns = error_ns if abs(error_ns) > limit_ns else 0
        is_new_tempo = surprise_ns * self._last_surprise_ns > 0
        self._last_surprise_ns = surprise_ns
        if gap_ns >= LONGEST_GAP_NS:
            self.at_ns, self._count = at_ns, 1
        elif may_jump and surprise_ns:
            self.at_ns, self._last_surprise_ns = at_ns, 0
        elif self._count == 1 or is_new_tempo:
            self.at_ns, self._count, self._last_surprise_ns = at_ns, 2, 0
            self._period_ns = max(_SHORTEST_PERIOD_NS, gap_ns)
        else:
            # One pulse far from its place was held up on the way, and says little.
            self._fit(max(-limit_ns, min(limit_ns, error_ns)))
        self._jitter_ns += (min(abs(error_ns), limit_ns) - self._jitter_ns) / _MEMORY
        self._update_shown()

    def _fit(self, error_ns: float) -> None:
        self._count += 1
        n = min(self._count, _MEMORY)
        self.at_ns += round(self._period_ns + error_ns * 2 * (2 * n - 1) / (n * (n + 1)))
        self._period_ns = max(_SHORTEST_PERIOD_NS, self._period_ns + error_ns * 6 / (n * (n + 1)))

    def _update_shown(self) -> None:
        self._mean_bpm += (self.bpm - self._mean_bpm) / max(1, min(self._count / 4, _MEMORY * 2))
        is_whole = (
            abs(self._mean_bpm - round(self._mean_bpm)) < self._mean_bpm * _SHOWN_TOLERANCE / 4
        )
        if is_whole:
            self.shown_bpm = round(self._mean_bpm)
        elif abs(self._mean_bpm - self.shown_bpm) > self._mean_bpm * _SHOWN_TOLERANCE:
            self.shown_bpm = round(self._mean_bpm, 1)
