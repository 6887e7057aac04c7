"""Keeps parallel branches in step when one of them changes the tempo of all.

Where a note of so many milliseconds ends depends on every tempo change that falls inside it,
and where those fall depends on the other branches' milliseconds. So each branch is a generator
that waits for a beat or for the clock, and the earliest always goes next.
"""

from collections.abc import Generator
from fractions import Fraction
from heapq import heappop, heappush
from typing import NamedTuple, TypeAlias

from livescore.score.time import Exact, exact

# The clock counts in fractions of a tick so fine that its rounding never reaches a whole one.
_FINENESS = 10**15


class WaitForBeat(NamedTuple):
    """Wait until all that comes before `time` has been played."""

    time: Exact


class WaitForClock(NamedTuple):
    """Wait from now for an absolute length, in ticks at one beat a minute."""

    ticks: Exact


class Fork(NamedTuple):
    """Play these from `time`, and wait for the last to end."""

    time: Exact
    branches: "list[Playing]"


# It is sent the time at which each wait ends, and returns the time at which it ends itself.
Playing: TypeAlias = Generator[WaitForBeat | WaitForClock | Fork, Exact, Exact]


class _Branch:
    def __init__(self, playing: Playing, order: tuple[int, ...], parent: "_Branch | None") -> None:
        self.playing = playing
        # Its place in the text, which decides between branches that wait for one moment.
        self.order = order
        self.parent = parent
        self.has_begun = False
        self.open_branches = 0
        self.latest_end: Exact = 0

    def resume(self, time: Exact) -> WaitForBeat | WaitForClock | Fork:
        if self.has_begun:
            return self.playing.send(time)
        self.has_begun = True
        return next(self.playing)


class BranchScheduler:
    def __init__(self, bpm: Fraction) -> None:
        self.bpm = exact(bpm)
        self._anchor_time: Exact = 0
        self._anchor_clock = 0
        self._on_beat: list[tuple[Exact, tuple[int, ...], _Branch]] = []
        self._on_clock: list[tuple[int, tuple[int, ...], _Branch]] = []

    def set_tempo(self, time: Exact, bpm: Fraction) -> None:
        self._anchor_time, self._anchor_clock = time, self._clock_at(time)
        self.bpm = exact(bpm)

    def run(self, piece: Playing) -> Exact:
        """Play it through, and return the time at which it ends."""
        branch = _Branch(piece, (), None)
        now: Exact = 0
        while True:
            try:
                self._wait(branch, branch.resume(now), now)
            except StopIteration as stop:
                end: Exact = stop.value
                if not branch.parent:
                    return end
                self._join(branch.parent, end)
            now, branch = self._earliest()

    def _wait(self, branch: _Branch, wait: WaitForBeat | WaitForClock | Fork, now: Exact) -> None:
        if isinstance(wait, WaitForBeat):
            heappush(self._on_beat, (wait.time, branch.order, branch))
        elif isinstance(wait, WaitForClock):
            until = self._clock_at(now) + round(wait.ticks * _FINENESS)
            heappush(self._on_clock, (until, branch.order, branch))
        else:
            branch.open_branches = len(wait.branches)
            for number, playing in enumerate(wait.branches):
                order = (*branch.order, number)
                heappush(self._on_beat, (wait.time, order, _Branch(playing, order, branch)))

    def _join(self, parent: _Branch, end: Exact) -> None:
        parent.latest_end = max(parent.latest_end, end)
        parent.open_branches -= 1
        if not parent.open_branches:
            heappush(self._on_beat, (parent.latest_end, parent.order, parent))

    def _earliest(self) -> tuple[Exact, _Branch]:
        if self._on_clock:
            clock, order, branch = self._on_clock[0]
            time = self._time_at(clock)
            if not self._on_beat or (time, order) < self._on_beat[0][:2]:
                heappop(self._on_clock)
                return time, branch
        time, _, branch = heappop(self._on_beat)
        return time, branch

    def _clock_at(self, time: Exact) -> int:
        return self._anchor_clock + (time - self._anchor_time) * _FINENESS // self.bpm

    def _time_at(self, clock: int) -> Exact:
        elapsed = ((clock - self._anchor_clock) * self.bpm + _FINENESS // 2) // _FINENESS
        return self._anchor_time + max(elapsed, 0)
