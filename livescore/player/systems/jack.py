"""JACK, and PipeWire as JACK: one client with a port for each device, told of every change."""

import re
from collections.abc import Mapping
from contextlib import suppress
from itertools import count
from time import sleep
from typing import Any, TypeVar

from livescore.player.ports.devices import VIRTUAL_PORT, Input, Output, PortList
from livescore.player.systems.jack_cycle import Cycles, JackInput, JackOutput
from livescore.player.systems.jack_library import REMEDY, STANDING, import_jack
from livescore.player.systems.system import DownError, Hooks, MidiSystem
from livescore.player.systems.through_rtmidi import OUR_OWN_ENDS
from livescore.render.frame_clock import FrameClock
from livescore.score.errors import LivescoreError

# The clients through which a2jmidid, PipeWire and JACK itself show ALSA's ports.
_BRIDGE = re.compile("(a2j|Midi-Bridge|system|system_midi):")
# A new connection carries nothing until the graph has run with it.
_SETTLING_CYCLES = 3
# Closing kills the library's thread, and hangs if that holds a lock, as it may for a dying server.
_LAST_NOTICES_SECONDS = 1

_End = TypeVar("_End", JackOutput, JackInput)


class Jack(MidiSystem):
    name = "JACK"

    def __init__(self, hooks: Hooks, *, lists_inputs: bool) -> None:
        super().__init__(hooks, lists_inputs=lists_inputs)
        self._jack = import_jack()
        try:
            self._client = client = self._jack.Client(VIRTUAL_PORT, no_start_server=True)
        except self._jack.JackError:
            raise DownError("no JACK server is running", REMEDY) from None
        self._cycles = Cycles(client)
        # Each of our ports, with the device that it should be connected to.
        self._ends: dict[JackOutput | JackInput, str | None] = {}
        self._found = PortList()
        self._bridges: dict[str, str] = {}
        self._is_active = self._has_stopped = False
        self._has_changed = True
        client.set_process_callback(self._cycles.run)
        client.set_shutdown_callback(self._note_shutdown)
        client.set_port_registration_callback(self._note_change, only_available=False)
        client.set_port_connect_callback(self._note_change, only_available=False)
        client.set_port_rename_callback(self._note_change, only_available=False)

    def scan(self) -> PortList:
        if self._has_stopped:
            raise DownError("JACK has stopped", REMEDY)
        # Only an active client is told of changes.
        if self._has_changed or not self._is_active:
            self._has_changed = False
            try:
                self._look()
            except self._jack.JackError:
                # A port has vanished between being listed and being looked at.
                self._has_changed = True
        if self._client.samplerate != self._cycles.clock.rate:
            self._cycles.clock = FrameClock(self._client.samplerate)
        for output in self._cycles.outputs:
            output.fit_to_period()
        return self._found

    def bridges(self) -> Mapping[str, str]:
        return self._bridges

    def open_output(self, name: str) -> Output:
        port = self._register(self._client.midi_outports, "out")
        return self._connect(JackOutput(port, self._cycles, self._release), name)

    def open_input(self, name: str) -> Input:
        port = self._register(self._client.midi_inports, "in")
        return self._connect(JackInput(port, self._hooks.wake, self._release), name)

    def open_virtual(self) -> Output:
        port = self._register(self._client.midi_outports, VIRTUAL_PORT)
        return self._connect(JackOutput(port, self._cycles, self._release), None)

    def close(self) -> None:
        for end in self._ends:
            end.is_connected = False
        self._ends.clear()
        self._serve_ends()
        if self._has_stopped:
            sleep(_LAST_NOTICES_SECONDS)
        elif self._is_active:
            self._client.deactivate()
        self._client.close()

    def _note_change(self, *_: object) -> None:
        self._has_changed = True
        self._hooks.ask_for_scan()

    def _note_shutdown(self, *_: object) -> None:
        self._has_stopped = True
        self._hooks.ask_for_scan()

    def _look(self) -> None:
        ports = [p for p in self._client.get_ports(is_midi=True) if not OUR_OWN_ENDS.match(p.name)]
        outputs = tuple(port.name for port in ports if port.is_input)
        inputs = tuple(port.name for port in ports if port.is_output and self._lists_inputs)
        self._bridges = {
            port.name: " ".join([port.name, *port.aliases])
            for port in ports
            if _BRIDGE.match(port.name)
        }
        standing = (name for name in outputs if STANDING.search(self._bridges.get(name, name)))
        self._found = PortList(outputs, inputs, standing=frozenset(standing))
        for end, device in self._ends.items():
            if device and not end.port.is_connected_to(device):
                end.is_connected = False

    def _register(self, ports: Any, stem: str) -> Any:
        taken = {port.shortname for port in ports}
        names = (f"{stem}-{number}" if number > 1 else stem for number in count(1))
        try:
            # A client that only lists ports stays out of the graph, and costs it nothing.
            if not self._is_active:
                self._client.activate()
                self._is_active = self._has_changed = True
            return ports.register(next(name for name in names if name not in taken))
        except self._jack.JackError as error:
            raise LivescoreError(str(error)) from None

    def _connect(self, end: _End, device: str | None) -> _End:
        self._ends[end] = device
        self._serve_ends()
        # A port is listed a moment before its client is active and can be connected.
        self._cycles.wait(_SETTLING_CYCLES, lambda: device is None or self._try(end.port, device))
        if device and not end.port.is_connected_to(device):
            self._unregister(end, drains=False)
            raise LivescoreError("JACK will not connect to it")
        return end

    def _try(self, port: Any, device: str) -> bool:
        with suppress(self._jack.JackError, ValueError):
            if not port.is_connected_to(device):
                port.connect(device)
        return bool(port.is_connected_to(device))

    def _release(self, end: JackOutput | JackInput, drains: bool) -> None:
        self._hooks.defer(lambda: self._unregister(end, drains=drains))

    def _unregister(self, end: JackOutput | JackInput, *, drains: bool) -> None:
        if end not in self._ends or self._has_stopped:
            return
        if drains and isinstance(end, JackOutput):
            self._cycles.wait(_SETTLING_CYCLES, lambda: not end.waiting)
        del self._ends[end]
        self._serve_ends()
        # The callback may have the port in hand.
        self._cycles.wait(1)
        with suppress(self._jack.JackError):
            end.port.unregister()

    def _serve_ends(self) -> None:
        self._cycles.outputs = tuple(end for end in self._ends if isinstance(end, JackOutput))
        self._cycles.inputs = tuple(end for end in self._ends if isinstance(end, JackInput))
        self._cycles.has_output = True
