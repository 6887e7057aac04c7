"""Which port each name means, kept true as devices come and go."""

from collections.abc import Callable, Iterable, Mapping

from livescore.player.ports.builtin import ScreenOutput
from livescore.player.ports.channels import Held
from livescore.player.ports.devices import (
    VIRTUAL_PORT,
    Devices,
    Output,
    PortList,
    StillOpeningError,
)
from livescore.player.ports.names import Search, lasting, listed, matches, unaliased, why_not
from livescore.player.ports.port import Port
from livescore.player.protocol import (
    BUILTIN_PORT,
    SCREEN_PORT,
    Notice,
    PortChoice,
    PortSettings,
    Report,
    Settings,
)
from livescore.score.errors import LivescoreError

_OUR_OWN = (BUILTIN_PORT, SCREEN_PORT, VIRTUAL_PORT)


def _is_owed_releases(port: Port) -> bool:
    """A device that went with notes down is waited for, even if nothing else plays there."""
    return port.state == "lost" and port.name not in _OUR_OWN and not port.held.is_settled


class Patchbay:
    def __init__(
        self,
        settings: Settings,
        devices: Devices,
        now: Callable[[], int],
        tell: Callable[[Report], None],
        held_on: Callable[[str], Held],
        lead_ns: int,
    ) -> None:
        self.present = devices.scan()
        # Every port that has been asked for. One that is open stays so, unless it is exclusive.
        self.ports: list[Port] = []
        self.in_use: list[Port] = []
        # How much further ahead of the clock than `lead_ns` the earliest port must be served.
        self.head_start_ns = 0
        self._settings = settings
        self._port_settings = dict(settings.ports)
        self._devices = devices
        self._now = now
        self._tell = tell
        self._held_on = held_on
        self._lead_ns = lead_ns
        # The answers to names that fitted several ports.
        self._chosen: dict[str, str] = {}
        self._named: dict[str, Port] = {}
        # While nothing plays, there is time to wait for a port to open.
        self.can_wait = True
        # Asked for as the default, but still opening or still to be chosen.
        self._next_default: Port | None = None
        # A second port here is the virtual one, which doubles the first.
        self.default = self._asked_for(settings.port) if settings.port else self._choose()
        self._first_default = self.default

    @property
    def next_due_ns(self) -> int:
        return min([port.next_due_ns for port in self.ports])

    @property
    def choice(self) -> PortChoice | None:
        for port in filter(None, (self._next_default, *self.in_use)):
            if port.state == "ambiguous":
                return PortChoice(port.search.wanted, lasting(self._candidates(port)))
        is_a_stopgap = self.default is self._first_default and self.default[0].name in _OUR_OWN
        if is_a_stopgap and not self._settings.port and len(self._devices_present()) > 1:
            return PortChoice("", lasting(self._devices_present()))
        return None

    def ports_for(self, name: str) -> tuple[Port, ...]:
        """The empty name is the default."""
        return (self._port(name),) if name else self.default

    def use(self, names: Iterable[str]) -> None:
        """Beside the default, and those that are set to get clock, only these are wanted."""
        clocked = [name for name, settings in self._port_settings.items() if settings.clock_out]
        wanted = [self._port(name) for name in (*names, *clocked)]
        self.in_use = list(dict.fromkeys([*self.default, *wanted]))
        kept = (self._next_default, *self.in_use)
        self.ports = [
            p
            for p in self.ports
            if p.state == "open" or p.is_opening or _is_owed_releases(p) or p in kept
        ]
        self._named = {name: port for name, port in self._named.items() if port in self.ports}
        self.head_start_ns = self._needed_head_start_ns()

    def set_default(self, name: str | None) -> None:
        """Naming the one that is playing opens it afresh. None is the one it began with."""
        if name is None:
            self._next_default = None
            self.default = tuple(self._port(port.search.wanted) for port in self._first_default)
            self._first_default = self.default
            self._tell(Notice(f"playing to {self.default[0].name}"))
            return
        port = self._port(name)
        if port in self.default and port.name not in _OUR_OWN:
            port.disconnect()
        if port.state == "lost":
            self._connect(port)
        self._next_default = self._port(name)
        self._take_next_default()

    def choose(self, wanted: str, name: str) -> None:
        if not wanted:
            self.set_default(name)
            return
        self._chosen[wanted] = name
        if (port := self._named.pop(wanted.lower(), None)) and port.state == "ambiguous":
            port.search = Search(name)
            self._named.setdefault(name.lower(), port)
            self._reconnect(port)
            if port is self._next_default or self._port(name) is self._next_default:
                self._take_next_default()

    def set_latency(self, name: str, latency_ms: float | None) -> None:
        port = self._port(name)
        if latency_ms is None:
            latency_ms = self._settings_for(port, port.name, self._settings.ports).latency_ms
        port.configure(port.settings._replace(latency_ms=latency_ms))
        # First, so that it wins over the configuration if the port is ever opened afresh.
        self._port_settings.pop(name, None)
        self._port_settings = {name: port.settings, **self._port_settings}

    def is_up_to_date(self, present: PortList) -> bool:
        return (
            present == self.present
            and self.head_start_ns == self._needed_head_start_ns()
            and all(p.state == "open" and not (p.is_cut or self._is_spare(p)) for p in self.ports)
        )

    def update(self, present: PortList) -> None:
        self.present = present
        for port in list(self.ports):
            if port.state == "open":
                self._check(port)
            # Starting the built-in synth is too slow to try over and over for nothing.
            is_hopeless = port.state == "waiting" and port.name == BUILTIN_PORT
            is_wanted = port in self.in_use or _is_owed_releases(port)
            if port.is_opening or (port.state != "open" and is_wanted and not is_hopeless):
                self._reconnect(port)
        if self._next_default and self._next_default.state != "ambiguous":
            self._take_next_default()

    def close(self) -> None:
        for port in self.ports:
            port.release(self._now())
        for port in self.ports:
            port.close()

    def _check(self, port: Port) -> None:
        if port.name not in (*self.present.outputs, *_OUR_OWN):
            port.lose("it is no longer listed")
        elif port.is_cut:
            port.lose("its connection was cut")
        elif self._is_spare(port):
            port.disconnect()
        else:
            port.search.note_present(port.name, self.present.outputs)

    def _is_spare(self, port: Port) -> bool:
        return port not in (self._next_default, *self.in_use) and port.can_be_given_up

    def _needed_head_start_ns(self) -> int:
        needs = (
            max(0, port.ahead_ns - self._lead_ns) + port.program_lead_ns - port.latency_ns
            for port in self.in_use
        )
        return max(0, *needs)

    def _take_next_default(self) -> None:
        """A name that gives no port changes nothing, so that a typo does not stop the music."""
        port = self._next_default
        if port is None or port.is_opening:
            return
        if port.state == "open":
            self.default = (port,)
            self._tell(Notice(f"playing to {port.name}"))
        elif port not in self.default:
            self._tell(Notice(f"still playing to {self.default[0].name}"))
        self._next_default = port if port.state == "ambiguous" else None

    def _devices_present(self) -> list[str]:
        return [name for name in self.present.outputs if name not in self.present.standing]

    def _candidates(self, port: Port) -> list[str]:
        return port.search.candidates(self.present.outputs, self.present.other_output_names)

    def _asked_for(self, name: str) -> tuple[Port, ...]:
        port = self._port(name)
        if port.state == "open":
            self._tell(Notice(f"playing to {port.name}, as asked"))
        else:
            self._tell(Notice(f"waiting for {port.name}"))
        return (port,)

    def _choose(self) -> tuple[Port, ...]:
        devices = self._devices_present()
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
        wanted = self._meaning(name)
        if wanted.lower() not in self._named:
            self._connect(self._add(wanted.lower() if wanted.lower() in _OUR_OWN else wanted))
        return self._named[wanted.lower()]

    def _meaning(self, name: str) -> str:
        return unaliased(unaliased(name, self._settings.aliases), self._chosen)

    def _add(self, wanted: str) -> Port:
        port = self._named[wanted.lower()] = Port(wanted, self._tell, self._settings.too_late_ns)
        port.configure(self._settings_for(port, wanted, self._port_settings))
        self.ports.append(port)
        return port

    def _reconnect(self, port: Port) -> None:
        was_lost = port.state == "lost"
        self._connect(port)
        if port.state == "open" and port is not self._next_default:
            self._tell(Notice(f"{port.name} is {'back' if was_lost else 'here'}"))

    def _connect(self, port: Port) -> None:
        wanted, names = port.search.wanted, self.present.outputs
        found = [wanted] if wanted in _OUR_OWN else self._candidates(port)
        port.is_opening = False
        if len(found) != 1:
            if found or port.state != "lost":
                port.state = "ambiguous" if found else "waiting"
                port.complain(why_not(wanted, found, names))
            return
        name = found[0]
        if same := next((p for p in self.ports if p.name == name and p.state == "open"), None):
            self._merge(port, same)
            return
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
            return ScreenOutput(self._tell)
        return self._devices.open_output(name, waits=self.can_wait)

    def _attach(self, port: Port, name: str, output: Output) -> None:
        if not port.search.has_found:
            port.held = self._held_on(name)
            port.configure(self._settings_for(port, name, self._port_settings))
        port.search.note_present(name, self.present.outputs)
        port.connect(name, output, self._now())

    def _merge(self, port: Port, same: Port) -> None:
        """Two names for one device share a port, so that its notes are in one table."""
        self._named = {name: same if old is port else old for name, old in self._named.items()}
        self.ports.remove(port)
        if port in self.in_use and port in self.default:
            self.default = (same,)
        if port is self._next_default:
            self._next_default = same

    def _settings_for(
        self, port: Port, device: str, table: Mapping[str, PortSettings]
    ) -> PortSettings:
        names = [*self.present.outputs, *_OUR_OWN]
        for name, settings in table.items():
            wanted = self._meaning(name)
            if wanted.lower() == port.search.wanted.lower():
                return settings
            if device in matches(wanted, names, self.present.other_output_names):
                return settings
        return PortSettings()
