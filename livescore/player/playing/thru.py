"""The keyboard, played straight through to a port."""

from livescore.player.ports.channels import Held
from livescore.player.ports.port import Port
from livescore.player.protocol import Thru
from livescore.score.midi import NOTE_OFF, NOTE_ON, SYSEX, channel_of, on_channel


class ThruPlayer:
    """It keeps its own table of what is held, so that it can let go whenever the path is cut."""

    def __init__(self) -> None:
        self.wanted = Thru(None)
        self._ports: tuple[Port, ...] = ()
        self._held = Held()

    def patch(self, wanted: Thru, ports: tuple[Port, ...], now_ns: int) -> None:
        if (ports, wanted.channel) != (self._ports, self.wanted.channel):
            self.let_go(now_ns)
        self.wanted, self._ports = wanted, ports

    def hear(self, data: bytes, now_ns: int) -> None:
        if data[0] < SYSEX and self._ports and not self._is_kept(data):
            self._send(on_channel(data, self.wanted.channel or channel_of(data)), now_ns)

    def let_go(self, now_ns: int) -> None:
        for data in self._held.releases():
            self._send(data, now_ns)

    def _is_kept(self, data: bytes) -> bool:
        """A release always passes, as its key may have gone down before it was mapped."""
        kind = data[0] & 0xF0
        if kind == NOTE_OFF or (kind == NOTE_ON and not data[2]):
            return False
        kept = self.wanted.kept
        return (kind, data[1], None) in kept or (kind, data[1], channel_of(data)) in kept

    def _send(self, data: bytes, now_ns: int) -> None:
        if self._held.admit(data):
            for port in self._ports:
                port.memory.remember(data)
                port.send_now(data, now_ns)
