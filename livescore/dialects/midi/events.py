"""The events of one track.

They are cut apart here, not by `mido.MidiFile`, which gives up a whole file over one bad key
signature and loses the time before any meta event that it does not know.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

from livescore.dialects.midi.chunks import damaged
from livescore.score.midi import AFTERTOUCH, END_OF_SYSEX, PROGRAM, SYSEX
from livescore.score.midi_file import END, META
from livescore.score.source import Span

_CLIPPED = bytes(min(byte, 127) for byte in range(256))
# Time code, song position and song select. The other system messages have no data.
_SYSTEM_DATA_BYTES = {0xF1: 1, 0xF2: 2, 0xF3: 1}


class TrackEvent(NamedTuple):
    """A message as it goes on the wire, or else the data of a meta event of the kind `meta`."""

    pulse: int
    data: bytes
    meta: int | None = None


class _OutOfBytesError(Exception):
    pass


class TrackReader:
    def __init__(self, at: Span, track: range, warn: Callable[[str], None]) -> None:
        self._at = at
        self._data = at.source.data
        self._position, self._end = track.start, track.stop
        self._warn = warn
        self.ends_inside_an_event = False
        self._running_status: int | None = None
        # System exclusive may come in several packets.
        self._sysex = bytearray()
        self._sysex_pulse = 0

    def events(self, pulse: int) -> Iterator[TrackEvent]:
        """Counting on from `pulse`. The last is always the end of the track."""
        try:
            while self._position < self._end:
                due = pulse + self._number()
                [status] = self._take(1)
                if self._sysex and status != END_OF_SYSEX:
                    yield from self._finish_sysex()
                if status < SYSEX:
                    yield TrackEvent(due, self._channel_message(status))
                elif status == META:
                    [kind] = self._take(1)
                    if kind == END:
                        pulse = due
                        break
                    yield TrackEvent(due, self._take(self._number()), kind)
                elif status in (SYSEX, END_OF_SYSEX):
                    yield from self._packet(due, status, self._take(self._number()))
                else:
                    # Clock and the like have no place in a file, but some recorders leave them in.
                    self._take(_SYSTEM_DATA_BYTES.get(status, 0))
                pulse = due
        except _OutOfBytesError:
            self.ends_inside_an_event = True
        # Half of a dump could overwrite a synth's memory.
        if not self.ends_inside_an_event and self._end < len(self._data):
            yield from self._finish_sysex()
        yield TrackEvent(pulse, b"", END)

    def _channel_message(self, status: int) -> bytes:
        if status < 0x80:
            self._position -= 1
            if self._running_status is None:
                raise damaged(self._at, f"the event at byte {self._position} has no status")
            status = self._running_status
        self._running_status = status
        data = self._take(1 if status & 0xF0 in (PROGRAM, AFTERTOUCH) else 2)
        if not data.isascii():
            self._warn("data bytes above 127 are read as 127")
        return bytes([status]) + data.translate(_CLIPPED)

    def _packet(self, pulse: int, status: int, data: bytes) -> Iterator[TrackEvent]:
        if status == SYSEX:
            self._sysex_pulse = pulse
            data = data if data.startswith(bytes([SYSEX])) else bytes([SYSEX]) + data
        elif not self._sysex:
            from mido import parse_all

            # Outside system exclusive, a packet is an escape: any bytes, as on the wire.
            yield from (TrackEvent(pulse, bytes(message.bin())) for message in parse_all(data))
            return
        self._sysex += data
        if self._sysex[-1] == END_OF_SYSEX:
            yield from self._finish_sysex()

    def _finish_sysex(self) -> Iterator[TrackEvent]:
        if not self._sysex:
            return
        body = self._sysex[1:].removesuffix(bytes([END_OF_SYSEX]))
        self._sysex = bytearray()
        if body.isascii():
            yield TrackEvent(self._sysex_pulse, bytes([SYSEX, *body, END_OF_SYSEX]))
        else:
            # A guess at what it meant could overwrite a synth's memory.
            self._warn("system exclusive with a byte above 127 in it is left out")

    def _number(self) -> int:
        """Seven bits a byte, in four bytes at most."""
        number = 0
        for _ in range(4):
            [byte] = self._take(1)
            number = number << 7 | byte & 0x7F
            if byte < 0x80:
                return number
        raise damaged(self._at, f"the number at byte {self._position - 4} has no end")

    def _take(self, count: int) -> bytes:
        start = self._position
        self._position += count
        if self._position > self._end:
            raise _OutOfBytesError
        return self._data[start : self._position]
