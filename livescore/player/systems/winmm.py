"""Windows. RtMidi ends each name with its index, and a port serves one program at a time."""

import re

from livescore.player.ports.devices import Output, PortList
from livescore.player.systems.binding import Client, Direction
from livescore.player.systems.system import Hooks
from livescore.player.systems.unaddressed import UnaddressedSystem
from livescore.score.errors import LivescoreError

# After one of these words a number is a socket's, whatever index the port may have.
_NUMBERED = re.compile(r"\b(port|bus|midi|in|out) \d+$", re.IGNORECASE)


class WinMm(UnaddressedSystem):
    name = "Windows MIDI"
    api = "winmm"
    remedy = "start the Windows Audio service"
    # Every port is held up until a sysex has gone out, at 3,125 bytes a second.
    longest_message = 256
    standing = re.compile("^Microsoft GS Wavetable")
    is_exclusive = True

    def __init__(self, hooks: Hooks, *, lists_inputs: bool) -> None:
        super().__init__(hooks, lists_inputs=lists_inputs)
        self._indexed: dict[Direction, dict[str, str]] = {"in": {}, "out": {}}

    def scan(self) -> PortList:
        """Other programs show the index, and a configuration may have been written with it."""
        found = super().scan()
        return found._replace(
            other_output_names=self._indexed["out"], other_input_names=self._indexed["in"]
        )

    def open_virtual(self) -> Output:
        raise LivescoreError(
            "this system has no virtual ports; make one with a loopback driver such as "
            "loopMIDI, and name it with --port"
        )

    def _names(self, direction: Direction, raw_names: list[str]) -> list[str]:
        bare = [raw.removesuffix(f" {index}") for index, raw in enumerate(raw_names)]
        names = super()._names(direction, bare)
        pairs = zip(raw_names, names, strict=True)
        self._indexed[direction] = {raw: name for raw, name in pairs if not _NUMBERED.search(raw)}
        return names

    def _open_port(self, client: Client, index: int, our_end: str) -> None:
        try:
            super()._open_port(client, index, our_end)
        except LivescoreError:
            raise LivescoreError(
                "it is probably in use by another program, as Windows gives a port to one at a "
                "time; close that program, or share the port through loopMIDI"
            ) from None
