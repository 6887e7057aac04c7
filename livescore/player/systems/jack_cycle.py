"""What happens in JACK's process callback: each message is put on its own frame.

The whole graph waits while this runs, so it does little, and nothing that can block.
"""

from collections.abc import Callable
from heapq import heappop, heappush
from itertools import count
from time import perf_counter_ns, sleep
from typing import Any

from livescore.player.clock import MILLISECOND, SECOND
from livescore.player.ports.devices import Input, Output, Parcel
from livescore.player.systems.jack_library import LONGEST_MESSAGE
from livescore.render.frame_clock import FrameClock
from livescore.score.errors import LivescoreError
from livescore.score.midi import SYSEX, is_note_on

# How late the player may be with a message, and still have it land on its frame.
_MARGIN_NS = 3 * MILLISECOND
_MOST_WAITING = 100_000
_STALE_NS = SECOND
_PATIENCE_NS = SECOND
_FRAME_COUNTS = 2**32
_ACTIVE_SENSING = 0xFE
# In silence the clock is looked at only this often, as the callback is then most of our cost.
_IDLE_FRAMES = 1024


class Cycles:
    """The clock of one client, and the ports that it serves."""

    def __init__(self, client: Any) -> None:
        self.outputs: tuple[JackOutput, ...] = ()
        self.inputs: tuple[JackInput, ...] = ()
        self.clock = FrameClock(client.samplerate)
        self.period: int = client.blocksize
        self.has_output = False
        self._client = client
        self._count = 0
        self._frame = self._idle_frames = 0

    def run(self, period: int) -> None:
        self._count += 1
        if self.has_output or self.inputs or self._idle_frames >= _IDLE_FRAMES:
            self._serve(period)
        else:
            self._idle_frames += period

    def wait(self, cycles: int, until: Callable[[], bool] = lambda: True) -> None:
        """For a condition, and then for so many cycles. A stalled server is not waited out."""
        give_up_ns = perf_counter_ns() + _PATIENCE_NS
        while not until() and perf_counter_ns() < give_up_ns:
            sleep(0.002)
        last = self._count + cycles
        while self._count < last and perf_counter_ns() < give_up_ns:
            sleep(0.002)

    def _serve(self, period: int) -> None:
        now_ns = perf_counter_ns()
        self.period, self._idle_frames, self.has_output = period, 0, False
        # JACK's count wraps round in a day.
        self._frame += (self._client.last_frame_time - self._frame) % _FRAME_COUNTS
        self.clock.observe(self._frame, now_ns)
        for each in self.inputs:
            each.read(self.clock, self._frame)
        for output in self.outputs:
            if output.write(self.clock, self._frame, period, now_ns):
                self.has_output = True


class JackOutput(Output):
    longest_message = LONGEST_MESSAGE

    def __init__(
        self, port: Any, cycles: Cycles, release: Callable[["JackOutput", bool], None]
    ) -> None:
        self.port = port
        self.waiting: list[tuple[int, int, bytes]] = []
        self._cycles = cycles
        self._release = release
        self._serial_numbers = count()
        self._is_written = True
        self.fit_to_period()

    def fit_to_period(self) -> None:
        self.ahead_ns = self._cycles.period * SECOND // self._cycles.clock.rate + _MARGIN_NS

    def send(self, parcel: Parcel, due_ns: int) -> None:
        if len(self.waiting) > _MOST_WAITING:
            raise LivescoreError("JACK takes no more")
        heappush(self.waiting, (due_ns, next(self._serial_numbers), parcel.data))
        self._cycles.has_output = True

    def close(self, *, drains: bool = False) -> None:
        self._release(self, drains)

    def write(self, clock: FrameClock, first_frame: int, period: int, now_ns: int) -> bool:
        """Returns whether there is work for the next cycle."""
        if self._is_written:
            self.port.clear_buffer()
            self._is_written = False
        waiting, offset = self.waiting, 0
        while waiting and clock.frame_at(waiting[0][0]) < first_frame + period:
            due_ns, _, data = entry = heappop(waiting)
            if now_ns - due_ns > _STALE_NS and is_note_on(data):
                continue
            offset = max(offset, clock.frame_at(due_ns) - first_frame)
            try:
                self.port.write_midi_event(offset, data)
            except Exception:
                # The buffer is full. What would not fit in an empty one must not block the rest.
                if self._is_written:
                    heappush(waiting, entry)
                break
            self._is_written = True
        return self._is_written or bool(waiting)


class JackInput(Input):
    def __init__(
        self, port: Any, wake: Callable[[], None], release: Callable[["JackInput", bool], None]
    ) -> None:
        super().__init__()
        self.port = port
        self._wake = wake
        self._release = release

    def close(self) -> None:
        self._release(self, False)

    def read(self, clock: FrameClock, first_frame: int) -> None:
        has_news = False
        for offset, event in self.port.incoming_midi_events():
            data = bytes(event)
            if data and data[0] not in (SYSEX, _ACTIVE_SENSING):
                self.arrivals.append((data, clock.instant_of(first_frame + offset)))
                has_news = True
        if has_news:
            self._wake()
