"""JACK through RtMidi, so that the path of ALSA, macOS and Windows can be run without them."""

import os
import sys
from pathlib import Path

from livescore.player.ports.devices import PortList
from livescore.player.systems import jack_library
from livescore.player.systems.system import Hooks
from livescore.player.systems.through_rtmidi import RtMidiSystem


class JackByRtMidi(RtMidiSystem):
    name = "JACK"
    api = "jack"
    remedy = jack_library.REMEDY
    longest_message = jack_library.LONGEST_MESSAGE
    standing = jack_library.STANDING

    def __init__(self, hooks: Hooks, *, lists_inputs: bool) -> None:
        super().__init__(hooks, lists_inputs=lists_inputs)
        self._server = _server()

    def scan(self) -> PortList:
        # The clients of a server that has gone still list ports and take messages.
        self.is_beyond_repair = self._server is not None and self._server != _server()
        return PortList() if self.is_beyond_repair else super().scan()


def _server() -> int | None:
    """Which run of the server is up, told by its socket, where that is in the usual place."""
    if sys.platform != "linux":
        return None
    name = os.environ.get("JACK_DEFAULT_SERVER", "default")
    try:
        return Path(f"/dev/shm/jack_{name}_{os.getuid()}_0").stat().st_ino
    except OSError:
        return None
