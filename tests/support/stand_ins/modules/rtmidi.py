"""python-rtmidi 1.5.8, over a system that is acted in the test's process."""

import itertools
import os
import threading
import time
from multiprocessing.connection import Client

_system = Client(os.environ["STAND_IN_ADDRESS"])
_API, _API_NAME, _GUESSED_ENCODING = _system.recv()
_numbers = itertools.count()
_lock = threading.RLock()

API_UNSPECIFIED, API_MACOSX_CORE, API_LINUX_ALSA, API_UNIX_JACK, API_WINDOWS_MM = range(5)
__version__ = "1.5.8"


class RtMidiError(Exception):
    pass


def get_compiled_api():
    return [_API]


def get_api_name(api):
    return _API_NAME if api == _API else ""


class _Midi:
    def __init__(self, rtapi=API_UNSPECIFIED, name=None, queue_size_limit=1024):
        self._number = next(_numbers)
        self._on_error = None
        self._is_deleted = False
        self._call("create", isinstance(self, MidiIn))

    def __del__(self):
        if not self._is_deleted:
            self.delete()

    def _call(self, function, *arguments):
        with _lock:
            _system.send((self._number, threading.get_ident(), function, arguments))
            result, error = _system.recv()
        if error and self._on_error:
            self._on_error(error)
        elif error:
            raise RtMidiError(error)
        return result

    def set_error_callback(self, func, data=None):
        self._on_error = lambda text: func(0, text, data)

    def get_port_count(self):
        return self._call("get_port_count")

    def get_port_name(self, port, encoding="auto"):
        name = self._call("get_port_name", port)
        return name.decode(_GUESSED_ENCODING if encoding == "auto" else encoding) if name else None

    def get_ports(self, encoding="auto"):
        return [self.get_port_name(port, encoding) for port in range(self.get_port_count())]

    def open_port(self, port=0, name=None):
        self._call("open_port", port)

    def open_virtual_port(self, name=None):
        if _API == API_WINDOWS_MM:
            raise NotImplementedError(
                "Virtual ports are not supported by the Windows MultiMedia API."
            )
        self._call("open_virtual_port", name)

    def close_port(self):
        self._call("close_port")

    def delete(self):
        self._is_deleted = True
        self._call("delete")


class MidiOut(_Midi):
    def send_message(self, message):
        self._call("send_message", bytes(message))


class MidiIn(_Midi):
    _on_message = None

    def ignore_types(self, sysex=True, timing=True, active_sense=True):
        self._call("ignore_types")

    def set_callback(self, func, data=None):
        self._on_message = func
        threading.Thread(target=self._deliver, args=(data,), daemon=True).start()

    def cancel_callback(self):
        with _lock:
            self._on_message = None
            self._call("cancel_callback")

    def _deliver(self, data):
        """The driver's own thread."""
        while True:
            with _lock:
                if not (on_message := self._on_message):
                    return
                message = self._call("get_message")
            if message:
                on_message(message, data)
            else:
                time.sleep(0.005)
