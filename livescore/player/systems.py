"""The real MIDI systems, through RtMidi: ALSA, JACK, CoreMIDI and WinMM, whichever are up."""

import io
import os
import re
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from livescore.player.clock import SECOND
from livescore.player.ports.builtin import SpeakerOpener
from livescore.player.ports.devices import (
    VIRTUAL_PORT,
    Input,
    LinkSession,
    Output,
    Parcel,
    PortList,
)
from livescore.player.ports.names import external
from livescore.score.errors import LivescoreError

# By RtMidi's name for the system. ALSA loses parts of a longer sysex, JACK drops it, and
# WinMM holds up every port until it has gone out at 3,125 bytes a second.
_LONGEST_MESSAGES = {"alsa": 4096, "jack": 8192, "core": 65_536, "winmm": 256}
# The near ends of our own connections, which JACK and ALSA list like any other port.
_OUR_OWN_ENDS = re.compile(rf"{VIRTUAL_PORT}(-\d+)?:(in|out)\b")
_SCANS_BETWEEN_KNOCKS = 10
_MOST_CLIENTS_IN_STOCK = 5
# JACK passes messages on only once a period.
_DRAIN_SECONDS = 0.05


def list_ports() -> PortList:
    with _no_noise():
        systems = Systems()
        try:
            return systems.scan()
        finally:
            systems.close()


class _Client:
    """One RtMidi object, which is one of the system's few clients and serves one port."""

    def __init__(self, make: Callable[..., Any], api: int) -> None:
        self._faults: list[str] = []
        try:
            self.midi = make(api, VIRTUAL_PORT)
        except Exception as error:
            raise LivescoreError(str(error)) from None
        self.midi.set_error_callback(lambda _, text, faults: faults.append(text), self._faults)
        self.is_taken = False

    def call(self, action: Callable[..., Any], *arguments: object) -> Any:
        """RtMidi tells of most failures by callback, and carries on as if all were well."""
        try:
            result = action(*arguments)
        except NotImplementedError:
            raise
        except Exception as error:
            self._faults.append(str(error))
        if self._faults:
            fault = self._faults[0]
            self._faults.clear()
            raise LivescoreError(fault)
        return result

    def names(self) -> list[str]:
        # A port can vanish between being counted and being named.
        for _ in range(3):
            with suppress(LivescoreError):
                return [name or "" for name in self.call(self.midi.get_ports)]
        return []

    def release(self) -> None:
        with suppress(LivescoreError):
            self.call(self.midi.close_port)
        self.is_taken = False


class _Pool:
    """The clients for one direction of one system. They are slow to make, so they are reused."""

    def __init__(self, make: Callable[..., Any], api: int, system: str) -> None:
        self.longest_message = _LONGEST_MESSAGES[system]
        self.clients: list[_Client] = []
        self._make = make
        self._api = api
        self._is_jack = system == "jack"
        self._jack_server: int | None = None

    @property
    def has_lost_its_server(self) -> bool:
        return self._jack_server is not None and self._jack_server != _jack_server()

    def knock(self) -> None:
        """See whether the system has come up."""
        if not self.clients:
            self.stock(1)
            self._jack_server = _jack_server() if self._is_jack and self.clients else None

    def stock(self, clients: int) -> None:
        with suppress(LivescoreError):
            while len(self.clients) < clients:
                self.clients.append(_Client(self._make, self._api))

    def names(self) -> list[str]:
        return self.clients[0].names() if self.clients else []

    def open(self, name: str | None, our_end: str) -> _Client:
        """With no name, a virtual port."""
        client = self._free_client()
        try:
            if name is None:
                client.call(client.midi.open_virtual_port, our_end)
            elif name in (names := client.names()):
                client.call(client.midi.open_port, names.index(name), our_end)
            else:
                raise LivescoreError("it has gone")
        except LivescoreError:
            client.release()
            raise
        client.is_taken = True
        return client

    def _free_client(self) -> _Client:
        if all(client.is_taken for client in self.clients):
            self.clients.append(_Client(self._make, self._api))
        return next(client for client in self.clients if not client.is_taken)


class _Output:
    plays_microtones = False

    def __init__(self, client: _Client, longest_message: int) -> None:
        self.longest_message = longest_message
        self._client = client

    def send(self, parcel: Parcel, due_ns: int) -> None:
        send, data = self._client.midi.send_message, parcel.data
        # RtMidi takes no timestamp. Waiting here leaves nothing to do between deadline and call.
        while time.perf_counter_ns() < due_ns:
            pass
        self._client.call(send, data)

    def close(self, *, drains: bool = False) -> None:
        if drains:
            time.sleep(_DRAIN_SECONDS)
        self._client.release()


class _Input:
    """Polled, because closing an input while its callback runs can deadlock."""

    def __init__(self, client: _Client) -> None:
        client.midi.ignore_types(sysex=True, timing=False, active_sense=True)
        while client.midi.get_message():
            pass
        self._client = client
        self._polled_ns = self._latest_ns = time.perf_counter_ns()

    def receive(self) -> list[tuple[bytes, int]]:
        """The system times the gaps between messages more finely than polling can."""
        arrivals = []
        since_ns, self._polled_ns = self._polled_ns, time.perf_counter_ns()
        while message := self._client.midi.get_message():
            data, gap = message
            at_ns = self._latest_ns + round(gap * SECOND)
            self._latest_ns = min(self._polled_ns, max(since_ns, at_ns))
            arrivals.append((bytes(data), self._latest_ns))
        return arrivals

    def close(self) -> None:
        self._client.release()


