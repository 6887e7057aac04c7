"""What the systems that are reached through RtMidi have in common."""

import re
import time
from contextlib import suppress
from typing import Any

from livescore.player.clock import MILLISECOND, SECOND
from livescore.player.ports.devices import VIRTUAL_PORT, Input, Output, Parcel, PortList
from livescore.player.systems.binding import Binding, Client, Direction
from livescore.player.systems.system import DownError, Hooks, MidiSystem
from livescore.score.errors import LivescoreError

# The near ends of livescore's connections, which JACK and ALSA list like any other port.
OUR_OWN_ENDS = re.compile(rf"{VIRTUAL_PORT}(-\d+)?:(in|out)\b")

# So that `aconnect livescore:0 SYNTH` finds the virtual port, and not a client with no ports.
_SCANNER = "scanner of livescore"
_LONGEST_SPIN_NS = 5 * MILLISECOND
_DRAIN_SECONDS = 0.05
_CALLBACK_SECONDS = 0.005


class RtMidiOutput(Output):
    is_sent_by_hand = True

    def __init__(self, system: "RtMidiSystem", client: Client) -> None:
        self.longest_message = system.longest_message
        self.is_exclusive = system.is_exclusive
        self._system = system
        self._client = client

    def send(self, parcel: Parcel, due_ns: int) -> None:
        send, data = self._client.midi.send_message, parcel.data
        if (wait_ns := due_ns - time.perf_counter_ns()) > _LONGEST_SPIN_NS:
            time.sleep((wait_ns - _LONGEST_SPIN_NS) / SECOND)
        # RtMidi takes no timestamp. Waiting here leaves nothing to do between deadline and call.
        while time.perf_counter_ns() < due_ns:
            pass
        self._client.call(send, data)

    def close(self, *, drains: bool = False) -> None:
        self._system.release(self, self._client, _DRAIN_SECONDS if drains else 0)


class RtMidiInput(Input):
    def __init__(self, system: "RtMidiSystem", client: Client, hooks: Hooks) -> None:
        super().__init__()
        self._system = system
        self._client = client
        self._hooks = hooks
        client.midi.ignore_types(sysex=True, timing=False, active_sense=True)
        client.midi.set_callback(self._hear_supriya if system.binding.is_supriya else self._hear)

    def close(self) -> None:
        self._hooks.defer(self._stop_listening)
        self._system.release(self, self._client, _CALLBACK_SECONDS)

    def _stop_listening(self) -> None:
        """Closing joins RtMidi's thread, which must not be waiting for the interpreter by then."""
        midi = self._client.midi
        with suppress(LivescoreError):
            self._client.call(midi.ignore_types, sysex=True, timing=True, active_sense=True)
            time.sleep(_CALLBACK_SECONDS)
            self._client.call(midi.cancel_callback)

    def _hear(self, event: tuple[list[int], float], _: Any = None) -> None:
        self.arrivals.append((bytes(event[0]), time.perf_counter_ns()))
        self._hooks.wake()

    def _hear_supriya(self, data: list[int], gap: float, _: Any = None) -> None:
        self._hear((data, gap))


class RtMidiSystem(MidiSystem):
    api: str
    remedy: str
    longest_message: int
    # Finds the outputs that are there even when nothing is plugged in.
    standing: re.Pattern[str]
    is_exclusive = False
    output_class = RtMidiOutput

    def __init__(self, hooks: Hooks, *, lists_inputs: bool) -> None:
        super().__init__(hooks, lists_inputs=lists_inputs)
        self.binding = Binding()
        # What is open, each with its direction, the name of its device, and that of our end.
        self._open: dict[Output | Input, tuple[Direction, str, str]] = {}
        directions: tuple[Direction, ...] = ("out", "in") if lists_inputs else ("out",)
        try:
            self._scanners = {
                way: Client(self.binding, self.api, way, _SCANNER) for way in directions
            }
        except LivescoreError:
            raise DownError(f"{self.name} is not up", self.remedy) from None

    def scan(self) -> PortList:
        outputs = self._listed("out")
        return PortList(
            outputs,
            self._listed("in") if self._lists_inputs else (),
            standing=frozenset(filter(self.standing.search, outputs)),
        )

    def open_output(self, name: str) -> Output:
        client, our_end = self._connect("out", name)
        output = self.output_class(self, client)
        self._open[output] = "out", name, our_end
        return output

    def open_input(self, name: str) -> Input:
        client, our_end = self._connect("in", name)
        opened = RtMidiInput(self, client, self._hooks)
        self._open[opened] = "in", name, our_end
        return opened

    def open_virtual(self) -> Output:
        client = Client(self.binding, self.api, "out")
        try:
            client.call(client.midi.open_virtual_port, VIRTUAL_PORT)
        except LivescoreError:
            client.close()
            raise
        return self.output_class(self, client)

    def release(self, end: Output | Input, client: Client, after_seconds: float) -> None:
        """From any thread."""

        def close() -> None:
            time.sleep(after_seconds)
            self._open.pop(end, None)
            client.close()

        self._hooks.defer(close)

    def close(self) -> None:
        while self._scanners:
            self._scanners.popitem()[1].close()

    def _names(self, direction: Direction, raw_names: list[str]) -> list[str]:
        """What each port is called here, by index."""
        return raw_names

    def _name_of_our_end(self, direction: Direction) -> str:
        return direction

    def _listed(self, direction: Direction) -> tuple[str, ...]:
        names = self._names(direction, self._scanners[direction].names())
        return tuple(name for name in names if name and not OUR_OWN_ENDS.match(name))

    def _connect(self, direction: Direction, name: str) -> tuple[Client, str]:
        client = Client(self.binding, self.api, direction)
        our_end = self._name_of_our_end(direction)
        try:
            # An index holds only for the moment.
            if name not in (names := self._names(direction, client.names())):
                raise LivescoreError("it has gone")
            self._open_port(client, names.index(name), our_end)
        except LivescoreError:
            client.close()
            raise
        return client, our_end

    def _open_port(self, client: Client, index: int, our_end: str) -> None:
        client.call(client.midi.open_port, index, our_end)
