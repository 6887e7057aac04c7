"""From ticks to nanoseconds. Each deadline is computed from one anchor, so none drifts."""

from math import ceil

from livescore.score.time import BEAT, Ticks

# Later than any tick and any nanosecond.
NEVER = 2**100
MILLISECOND = 10**6
SECOND = 10**9
MINUTE = 60 * SECOND
# A note that is this late has been missed, and is dropped.
TOO_LATE_NS = 100 * MILLISECOND


class Clock:
    def __init__(self, bpm: float) -> None:
        self.is_running = False
        # How far it may run before it hears again from a clock that it follows.
        self.limit: Ticks = NEVER
        self.anchor(0, 0, bpm)

    def anchor(self, time: Ticks, at_ns: int, bpm: float) -> None:
        self.anchor_time = time
        self.anchor_ns = at_ns
        self.bpm = bpm
        self._ns_per_tick = MINUTE / (bpm * BEAT)

    def start(self, time: Ticks, at_ns: int) -> None:
        self.anchor(time, at_ns, self.bpm)
        self.is_running = True

    def stop(self, time: Ticks) -> None:
        self.anchor_time = time
        self.is_running = False

    def change_tempo(self, time: Ticks, bpm: float) -> None:
        # The pivot keeps its deadline, so the change neither skips nor repeats a note.
        if self.is_running:
            self.anchor(time, self._ns_at(time), bpm)
        else:
            self.anchor(self.anchor_time, self.anchor_ns, bpm)

    def deadline_ns(self, time: Ticks) -> int:
        return self._ns_at(time) if self.is_running and time < self.limit else NEVER

    def time_at(self, at_ns: int) -> Ticks:
        """The first tick whose deadline has not passed. Many ticks round to one nanosecond."""
        if not self.is_running:
            return self.anchor_time
        elapsed = ceil((at_ns - self.anchor_ns - 0.5) / self._ns_per_tick)
        return min(self.anchor_time + elapsed, self.limit)

    def ticks_in(self, length_ns: int) -> Ticks:
        return round(length_ns / self._ns_per_tick)

    def length_ns(self, length: Ticks) -> int:
        return round(length * self._ns_per_tick)

    def _ns_at(self, time: Ticks) -> int:
        return self.anchor_ns + self.length_ns(time - self.anchor_time)
