"""One output: its queue, its latency, and the state of what is on the other end."""

from collections.abc import Callable
from typing import Literal

from livescore.player.clock import MILLISECOND, NEVER, SECOND, TOO_LATE_NS
from livescore.player.ports.channels import ChannelMemory, Held
from livescore.player.ports.devices import Output, Parcel
from livescore.player.ports.names import Search
from livescore.player.ports.outgoing import Outgoing
from livescore.player.ports.tuning import Tuner
from livescore.player.protocol import Notice, PortSettings
from livescore.score.errors import LivescoreError
from livescore.score.midi import (
    SYSEX,
    channel_of,
    is_choice_of_sound,
    is_clock,
    is_note_on,
    panic_messages,
)

PortState = Literal["open", "waiting", "lost", "ambiguous"]

# Longer than any message waits in an output, and shorter than the time between two scans.
_AGEING_NS = 300 * MILLISECOND
_LONGEST_FAREWELL_NS = 2 * SECOND
_SYSTEM_LANE = 16


class Port:
    """It outlives its device: while that is away, messages are remembered but go nowhere."""

    def __init__(
        self, wanted: str, tell: Callable[[Notice], None], too_late_ns: int = TOO_LATE_NS
    ) -> None:
        self.name = wanted
        self.search = Search(wanted)
        self.state: PortState = "waiting"
        self.is_opening = False
        self.connections = 0
        self.settings = PortSettings()
        self.latency_ns = self.program_lead_ns = self.ahead_ns = 0
        self.memory = ChannelMemory()
        self.tuner = Tuner(self.memory)
        self.held = Held()
        self.plays_microtones = False
        # What a device that follows our clock is doing, as far as we know.
        self.follower: Literal["unknown", "stopped", "running"] = "unknown"
        self.tap: Callable[[str, Parcel], None] | None = None
        self._output: Output | None = None
        self._tell = tell
        self._too_late_ns = too_late_ns
        self._told: set[str] = set()
        self._queue = Outgoing()
        # For each channel, and then the system: when the last thing that was sent is due.
        self._last_due_ns = [0] * (_SYSTEM_LANE + 1)
        self._aged_ns = 0

    def configure(self, settings: PortSettings) -> None:
        self.settings = settings
        self.latency_ns = round(settings.latency_ms * MILLISECOND)
        self.program_lead_ns = round(settings.program_lead_ms * MILLISECOND)
        self.tuner.configure(settings)

    def connect(self, name: str, output: Output, now_ns: int) -> None:
        """Release what was sounding when it went, and give it back its sounds."""
        self.name, self._output, self.state = name, output, "open"
        self.plays_microtones = output.plays_microtones
        self.ahead_ns, self._queue.sysex_buffer = output.ahead_ns, output.sysex_buffer
        self.follower = "unknown"
        self.connections += 1
        self._told.clear()
        self.held.doubt()
        for data in (*self.held.releases(), *self.memory.messages()):
            self.send_now(data, now_ns)

    def note_healthy(self, now_ns: int) -> None:
        """A scan has found it still there."""
        if self._output and now_ns - self._aged_ns > _AGEING_NS:
            self._aged_ns, self.ahead_ns = now_ns, self._output.ahead_ns
            self.held.age()

    def disconnect(self) -> None:
        """So as to open it afresh."""
        self._disconnect(drains=False)
        self.state = "lost"

    def lose(self, reason: str) -> None:
        self.disconnect()
        self.complain(f"lost {self.name} ({reason}); it rejoins when it is back")

    def complain(self, text: str, *, is_problem: bool = True) -> None:
        """Once, and not again on every pass or every scan."""
        if text not in self._told:
            self._told.add(text)
            self._tell(Notice(text, is_problem))

    @property
    def is_cut(self) -> bool:
        return self._output is not None and not self._output.is_connected

    @property
    def can_be_given_up(self) -> bool:
        """Another program may be waiting for it, and nothing of ours is left on it."""
        is_exclusive = self._output is not None and self._output.is_exclusive
        return is_exclusive and not self._queue.entries and self.held.is_settled

    @property
    def next_due_ns(self) -> int:
        if self._output is None:
            return self._queue.next_due_ns
        return min(self._queue.next_due_ns - self.ahead_ns, self._output.next_due_ns)

    @property
    def next_attack_ns(self) -> int:
        """The next deadline for which the player has to be awake."""
        is_sent_by_hand = self._output and self._output.is_sent_by_hand
        return self._queue.next_attack_ns if is_sent_by_hand else NEVER

    @property
    def is_busy(self) -> bool:
        return not all(is_clock(parcel.data) for _, parcel in self._queue.entries)

    def post(self, parcel: Parcel) -> None:
        due_ns = parcel.at_ns + self.latency_ns
        if self.program_lead_ns and is_choice_of_sound(parcel.data):
            self._queue.put_early(parcel, due_ns - self.program_lead_ns)
        elif self._refuses(parcel.data):
            return
        elif self._queue.has_room_for(parcel, due_ns):
            self._queue.put(parcel, due_ns)
        else:
            self.complain(
                f"a sysex was not sent: {self.name} is half a minute behind with others; "
                "send a long dump once, and not in a loop"
            )

    def send_now(self, data: bytes, now_ns: int) -> None:
        """Ahead of the queue and with no latency offset, as a hand has played it."""
        self._transmit(Parcel(now_ns, 0, data), now_ns)

    def send_due(self, now_ns: int) -> None:
        entries, until_ns = self._queue.entries, now_ns + self.ahead_ns
        while entries and entries[0][0] <= until_ns:
            due_ns, parcel = entries.popleft()
            if now_ns - due_ns < self._too_late_ns or not is_note_on(parcel.data):
                self._transmit(parcel, due_ns)
        if self._output and self._output.next_due_ns <= now_ns:
            try:
                self._output.send_waiting(now_ns)
            except LivescoreError as error:
                self.lose(str(error))

    def rush(self, now_ns: int) -> None:
        """Drop the queued notes, and send the rest at once."""
        for parcel in self._queue.take_all_that_can_hurry():
            if not is_note_on(parcel.data):
                self._transmit(parcel._replace(at_ns=now_ns), now_ns)

    def panic(self, now_ns: int) -> None:
        for data in panic_messages():
            for copy in self.tuner.spread(data):
                if self.memory.channels[channel_of(copy)].settings:
                    self.memory.remember(copy)
            self.send_now(data, now_ns)

    def release(self, now_ns: int) -> None:
        """Empty the queue, and let go of whatever is still held."""
        self.rush(now_ns)
        last_words = [parcel.data for _, parcel in self._queue.entries if is_clock(parcel.data)]
        for data in (*last_words, *self.held.releases()):
            self.send_now(data, now_ns)
        for due_ns, parcel in self._queue.entries:
            if parcel.data[0] == SYSEX and due_ns - now_ns < _LONGEST_FAREWELL_NS:
                self._transmit(parcel, due_ns)
        self._queue.entries.clear()

    def close(self) -> None:
        self._disconnect(drains=True)

    def _disconnect(self, *, drains: bool) -> None:
        output, self._output = self._output, None
        if output:
            output.close(drains=drains)

    def _refuses(self, data: bytes) -> bool:
        if self._output is None or len(data) <= self._output.longest_message:
            return False
        self.complain(
            f"a sysex of {len(data):,} bytes was not sent: {self.name} takes at most "
            f"{self._output.longest_message:,} whole; split the dump into shorter messages"
        )
        return True

    def _transmit(self, parcel: Parcel, due_ns: int) -> None:
        output, data = self._output, parcel.data
        if output is None or self._refuses(data) or not self.held.admit(data):
            return
        # What is sent in a hurry must not pass what the output already has for that channel.
        lane = data[0] & 0x0F if data[0] < SYSEX else _SYSTEM_LANE
        if self.ahead_ns and (delay_ns := self._last_due_ns[lane] - due_ns) > 0:
            parcel, due_ns = parcel._replace(at_ns=parcel.at_ns + delay_ns), due_ns + delay_ns
        self._last_due_ns[lane] = due_ns
        try:
            output.send(parcel, due_ns)
        except LivescoreError as error:
            self.lose(str(error))
        else:
            if self.tap:
                self.tap(self.name, parcel)
