"""ALSA's sequencer. A name ends in `client:port`, and a connection can be cut without a word."""

import os
import re
import time
from itertools import count
from pathlib import Path

from livescore.player.clock import MILLISECOND, SECOND
from livescore.player.ports.devices import Parcel, PortList
from livescore.player.systems.binding import Direction
from livescore.player.systems.through_rtmidi import RtMidiOutput, RtMidiSystem

_SEQUENCER = Path("/dev/snd/seq")
_CLIENTS = Path("/proc/asound/seq/clients")
# A port in that file, and the lines below it that list its connections.
_PORT = re.compile(r'^  Port +\d+ : "(.*)".*\n((?:    .*\n)*)', re.MULTILINE)
_ADDRESS = re.compile(r"\b\d+:\d+\b")
_MOST_IN_A_BURST = 64
_BREATH_NS = MILLISECOND

_serial_numbers = count(1)


class _AlsaOutput(RtMidiOutput):
    # The kernel keeps 4 KB for a device and drops the rest. Half is left for the notes.
    sysex_buffer = 2048
    _burst = _sent_ns = 0

    def send(self, parcel: Parcel, due_ns: int) -> None:
        """A program's queue holds 200 events, so in a flood it is given time to read them."""
        is_a_flood = max(due_ns, time.perf_counter_ns()) - self._sent_ns < _BREATH_NS
        self._burst = self._burst + 1 if is_a_flood else 1
        if self._burst % _MOST_IN_A_BURST == 0:
            time.sleep(_BREATH_NS / SECOND)
        super().send(parcel, due_ns)
        self._sent_ns = time.perf_counter_ns()


class Alsa(RtMidiSystem):
    name = "ALSA"
    api = "alsa"
    remedy = "load ALSA's sequencer (modprobe snd-seq)"
    # Parts of a longer sysex are lost.
    longest_message = 4096
    standing = re.compile("^(Midi Through|PipeWire-)")
    output_class = _AlsaOutput

    @staticmethod
    def may_have_come_up() -> bool:
        return _SEQUENCER.exists()

    def scan(self) -> PortList:
        connections = _connections() if self._open else {}
        for end, (_, device, our_end) in self._open.items():
            if our_end in connections and device.split()[-1] not in connections[our_end]:
                end.is_connected = False
        return super().scan()

    def _name_of_our_end(self, direction: Direction) -> str:
        """RtMidi does not tell its client's number, so the kernel's list is read by name."""
        return f"{direction} {os.getpid()}.{next(_serial_numbers)}"


def _connections() -> dict[str, list[str]]:
    """The addresses that each port is connected to, by the port's name."""
    try:
        text = _CLIENTS.read_text(errors="replace")
    except OSError:
        return {}
    return {name: _ADDRESS.findall(lines) for name, lines in _PORT.findall(text)}
