"""A place in a column of times that comes round again."""

from bisect import bisect_left
from collections.abc import Sequence

from livescore.player.clock import NEVER
from livescore.score.time import Ticks


class Cursor:
    """Stands on `starts[index]` of pass `pass_number`, which falls at `time` on the clock."""

    __slots__ = ("_cycle", "_origin", "_starts", "index", "pass_number", "time")

    def __init__(self, starts: Sequence[Ticks], cycle: Ticks | None, origin: Ticks) -> None:
        self._starts = starts
        self._cycle = cycle or NEVER
        self._origin = origin
        self.index = 0
        self.pass_number = 0
        self.time = NEVER

    def place(self, time: Ticks) -> tuple[int, Ticks]:
        """Which pass a time falls in, and how far into it."""
        return divmod(max(0, time - self._origin), self._cycle)

    def seek(self, time: Ticks) -> None:
        """Go to the first start at or after `time`."""
        if self._starts:
            self.pass_number, place = self.place(time)
            self.index = bisect_left(self._starts, place) - 1
            self.step()

    def step(self) -> None:
        self.index += 1
        if self.index == len(self._starts):
            self.index = 0
            self.pass_number += 1
        time = self._origin + self.pass_number * self._cycle + self._starts[self.index]
        self.time = time if time < NEVER // 2 else NEVER

    def move_past(self, time: Ticks) -> int | None:
        """Go beyond `time`, and return the index then in force, if the pass has had one."""
        self.seek(time + 1)
        passed = bisect_left(self._starts, self.place(time)[1] + 1)
        return passed - 1 if passed else None
