"""One output: its queue, its latency, and the state of what is on the other end."""

from collections import deque
from collections.abc import Callable
from typing import Literal

from livescore.player.clock import MILLISECOND, NEVER, TOO_LATE_NS
from livescore.player.ports.channels import ChannelMemory, Held
from livescore.player.ports.devices import Output, Parcel
from livescore.player.ports.names import Search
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


class Port:
    """It outlives its device: while that is away, messages are remembered but go nowhere."""

    def __init__(self, wanted: str, tell: Callable[[Notice], None]) -> None:
        self.name = wanted
        self.search = Search(wanted)
        self.state: PortState = "waiting"
        self.is_opening = False
        self.connections = 0
        self.settings = PortSettings()
        self.latency_ns = self.program_lead_ns = 0
        self.memory = ChannelMemory()
        self.tuner = Tuner(self.memory)
        self.held = Held()
        self.plays_microtones = False
        # What a device that follows our clock is doing, as far as we know.
        self.follower: Literal["unknown", "stopped", "running"] = "unknown"
        self.tap: Callable[[str, Parcel], None] | None = None
        self._output: Output | None = None
        self._tell = tell
        self._told: set[str] = set()
        # First in, first out: an off never overtakes its on, however the latency changes.
        self._queue: deque[tuple[int, Parcel]] = deque()

    def configure(self, settings: PortSettings) -> None:
        self.settings = settings
        self.latency_ns = round(settings.latency_ms * MILLISECOND)
        self.program_lead_ns = round(settings.program_lead_ms * MILLISECOND)
        self.tuner.configure(settings)

    def connect(self, name: str, output: Output, now_ns: int) -> None:
        """Release what was sounding when it went, and give it back its sounds."""
        self.name, self._output, self.state = name, output, "open"
        self.plays_microtones = output.plays_microtones
        self.follower = "unknown"
        self.connections += 1
        self._told.clear()
        for data in (*self.held.releases(), *self.memory.messages()):
            self._transmit(Parcel(now_ns, 0, data), now_ns)

    def lose(self, reason: str) -> None:
        self._disconnect(drains=False)
        self.state = "lost"
        self.complain(f"lost {self.name} ({reason}); it rejoins when it is back")

    def complain(self, text: str, *, is_problem: bool = True) -> None:
        """Once, and not again on every pass or every scan."""
        if text not in self._told:
            self._told.add(text)
            self._tell(Notice(text, is_problem))

    @property
    def next_due_ns(self) -> int:
        return self._queue[0][0] if self._queue else NEVER

    @property
    def next_attack_ns(self) -> int:
        """The next note-on or clock message: these are the ones whose lateness is heard."""
        attacks = (due for due, p in self._queue if is_note_on(p.data) or is_clock(p.data))
        return next(attacks, NEVER)

    @property
    def is_busy(self) -> bool:
        return not all(is_clock(parcel.data) for _, parcel in self._queue)

    def post(self, parcel: Parcel) -> None:
        due_ns = parcel.at_ns + self.latency_ns
        if self.program_lead_ns and is_choice_of_sound(parcel.data):
            self._post_early(parcel, due_ns - self.program_lead_ns)
            return
        self._queue.append((max(due_ns, self._queue[-1][0]) if self._queue else due_ns, parcel))

    def send_now(self, data: bytes, now_ns: int) -> None:
        """Ahead of the queue and with no latency offset, as a hand has played it."""
        self._transmit(Parcel(now_ns, 0, data), now_ns)

    def send_due(self, now_ns: int) -> None:
        queue = self._queue
        while queue and queue[0][0] <= now_ns:
            due_ns, parcel = queue.popleft()
            if now_ns - due_ns < TOO_LATE_NS or not is_note_on(parcel.data):
                self._transmit(parcel, due_ns)

    def rush(self, now_ns: int) -> None:
        """Drop the queued notes and send all else at once, but let the clock keep its time."""
        waiting = list(self._queue)
        self._queue = deque(entry for entry in waiting if is_clock(entry[1].data))
        for _, parcel in waiting:
            if not is_clock(parcel.data) and not is_note_on(parcel.data):
                self._transmit(parcel._replace(at_ns=now_ns), now_ns)

    def panic(self, now_ns: int) -> None:
        for data in panic_messages():
            for copy in self.tuner.spread(data):
                if self.memory.channels[channel_of(copy)].settings:
                    self.memory.remember(copy)
            self._transmit(Parcel(now_ns, 0, data), now_ns)

    def release(self, now_ns: int) -> None:
        """Empty the queue, and let go of whatever is still held."""
        self.rush(now_ns)
        last_words = [parcel.data for _, parcel in self._queue]
        for data in (*last_words, *self.held.releases()):
            self._transmit(Parcel(now_ns, 0, data), now_ns)
        self._queue.clear()

    def close(self) -> None:
        self._disconnect(drains=True)

    def _post_early(self, parcel: Parcel, due_ns: int) -> None:
        """It overtakes what is due later, but not a sysex, which may be a reset."""
        place = len(self._queue)
        for queued_ns, queued in reversed(self._queue):
            if queued_ns <= due_ns or queued.data[0] == SYSEX:
                due_ns = max(due_ns, queued_ns)
                break
            place -= 1
        self._queue.insert(place, (due_ns, parcel))

    def _disconnect(self, *, drains: bool) -> None:
        output, self._output = self._output, None
        if output:
            output.close(drains=drains)

    def _transmit(self, parcel: Parcel, due_ns: int) -> None:
        output = self._output
        if output is None:
            return
        if len(parcel.data) > output.longest_message:
            self.complain(
                f"a sysex of {len(parcel.data):,} bytes was not sent: {self.name} takes at most "
                f"{output.longest_message:,} whole; split the dump into shorter messages"
            )
        elif self.held.admit(parcel.data):
            try:
                output.send(parcel, due_ns)
            except LivescoreError as error:
                self.held.doubt(parcel.data)
                self.lose(str(error))
            else:
                if self.tap:
                    self.tap(self.name, parcel)
