"""Who says when the clock starts and stops. Here it is the performer alone."""

from typing import Literal

from livescore.player.clock import NEVER
from livescore.player.playing.transport import Transport
from livescore.player.protocol import Change, PlayOnce


class Sync:
    """The clock runs while there is something to play, or other gear to keep going."""

    name: Literal["internal", "clock in", "link"] = "internal"

    def __init__(self, transport: Transport) -> None:
        self.peers = 0
        self._transport = transport
        # How much later than an outside clock ours runs.
        self._nudged_ns = 0

    @property
    def next_poll_ns(self) -> int:
        return NEVER

    @property
    def timing(self) -> tuple[float, int, int]:
        """A status's tempo and anchor."""
        clock = self._transport.clock
        return clock.bpm, clock.anchor_time, clock.anchor_ns

    def allows_tempo(self, command: Change | PlayOnce) -> bool:
        """Whether the tempo that comes with this command may move the clock."""
        return True

    def begin(self, now_ns: int) -> None:
        """There is music to play, and the clock is at rest."""
        self._transport.start(now_ns + self._transport.reach_ns)

    def end(self, now_ns: int) -> None:
        """Nothing is left to play."""
        if self._transport.is_paused or not self._transport.clock_out.ports:
            self._transport.rewind(now_ns)

    def pause(self, now_ns: int) -> None:
        self._transport.pause(now_ns)

    def resume(self, now_ns: int) -> None:
        if self._transport.is_paused:
            self.begin(now_ns)

    def nudge(self, later_ns: int, now_ns: int) -> None:
        self._nudged_ns += later_ns
        self._transport.shift(later_ns, now_ns)

    def carry_on(self, now_ns: int) -> None:
        """The transport has been set to where a player that died had got to."""

    def poll(self, now_ns: int) -> None:
        """Hear from the outside, if there is one."""

    def close(self) -> None:
        """Leave the outside, if there is one."""
