"""Logs the time of each note-on at rtmidi's send call, in whichever process loads rtmidi.

Python imports this at start-up when its folder is on PYTHONPATH. The log is a mapped file, since
a system call would hand the interpreter's lock to another thread and so change what is measured.
"""

import mmap
import os
import struct
import sys
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from time import perf_counter_ns
from types import ModuleType

LOG_VARIABLE = "BENCHMARK_SEND_LOG"
# Nanoseconds, status and key. A status of 0 ends the log.
ENTRY = struct.Struct("<qBB")


def _log_sends(rtmidi: ModuleType) -> None:
    log = mmap.mmap(
        os.open(os.environ[LOG_VARIABLE], os.O_RDWR), 0, mmap.MAP_SHARED | mmap.MAP_POPULATE
    )
    places = iter(range(0, len(log), ENTRY.size))
    send = rtmidi.MidiOut.send_message

    def send_message(self: object, message: bytes) -> None:
        now_ns = perf_counter_ns()
        send(self, message)
        if message[0] & 0xF0 == 0x90 and message[2]:
            ENTRY.pack_into(log, next(places), now_ns, message[0], message[1])

    vars(rtmidi)["MidiOut"] = type("MidiOut", (rtmidi.MidiOut,), {"send_message": send_message})


class _Loader(SourceFileLoader):
    def exec_module(self, module: ModuleType) -> None:
        super().exec_module(module)
        _log_sends(module)


class _Finder:
    def find_spec(self, name: str, *_: object) -> ModuleSpec | None:
        spec = PathFinder.find_spec(name) if name == "rtmidi" else None
        if spec and spec.origin:
            spec.loader = _Loader(name, spec.origin)
        return spec


if LOG_VARIABLE in os.environ:
    sys.meta_path.insert(0, _Finder())
