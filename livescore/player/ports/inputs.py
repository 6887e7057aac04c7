"""The input ports: a keyboard, and a clock to follow. Like outputs, they may come and go."""

from collections.abc import Callable, Sequence

from livescore.player.clock import MILLISECOND, NEVER, Clock
from livescore.player.ports.devices import Devices, Input
from livescore.player.ports.names import Search, unaliased, why_not
from livescore.player.protocol import Heard, Notice, Report, Settings
from livescore.score.errors import LivescoreError
from livescore.score.midi import SYSEX

_CLOCK_POLL_NS = MILLISECOND
_KEYBOARD_POLL_NS = 2 * MILLISECOND


class _Inlet:
    def __init__(self, wanted: str, devices: Devices, tell: Callable[[Notice], None]) -> None:
        self.next_poll_ns = NEVER
        self._search = Search(wanted)
        self._devices = devices
        self._tell = tell
        self._name = wanted
        self._input: Input | None = None
        self._listeners: list[Callable[[bytes, int], None]] = []
        self._interval_ns = NEVER
        self._last_complaint = ""

    def add_listener(self, listener: Callable[[bytes, int], None], within_ns: int) -> None:
        self._listeners.append(listener)
        self._interval_ns = min(self._interval_ns, within_ns)

    def update(self, names: Sequence[str], now_ns: int) -> None:
        if self._input and self._name not in names:
            self.close()
            self._complain(f"lost the input {self._name}; it is heard again when it is back")
        if not self._input:
            self._connect(names, now_ns)
        if self._input:
            self._search.note_present(self._name, names)

    def poll(self, now_ns: int) -> None:
        if self._input and now_ns >= self.next_poll_ns:
            self.next_poll_ns = now_ns + self._interval_ns
            for data, at_ns in self._input.receive():
                for listener in self._listeners:
                    listener(data, at_ns)

    def close(self) -> None:
        if self._input:
            self._input.close()
        self._input, self.next_poll_ns = None, NEVER

    def _connect(self, names: Sequence[str], now_ns: int) -> None:
        found = self._search.candidates(names)
        if len(found) != 1:
            if found or not self._search.has_found:
                self._complain(
                    f"waiting for an input: {why_not(self._search.wanted, found, names)}"
                )
            return
        try:
            self._input = self._devices.open_input(found[0])
        except LivescoreError as error:
            self._complain(f"cannot open {found[0]}: {error}")
        else:
            self._name, self.next_poll_ns, self._last_complaint = found[0], now_ns, ""
            self._tell(Notice(f"listening to {self._name}"))

    def _complain(self, text: str) -> None:
        if text != self._last_complaint:
            self._last_complaint = text
            self._tell(Notice(text, is_problem=True))


class Inputs:
    def __init__(
        self, settings: Settings, devices: Devices, clock: Clock, tell: Callable[[Report], None]
    ) -> None:
        self._aliases = settings.aliases
        self._devices = devices
        self._clock = clock
        self._tell = tell
        self._inlets: dict[str, _Inlet] = {}
        self._keyboard = self._inlet(settings.input_port) if settings.input_port else None
        self.listen_to_keyboard(self._hear_keyboard)

    @property
    def next_poll_ns(self) -> int:
        return min([NEVER, *[inlet.next_poll_ns for inlet in self._inlets.values()]])

    @property
    def has_keyboard(self) -> bool:
        return bool(self._keyboard and self._keyboard.next_poll_ns < NEVER)

    def listen_to_keyboard(self, listener: Callable[[bytes, int], None]) -> None:
        if self._keyboard:
            self._keyboard.add_listener(listener, _KEYBOARD_POLL_NS)

    def listen_for_clock(self, name: str, listener: Callable[[bytes, int], None]) -> None:
        self._inlet(name).add_listener(listener, _CLOCK_POLL_NS)

    def update(self, names: Sequence[str], now_ns: int) -> None:
        for inlet in self._inlets.values():
            inlet.update(names, now_ns)

    def poll(self, now_ns: int) -> None:
        for inlet in self._inlets.values():
            inlet.poll(now_ns)

    def close(self) -> None:
        for inlet in self._inlets.values():
            inlet.close()

    def _inlet(self, name: str) -> _Inlet:
        """Shared by name, as Windows lets a port be opened only once."""
        wanted = unaliased(name, self._aliases)
        return self._inlets.setdefault(wanted.lower(), _Inlet(wanted, self._devices, self._tell))

    def _hear_keyboard(self, data: bytes, at_ns: int) -> None:
        if data[0] < SYSEX:
            time = self._clock.time_at(at_ns) if self._clock.is_running else None
            self._tell(Heard(data, at_ns, time))
