"""Which frame of a sound card goes with which instant of the system's clock."""

from collections import deque

_SECOND = 1_000_000_000
_REVIEW_NS = _SECOND // 4
_REVIEWS_OF_PHASE = 3
_REVIEWS_OF_DRIFT = 31
# A smaller error is worked off over seconds, so that no gap between two notes shows it.
_STEP_NS = 1_000_000
_SLEW_NS = 8 * _SECOND
# So late a request is no longer jitter: the device has stalled, or begun its count anew.
_LEAP_NS = 50_000_000


class FrameClock:
    """It learns from when the device asks for frames, which can be late but never early.

    The origin is the instant of frame 0. It creeps, as the card has a crystal of its own, and
    it jumps when the device loses time.
    """

    def __init__(self, rate: int) -> None:
        self.rate = rate
        self._frame_ns = _SECOND / rate
        # The origin at some instant, and its slope. One value, as another thread may read it.
        self._line = (0, -float(2**62), 0.0)
        self._earliest: deque[float] = deque(maxlen=_REVIEWS_OF_PHASE)
        self._drifts = deque([0.0] * _REVIEWS_OF_DRIFT, maxlen=_REVIEWS_OF_DRIFT)

    def observe(self, frame: int, now_ns: int) -> None:
        seen_ns = now_ns - frame * self._frame_ns
        since_ns, origin_ns, slope = self._line
        if not -_STEP_NS < seen_ns - origin_ns < _LEAP_NS:
            self._line = (now_ns, seen_ns, slope)
            self._earliest.clear()
            self._earliest.append(seen_ns)
        elif now_ns - since_ns >= _REVIEW_NS:
            self._review(now_ns)
            self._earliest.append(seen_ns)
        elif seen_ns < self._earliest[-1]:
            self._earliest[-1] = seen_ns

    def frame_at(self, instant_ns: int) -> int:
        return round((instant_ns - self._origin_at(instant_ns)) / self._frame_ns)

    def instant_of(self, frame: int) -> int:
        elapsed_ns = frame * self._frame_ns
        return round(elapsed_ns + self._origin_at(elapsed_ns + self._line[1]))

    def _origin_at(self, instant_ns: float) -> float:
        since_ns, origin_ns, slope = self._line
        return origin_ns + slope * min(instant_ns - since_ns, _SECOND)

    def _review(self, now_ns: int) -> None:
        earliest, origin_ns = self._earliest, self._origin_at(now_ns)
        error_ns = min(earliest) - origin_ns
        if len(earliest) > 1:
            self._drifts.append((earliest[-1] - earliest[-2]) / (now_ns - self._line[0]))
        # The median passes over the jumps.
        drift = sorted(self._drifts)[_REVIEWS_OF_DRIFT // 2]
        # The first guess came from one request, and so from any lateness.
        if abs(error_ns) > _STEP_NS or len(earliest) == 1:
            self._line = (now_ns, origin_ns + error_ns, drift)
        else:
            self._line = (now_ns, origin_ns, drift + error_ns / _SLEW_NS)
