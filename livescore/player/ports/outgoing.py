"""The messages that wait for one port, in the order in which they will leave."""

from collections import deque
from collections.abc import Callable

from livescore.player.clock import NEVER, SECOND
from livescore.player.ports.devices import Parcel
from livescore.score.midi import BYTES_PER_SECOND, SYSEX, is_clock, is_note_on

# On a five-pin cable, which is the slowest that a device may be.
_BYTE_NS = SECOND // BYTES_PER_SECOND
_LONGEST_BACKLOG_NS = 30 * SECOND


class Outgoing:
    """First in, first out: an off never overtakes its on, however the latency changes."""

    def __init__(self) -> None:
        self.entries: deque[tuple[int, Parcel]] = deque()
        self.sysex_buffer: int | None = None
        # When the sysex that has been put here will all have reached the device.
        self._drained_ns = -NEVER

    @property
    def next_due_ns(self) -> int:
        return self.entries[0][0] if self.entries else NEVER

    @property
    def next_attack_ns(self) -> int:
        """The next note-on or clock message: these are the ones whose lateness is heard."""
        attacks = (due for due, p in self.entries if is_note_on(p.data) or is_clock(p.data))
        return next(attacks, NEVER)

    def has_room_for(self, parcel: Parcel, due_ns: int) -> bool:
        return parcel.data[0] != SYSEX or self._drained_ns - due_ns < _LONGEST_BACKLOG_NS

    def put(self, parcel: Parcel, due_ns: int) -> None:
        """What follows a dump waits for it, as on a cable, but the clock keeps its time."""
        if is_clock(parcel.data) and self._drained_ns > due_ns:
            self._overtake(parcel, due_ns, is_clock)
            return
        if self.entries:
            due_ns = max(due_ns, self.entries[-1][0])
        if self.sysex_buffer is not None:
            size = len(parcel.data) if parcel.data[0] == SYSEX else 0
            due_ns = max(due_ns, self._drained_ns - max(0, self.sysex_buffer - size) * _BYTE_NS)
            if size:
                self._drained_ns = max(self._drained_ns, due_ns) + size * _BYTE_NS
        self.entries.append((due_ns, parcel))

    def put_early(self, parcel: Parcel, due_ns: int) -> None:
        """It overtakes what is due later, but not a sysex, which may be a reset."""
        self._overtake(parcel, due_ns, lambda data: data[0] == SYSEX)

    def take_all_that_can_hurry(self) -> list[Parcel]:
        """The clock has to keep its time, and a dump its pace."""
        entries, self.entries = self.entries, deque()
        hurried = []
        for due_ns, parcel in entries:
            if is_clock(parcel.data) or (parcel.data[0] == SYSEX and self.sysex_buffer):
                self.entries.append((due_ns, parcel))
            else:
                hurried.append(parcel)
        return hurried

    def _overtake(self, parcel: Parcel, due_ns: int, is_barrier: Callable[[bytes], bool]) -> None:
        place = len(self.entries)
        for queued_ns, queued in reversed(self.entries):
            if queued_ns <= due_ns or is_barrier(queued.data):
                due_ns = max(due_ns, queued_ns)
                break
            place -= 1
        self.entries.insert(place, (due_ns, parcel))