class Systems:
    def __init__(self, *, lists_inputs: bool = True) -> None:
        self._outputs: list[_Pool] = []
        self._inputs: list[_Pool] = []
        self._speaker = SpeakerOpener()
        self._scans_to_next_knock = 0
        self._advice = _advice()
        try:
            import rtmidi
        except ImportError as error:
            self._advice = f"python-rtmidi cannot be loaded ({error}); install it to use MIDI ports"
            return
        for api in rtmidi.get_compiled_api():
            if (system := rtmidi.get_api_name(api)) in _LONGEST_MESSAGES:
                self._outputs.append(_Pool(rtmidi.MidiOut, api, system))
                if lists_inputs:
                    self._inputs.append(_Pool(rtmidi.MidiIn, api, system))

    @property
    def has_lost_jack(self) -> bool:
        """Its clients then go on listing ports and taking messages. Only a new process helps."""
        return any(pool.has_lost_its_server for pool in self._outputs)

    def prepare(self) -> None:
        """In a rig of several ports, make their clients before the music, with one to spare.

        JACK takes tens of milliseconds over each, and no other thread runs meanwhile.
        """
        for pool in self._outputs:
            pool.knock()
            if (ports := len(external(pool.names()))) > 1:
                pool.stock(min(ports + 1, _MOST_CLIENTS_IN_STOCK))

    def scan(self, *, knocks: bool = True) -> PortList:
        """Asking after a system that is down takes milliseconds; `knocks` says if there is time."""
        self._scans_to_next_knock -= 1
        if knocks and self._scans_to_next_knock < 0:
            self._scans_to_next_knock = _SCANS_BETWEEN_KNOCKS
            for pool in (*self._outputs, *self._inputs):
                pool.knock()
        is_up = any(pool.clients for pool in self._outputs)
        return PortList(
            _names(self._outputs), _names(self._inputs), None if is_up else self._advice
        )

    def open_output(self, name: str) -> Output:
        pool = _pool_with(name, self._outputs)
        return _Output(pool.open(name, "out"), pool.longest_message)

    def open_input(self, name: str) -> Input:
        return _Input(_pool_with(name, self._inputs).open(name, "in"))

    def open_virtual(self) -> Output:
        pool = next((pool for pool in self._outputs if pool.clients), None)
        if pool is None:
            raise LivescoreError(self._advice)
        try:
            return _Output(pool.open(None, VIRTUAL_PORT), pool.longest_message)
        except NotImplementedError:
            raise LivescoreError(
                "this system has no virtual ports; make one with a loopback driver such as "
                "loopMIDI, and name it with --port"
            ) from None

    def open_speaker(self, *, waits: bool) -> Output:
        return self._speaker.open(waits=waits)

    def join_link(self, bpm: float) -> LinkSession:
        try:
            import aalink
        except ImportError:
            raise LivescoreError(
                "playing without Link, which needs the aalink package; to get it, run "
                'pip install ".[link]" in the livescore folder'
            ) from None
        import asyncio

        # aalink wants an event loop at its birth, though only for callbacks, which are not used.
        async def made() -> LinkSession:
            link = aalink.Link(bpm)
            link.start_stop_sync_enabled = link.enabled = True
            session: LinkSession = link
            return session

        return asyncio.run(made())

    def close(self) -> None:
        for pool in (*self._outputs, *self._inputs):
            while pool.clients:
                pool.clients.pop().midi.delete()


def _names(pools: list[_Pool]) -> tuple[str, ...]:
    names = (name for pool in pools for name in pool.names())
    return tuple(name for name in names if name and not _OUR_OWN_ENDS.match(name))


def _pool_with(name: str, pools: list[_Pool]) -> _Pool:
    for pool in pools:
        if name in pool.names():
            return pool
    raise LivescoreError("it has gone")


def _jack_server() -> int | None:
    """Which run of the JACK server is up, told by its socket, where that is in the usual place."""
    if sys.platform != "linux":
        return None
    name = os.environ.get("JACK_DEFAULT_SERVER", "default")
    try:
        return Path(f"/dev/shm/jack_{name}_{os.getuid()}_0").stat().st_ino
    except OSError:
        return None


def _advice() -> str:
    if sys.platform == "linux":
        return "no MIDI system is up; load ALSA's sequencer (modprobe snd-seq), or start JACK"
    return "no MIDI system is up; check the system's MIDI service"


@contextmanager
def _no_noise() -> Iterator[None]:
    """ALSA and JACK complain straight to the process's standard error."""
    sys.stderr.flush()
    terminal = os.dup(2)
    with io.FileIO(os.devnull, "w") as nowhere:
        os.dup2(nowhere.fileno(), 2)
    try:
        yield
    finally:
        os.dup2(terminal, 2)
        os.close(terminal)
