"""The input ports: a keyboard, and a clock to follow. Like outputs, they may come and go."""

from collections.abc import Callable

from livescore.player.clock import NEVER, Clock
from livescore.player.ports.devices import Devices, Input, PortList, StillOpeningError
from livescore.player.ports.names import Search, lasting, matches, unaliased, why_not
from livescore.player.protocol import Heard, Notice, PortChoice, Report, Settings
from livescore.score.errors import LivescoreError
from livescore.score.midi import SYSEX


class _Inlet:
    """One wanted input. It outlives its device."""

    def __init__(self, wanted: str, tell: Callable[[Notice], None]) -> None:
        self.search = Search(wanted)
        self.name = wanted
        self.input: Input | None = None
        self.listeners: list[Callable[[bytes, int], None]] = []
        self.choice: PortChoice | None = None
        self._tell = tell
        self._last_complaint = ""

    @property
    def next_arrival_ns(self) -> int:
        return self.input.arrivals[0][1] if self.input and self.input.arrivals else NEVER

    def deliver(self, now_ns: int) -> None:
        while self.input and self.next_arrival_ns <= now_ns:
            data, at_ns = self.input.arrivals.popleft()
            for listener in self.listeners:
                listener(data, at_ns)

    def check(self, present: PortList) -> None:
        if self.input and not (self.input.is_connected and self.name in present.inputs):
            self.close()
            self.complain(f"lost the input {self.name}; it is heard again when it is back")
        if self.input:
            self.search.note_present(self.name, present.inputs)

    def find(self, present: PortList) -> str | None:
        found = self.search.candidates(present.inputs, present.other_input_names)
        wanted = self.search.wanted
        self.choice = PortChoice(wanted, lasting(found), is_input=True) if found[1:] else None
        if len(found) == 1:
            return found[0]
        if found or not self.search.has_found:
            self.complain(f"waiting for an input: {why_not(wanted, found, present.inputs)}")
        return None

    def connect(self, name: str, opened: Input, present: PortList) -> None:
        self.name, self.input, self._last_complaint = name, opened, ""
        self.search.note_present(name, present.inputs)
        self._tell(Notice(f"listening to {name}"))

    def close(self) -> None:
        if self.input:
            self.input.close()
        self.input = None

    def complain(self, text: str) -> None:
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
        self._inlets: list[_Inlet] = []
        self._keyboard = self._inlet(settings.input_port) if settings.input_port else None
        self.listen_to_keyboard(self._hear_keyboard)

    @property
    def next_arrival_ns(self) -> int:
        return min([NEVER, *[inlet.next_arrival_ns for inlet in self._inlets]])

    @property
    def keyboard(self) -> Input | None:
        return self._keyboard.input if self._keyboard else None

    @property
    def choice(self) -> PortChoice | None:
        return next((inlet.choice for inlet in self._inlets if inlet.choice), None)

    def listen_to_keyboard(self, listener: Callable[[bytes, int], None]) -> None:
        if self._keyboard:
            self._keyboard.listeners.append(listener)

    def listen_for_clock(self, name: str, listener: Callable[[bytes, int], None]) -> None:
        self._inlet(name).listeners.append(listener)

    def choose(self, wanted: str, name: str) -> None:
        for inlet in self._inlets:
            if inlet.choice and inlet.choice.wanted.lower() == wanted.lower():
                inlet.search = Search(name)

    def disconnect(self, wanted: str) -> None:
        """So that they are opened afresh, as not every system tells when one has gone deaf."""
        for inlet in self._inlets:
            if matches(unaliased(wanted, self._aliases), [inlet.name]):
                inlet.close()

    def update(self, present: PortList, *, waits: bool) -> None:
        for inlet in list(self._inlets):
            inlet.check(present)
            if not inlet.input and (name := inlet.find(present)):
                self._connect(inlet, name, present, waits)

    def deliver(self, now_ns: int) -> None:
        for inlet in self._inlets:
            inlet.deliver(now_ns)

    def close(self) -> None:
        for inlet in self._inlets:
            inlet.close()

    def _inlet(self, name: str) -> _Inlet:
        self._inlets.append(_Inlet(unaliased(name, self._aliases), self._tell))
        return self._inlets[-1]

    def _connect(self, inlet: _Inlet, name: str, present: PortList, waits: bool) -> None:
        """A device is opened once however it was spelt, which is all that Windows allows."""
        if same := next((each for each in self._inlets if each.input and each.name == name), None):
            same.listeners += inlet.listeners
            self._inlets.remove(inlet)
            self._keyboard = same if self._keyboard is inlet else self._keyboard
            return
        try:
            inlet.connect(name, self._devices.open_input(name, waits=waits), present)
        except StillOpeningError:
            return
        except LivescoreError as error:
            inlet.complain(f"cannot open {name}: {error}")

    def _hear_keyboard(self, data: bytes, at_ns: int) -> None:
        if data[0] < SYSEX:
            time = self._clock.time_at(at_ns) if self._clock.is_running else None
            self._tell(Heard(data, at_ns, time))
