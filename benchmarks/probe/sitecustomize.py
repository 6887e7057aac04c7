"""Logs the time of each note-on as it is handed to rtmidi or to JACK-Client, in any process.

Python imports this at start-up when its folder is on PYTHONPATH. The log is a mapped file, since
a system call would hand the interpreter's lock to another thread and so change what is measured.
"""

import mmap
import os
import struct
import sys
from collections.abc import Callable
from functools import cache
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from time import perf_counter_ns
from types import ModuleType
from typing import Any

LOG_VARIABLE = "BENCHMARK_SEND_LOG"
# Nanoseconds, status and key. A status of 0 ends the log.
ENTRY = struct.Struct("<qBB")


@cache
def _logger() -> Callable[[int, bytes], None]:
    file = os.open(os.environ[LOG_VARIABLE], os.O_RDWR)
    log = mmap.mmap(file, 0, mmap.MAP_SHARED | mmap.MAP_POPULATE)
    places = iter(range(0, len(log), ENTRY.size))

    def write(now_ns: int, message: bytes) -> None:
        if message[0] & 0xF0 == 0x90 and message[2]:
            ENTRY.pack_into(log, next(places), now_ns, message[0], message[1])

    return write


def _logged(send: Callable[..., None]) -> Callable[..., None]:
    """The message is the last argument."""
    write = _logger()

    def logged_send(*arguments: Any) -> None:
        now_ns = perf_counter_ns()
        send(*arguments)
        write(now_ns, arguments[-1])

    return logged_send


def _probe_rtmidi(rtmidi: ModuleType) -> None:
    methods = {"send_message": _logged(rtmidi.MidiOut.send_message)}
    vars(rtmidi)["MidiOut"] = type("MidiOut", (rtmidi.MidiOut,), methods)


def _probe_jack(jack: ModuleType) -> None:
    jack.OwnMidiPort.write_midi_event = _logged(jack.OwnMidiPort.write_midi_event)


_PROBES = {"rtmidi": _probe_rtmidi, "jack": _probe_jack}


class _Loader(SourceFileLoader):
    def exec_module(self, module: ModuleType) -> None:
        super().exec_module(module)
        _PROBES[self.name](module)


class _Finder:
    def find_spec(self, name: str, *_: object) -> ModuleSpec | None:
        spec = PathFinder.find_spec(name) if name in _PROBES else None
        if spec and spec.origin:
            spec.loader = _Loader(name, spec.origin)
        return spec


if LOG_VARIABLE in os.environ:
    sys.meta_path.insert(0, _Finder())
