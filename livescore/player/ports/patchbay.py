"""Which port each name means, kept true as devices come and go."""

from collections.abc import Callable, Iterable

from livescore.player.clock import NEVER
from livescore.player.ports.channels import Held
from livescore.player.ports.devices import (
    VIRTUAL_PORT,
    Devices,
    Output,
    Parcel,
    PortList,
    StillOpeningError,
)
from livescore.player.ports.names import external, listed, matches, unaliased, why_not
from livescore.player.ports.port import Port
from livescore.player.protocol import (
    BUILTIN_PORT,
    SCREEN_PORT,
    Notice,
    PortSettings,
    Report,
    Settings,
    Shown,
)
from livescore.score.errors import LivescoreError
from livescore.score.midi import is_note_on

_OUR_OWN = (BUILTIN_PORT, SCREEN_PORT, VIRTUAL_PORT)


class _Screen:
    longest_message = NEVER
    plays_microtones = True

    def __init__(self, tell: Callable[[Report], None]) -> None:
        self._tell = tell

    def send(self, parcel: Parcel, due_ns: int) -> None:
        if is_note_on(parcel.data):
            self._tell(Shown(parcel.data, parcel.time))

    def close(self, *, drains: bool = False) -> None:
        """The screen is not ours to close."""


class Patchbay:
    def __init__(
        self,
        settings: Settings,
        devices: Devices,
        now: Callable[[], int],
        tell: Callable[[Report], None],
        held_on: Callable[[str], Held],
    ) -> None:
        self.present = devices.scan()
        # Every port that has been asked for. One that is open stays so, as closing takes time.
        self.ports: list[Port] = []
        self.in_use: list[Port] = []
        # How far ahead of the clock the earliest port must be served.
        self.head_start_ns = 0
        self._settings = settings
        self._port_settings = dict(settings.ports)
        self._devices = devices
        self._now = now
        self._tell = tell
        self._held_on = held_on
        self._named: dict[str, Port] = {}
        # While nothing plays, there is time to wait for a port to open.
        self.can_wait = True
        self._next_default: Port | None = None
        # A second port here is the virtual one, which doubles the first.
        self.default = self._asked_for(settings.port) if settings.port else self._choose()

    @property
    def next_due_ns(self) -> int:
        return min([port.next_due_ns for port in self.ports])

    def ports_for(self, name: str) -> tuple[Port, ...]:
        """The empty name is the default."""
        return (self._port(name),) if name else self.default

    def use(self, names: Iterable[str]) -> None:
        """Beside the default, and those that are set to get clock, only these are wanted."""
        clocked = [name for name, settings in self._port_settings.items() if settings.clock_out]
        wanted = [self._port(name) for name in (*names, *clocked)]
        self.in_use = list(dict.fromkeys([*self.default, *wanted]))
        self.ports = [
            p for p in self.ports if p.state == "open" or p.is_opening or p in self.in_use
        ]
        self._named = {name: port for name, port in self._named.items() if port in self.ports}
        self.head_start_ns = max(
            0, *(port.program_lead_ns - port.latency_ns for port in self.in_use)
        )

    def set_default(self, name: str) -> None:
        """A name that gives no port changes nothing, so that a typo does not stop the music."""
        port = self._port(name)
        self._next_default = port if port.is_opening else None
        if port.state == "open":
            self.default = (port,)
            self._tell(Notice(f"playing to {port.name}"))
        elif not port.is_opening:
            self._tell(Notice(f"still playing to {self.default[0].name}"))

    def set_latency(self, name: str, latency_ms: float) -> None:
        port = self._port(name)
        port.configure(port.settings._replace(latency_ms=latency_ms))
        # First, so that it wins over the configuration if the port is ever opened afresh.
        self._port_settings.pop(name, None)
        self._port_settings = {name: port.settings, **self._port_settings}

    def update(self, present: PortList) -> None:
        self.present = present
        for port in list(self.ports):
            if port.state == "open" and port.name not in _OUR_OWN:
                if port.name in present.outputs:
                    port.search.note_present(port.name, present.outputs)
                else:
                    port.lose("it is no longer listed")
            # Starting the built-in synth is too slow to try over and over for nothing.
            is_hopeless = port.state == "waiting" and port.name == BUILTIN_PORT
            if port.is_opening or (
                port.state != "open" and port in self.in_use and not is_hopeless
            ):
                self._reconnect(port)
        if self._next_default:
            self.set_default(self._next_default.name)

    def close(self) -> None:
        for port in self.ports:
            port.release(self._now())
        for port in self.ports:
            port.close()

    def _asked_for(self, name: str) -> tuple[Port, ...]:
        port = self._port(name)
        if port.state == "open":
            self._tell(Notice(f"playing to {port.name}, as asked"))
        else:
            self._tell(Notice(f"waiting for {port.name}"))
        return (port,)

    def _choose(self) -> tuple[Port, ...]:
        devices = external(self.present.outputs)
        if len(devices) == 1:
            port = self._port(devices[0])
            if port.state == "open":
                self._tell(Notice(f"playing to {port.name}, the only MIDI device"))
            return (port,)
        speaker, no_audio = self._try(BUILTIN_PORT)
        virtual, _ = self._try(VIRTUAL_PORT)
        beside = f" and the virtual port {VIRTUAL_PORT}" if virtual else ""
        why = "no MIDI device was found"
        if devices:
            why = f"there are several MIDI devices; choose with --port from {listed(devices)}"
        if speaker:
            self._tell(Notice(f"playing to the built-in synth{beside}, as {why}"))
            return *speaker, *virtual
        way_out = self.present.advice or (
            why if devices else "plug in a synth, or start FluidSynth"
        )
        self._tell(Notice(f"no sound ({no_audio}), so notes go to the screen{beside}: {way_out}"))
        return self._port(SCREEN_PORT), *virtual

    def _try(self, name: str) -> tuple[tuple[Port, ...], str]:
        """One of our own ports, or else the reason that there is none."""
        try:
            output = self._open(name)
        except LivescoreError as error:
            return (), str(error)
        port = self._add(name)
        self._attach(port, name, output)
        return (port,), ""

    def _port(self, name: str) -> Port:
        wanted = unaliased(name, self._settings.aliases)
        if wanted.lower() not in self._named:
            self._connect(self._add(wanted.lower() if wanted.lower() in _OUR_OWN else wanted))
        return self._named[wanted.lower()]

    def _add(self, wanted: str) -> Port:
        port = self._named[wanted.lower()] = Port(wanted, self._tell)
        port.configure(self._settings_for(port, wanted))
        self.ports.append(port)
        return port

    def _reconnect(self, port: Port) -> None:
        was_lost = port.state == "lost"
        self._connect(port)
        if port.state == "open" and port is not self._next_default:
            self._tell(Notice(f"{port.name} is {'back' if was_lost else 'here'}"))

    def _connect(self, port: Port) -> None:
        wanted, names = port.search.wanted, self.present.outputs
        found = [wanted] if wanted in _OUR_OWN else port.search.candidates(names)
        if len(found) != 1:
            if found or port.state != "lost":
                port.state = "ambiguous" if found else "waiting"
                port.complain(why_not(wanted, found, names))
            return
        name = found[0]
        if same := next((p for p in self.ports if p.name == name and p.state == "open"), None):
            self._merge(port, same)
            return
        port.is_opening = False
        try:
            output = self._open(name)
        except StillOpeningError:
            port.is_opening = True
        except LivescoreError as error:
            port.complain(f"cannot open {name}: {error} (present: {listed(names)})")
        else:
            self._attach(port, name, output)

    def _open(self, name: str) -> Output:
        if name == SCREEN_PORT:
            return _Screen(self._tell)
        if name == BUILTIN_PORT:
            return self._devices.open_speaker(waits=self.can_wait)
        if name == VIRTUAL_PORT:
            return self._devices.open_virtual()
        return self._devices.open_output(name)

    def _attach(self, port: Port, name: str, output: Output) -> None:
        if not port.search.has_found:
            port.held = self._held_on(name)
            port.configure(self._settings_for(port, name))
        port.search.note_present(name, self.present.outputs)
        port.connect(name, output, self._now())

    def _merge(self, port: Port, same: Port) -> None:
        """Two names for one device share a port, so that its notes are in one table."""
        self._named = {name: same if old is port else old for name, old in self._named.items()}
        self.ports.remove(port)
        if port in self.in_use and port in self.default:
            self.default = (same,)

    def _settings_for(self, port: Port, device: str) -> PortSettings:
        for name, settings in self._port_settings.items():
            wanted = unaliased(name, self._settings.aliases)
            if wanted.lower() == port.search.wanted.lower():
                return settings
            if device in matches(wanted, [*self.present.outputs, *_OUR_OWN]):
                return settings
        return PortSettings()
