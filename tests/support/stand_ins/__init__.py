"""CoreMIDI and WinMM as RtMidi's source has them, for the real command to play to.

The command finds `modules/rtmidi.py` in place of the real one, and that passes each call on to
here.
"""

import os
import threading
import time
from collections import deque
from contextlib import suppress
from multiprocessing.connection import Client, Listener
from pathlib import Path

from tests.support.traffic import Arrival, Traffic


class DriverError(Exception):
    pass


class Device(Traffic):
    """It has one input and one output. Each plugging-in makes a new one."""

    def __init__(self, name):
        super().__init__()
        self.name = name
        self.is_plugged = True
        self.is_held_by_another_program = False
        self.clients = []

    def send(self, data):
        for client in self.clients:
            client.queue.append((list(data), 0.0))

    @property
    def is_listened_to(self):
        return any(client.is_input for client in self.clients)


class _Client:
    def __init__(self, is_input):
        self.is_input = is_input
        self.device = None
        self.queue = deque()
        # Why any further use of it would crash.
        self.ruin = None


class _Session:
    """What RtMidi knows in one process."""

    def __init__(self, system):
        self._system = system
        self._clients = {}
        self._thread = None

    def call(self, number, thread, function, arguments):
        self._thread = thread
        if function == "create":
            self._clients[number] = _Client(*arguments)
            return self.create()
        client = self._clients[number]
        if client.ruin:
            self._system.crashes.append(f"{function} after {client.ruin}")
            return None
        return getattr(self, function)(client, *arguments)

    def end(self):
        for client in self._clients.values():
            _Session.close_port(self, client)

    def create(self):
        pass

    def listed(self):
        return self._system.devices

    def get_port_count(self, client):
        return len(self.listed())

    def get_port_name(self, client, index):
        return self._device_at(index).name.encode()

    def open_port(self, client, index):
        if client.device:
            raise DriverError("openPort: a valid connection already exists!")
        client.device = self._device_at(index)
        client.device.clients.append(client)

    def close_port(self, client):
        if client.device:
            client.device.clients.remove(client)
        client.device = None

    def send_message(self, client, data):
        if client.device and not client.device.is_plugged:
            raise DriverError("sendMessage: error sending MIDI message.")
        if client.device:
            client.device.arrivals.append(Arrival(time.perf_counter_ns(), data))

    def ignore_types(self, client):
        pass

    def cancel_callback(self, client):
        pass

    def get_message(self, client):
        return client.queue.popleft() if client.queue else None

    def delete(self, client):
        self.close_port(client)
        client.ruin = "delete"

    def _device_at(self, index):
        if index >= len(devices := self.listed()):
            raise DriverError(f"the 'portNumber' argument ({index}) is invalid.")
        return devices[index]


class CoreMidi(_Session):
    API = (1, "core", "mac_roman")
    _first_thread = None

    def create(self):
        if self._first_thread is None:
            self._first_thread, self._known = self._thread, list(self._system.devices)

    def listed(self):
        """News comes by the first client's run loop, and RtMidi turns only the caller's."""
        if self._thread == self._first_thread:
            self._known = list(self._system.devices)
        return self._known

    def open_virtual_port(self, client, name):
        client.device = self._system.virtual[name] = Device(name)
        client.device.clients.append(client)


class WinMM(_Session):
    API = (4, "winmm", "latin-1")

    def get_port_name(self, client, index):
        return super().get_port_name(client, index) + f" {index}".encode()

    def open_port(self, client, index):
        device = self._device_at(index)
        if device.is_held_by_another_program or any(
            other.is_input == client.is_input for other in device.clients
        ):
            way = "input" if client.is_input else "output"
            raise DriverError(f"openPort: error creating Windows MM MIDI {way} port.")
        super().open_port(client, index)

    def close_port(self, client):
        has_failed = client.is_input and client.device and not client.device.is_plugged
        super().close_port(client)
        if has_failed:
            client.ruin = "a failed close, which freed its buffers"
            raise DriverError("error closing Windows MM MIDI input port (midiInUnprepareHeader).")


class System:
    def __init__(self, kind):
        self.devices = []
        self.virtual = {}
        # Calls that would have crashed the real library.
        self.crashes = []
        self._kind = kind
        self._lock = threading.Lock()
        self._listener = Listener()
        self._is_closed = False
        modules = str(Path(__file__).with_name("modules"))
        self.environment = {
            "STAND_IN_ADDRESS": self._listener.address,
            "PYTHONPATH": os.pathsep.join(filter(None, (modules, os.environ.get("PYTHONPATH")))),
            "LIVESCORE_RTMIDI": "rtmidi",
            "JACK_DEFAULT_SERVER": "nobody-runs-this",
        }
        threading.Thread(target=self._accept, daemon=True).start()

    def plug(self, name, place=None):
        device = Device(name)
        with self._lock:
            self.devices.insert(len(self.devices) if place is None else place, device)
        return device

    def unplug(self, device):
        with self._lock:
            self.devices.remove(device)
            device.is_plugged = False

    def close(self):
        self._is_closed = True
        Client(self._listener.address).close()

    def _accept(self):
        with self._listener:
            while (connection := self._listener.accept()) and not self._is_closed:
                threading.Thread(target=self._serve, args=(connection,), daemon=True).start()
            connection.close()

    def _serve(self, connection):
        session = self._kind(self)
        with connection, suppress(EOFError, OSError):
            connection.send(self._kind.API)
            while call := connection.recv():
                try:
                    with self._lock:
                        answer = session.call(*call), None
                except DriverError as error:
                    answer = None, str(error)
                connection.send(answer)
        with self._lock:
            session.end()
