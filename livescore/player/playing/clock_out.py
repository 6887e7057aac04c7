"""MIDI clock for other gear: 24 pulses a beat, from the same deadlines as the notes."""

from collections.abc import Sequence

from livescore.player.clock import MILLISECOND, NEVER
from livescore.player.ports.devices import Parcel
from livescore.player.ports.port import Port
from livescore.score.midi import (
    CONTINUE,
    PULSE,
    PULSE_LENGTH,
    SIXTEENTH,
    SONG_POSITION,
    START,
    STOP,
    fourteen_bits,
)
from livescore.score.time import Ticks, round_up

_SONG_POSITIONS = 2**14


class ClockOut:
    def __init__(self) -> None:
        self.ports: Sequence[Port] = ()
        self.next_time: Ticks = NEVER
        # Song position zero.
        self._origin = 0

    def serve(self, ports: Sequence[Port], origin: Ticks, time: Ticks, at_ns: int) -> None:
        """From `time` on, these are the ports that get clock."""
        staying = ports if origin == self._origin else ()
        self._stop([port for port in self.ports if port not in staying], time, at_ns)
        is_unbroken = self.ports and staying
        self.ports, self._origin = ports, origin
        if not is_unbroken:
            self.seek(time)

    def seek(self, time: Ticks) -> None:
        pulses = round_up(max(0, time - self._origin), PULSE_LENGTH)
        self.next_time = self._origin + pulses if self.ports else NEVER

    def stop(self, time: Ticks, at_ns: int) -> None:
        """The followers are told where to go on from when the pulses begin again."""
        self._stop(self.ports, time, at_ns)

    def pulse(self, at_ns: int) -> None:
        time = self.next_time
        self.next_time += PULSE_LENGTH
        for port in self.ports:
            if port.follower != "running":
                self._cue(port, time, at_ns - MILLISECOND)
            if port.follower == "running":
                port.post(Parcel(at_ns, time, PULSE))
            else:
                # A pulse ahead, which gives the follower time to find its place.
                self._cue(port, self.next_time, at_ns)

    def _cue(self, port: Port, time: Ticks, at_ns: int) -> None:
        """Arm a follower to take the next pulse as `time`, if a Song Position can say that."""
        sixteenths, rest = divmod(time - self._origin, SIXTEENTH)
        if rest:
            return
        messages = [START]
        if sixteenths:
            position = fourteen_bits(SONG_POSITION, sixteenths % _SONG_POSITIONS)
            messages = [STOP] * (port.follower == "unknown") + [position, CONTINUE]
        for data in messages:
            port.post(Parcel(at_ns, time, data))
        port.follower = "running"

    def _stop(self, ports: Sequence[Port], time: Ticks, at_ns: int) -> None:
        for port in ports:
            if port.follower == "running":
                port.post(Parcel(at_ns, time, STOP))
                port.follower = "stopped"
