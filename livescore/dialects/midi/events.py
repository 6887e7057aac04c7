"""The events of one track, as mido's messages.

They are cut apart here, not by `mido.MidiFile`, which gives up a whole file over one bad key
signature and loses the time before any meta event that it does not know.
"""

from collections.abc import Callable, Iterator
from functools import lru_cache
from typing import Any, TypeAlias

import mido
from mido.messages.specs import SPEC_BY_STATUS
from mido.midifiles.meta import KeySignatureError, build_meta_message

from livescore.dialects.midi.chunks import damaged
from livescore.score.midi import END_OF_SYSEX, SYSEX
from livescore.score.source import Span

# Pulses from the start of the track, and a mido Message or MetaMessage.
Event: TypeAlias = tuple[int, Any]

_META = 0xFF
_END_OF_TRACK = 0x2F
_META_NAMES = {0x03: "track name", 0x51: "tempo", 0x58: "time signature", 0x59: "key signature"}
_CLIPPED = bytes(min(byte, 127) for byte in range(256))
_DATA_BYTES = {
    status: spec["length"] - 1 for status, spec in SPEC_BY_STATUS.items() if status != SYSEX
}


class TrackReader:
    def __init__(self, at: Span, track: range, warn: Callable[[str], None]) -> None:
        self._at = at
        self._data = at.source.data
        self._position, self._end = track.start, track.stop
        self._warn = warn
        self._running_status: int | None = None
        # System exclusive may come in several packets.
        self._sysex = bytearray()
        self._sysex_pulse = 0

    def events(self) -> Iterator[Event]:
        """The last is always the end of the track."""
        pulse = 0
        while self._position < self._end:
            pulse += self._number()
            [status] = self._take(1)
            if self._sysex and status != END_OF_SYSEX:
                yield from self._finish_sysex()
            if status < SYSEX:
                yield pulse, self._channel_message(status)
            elif status == _META:
                [kind] = self._take(1)
                if kind == _END_OF_TRACK:
                    break
                yield from self._meta(pulse, kind, self._take(self._number()))
            elif status in (SYSEX, END_OF_SYSEX):
                yield from self._packet(pulse, status, self._take(self._number()))
            else:
                # Clock and the like have no place in a file, but some recorders leave them in.
                self._take(_DATA_BYTES.get(status, 0))
        yield from self._finish_sysex()
        yield pulse, mido.MetaMessage("end_of_track")

    def _channel_message(self, status: int) -> Any:
        if status < 0x80:
            self._position -= 1
            if self._running_status is None:
                raise damaged(self._at, f"the event at byte {self._position} has no status")
            status = self._running_status
        self._running_status = status
        data = self._take(_DATA_BYTES[status])
        if not data.isascii():
            self._warn("data bytes above 127 are read as 127")
        return _decoded(status, data)

    def _meta(self, pulse: int, kind: int, data: bytes) -> Iterator[Event]:
        if kind in _META_NAMES:
            try:
                yield pulse, build_meta_message(kind, data)
            except (IndexError, KeySignatureError, ValueError):
                self._warn(f"a {_META_NAMES[kind]} of bytes [{data[:8].hex(' ')}] is left out")

    def _packet(self, pulse: int, status: int, data: bytes) -> Iterator[Event]:
        if status == SYSEX:
            self._sysex_pulse = pulse
            data = data if data.startswith(bytes([SYSEX])) else bytes([SYSEX]) + data
        elif not self._sysex:
            # Outside system exclusive, a packet is an escape: any bytes, as on the wire.
            yield from ((pulse, message) for message in mido.parse_all(data))
            return
        self._sysex += data
        if self._sysex[-1] == END_OF_SYSEX:
            yield from self._finish_sysex()

    def _finish_sysex(self) -> Iterator[Event]:
        if not self._sysex:
            return
        body = self._sysex[1:].removesuffix(bytes([END_OF_SYSEX]))
        self._sysex = bytearray()
        if body.isascii():
            yield self._sysex_pulse, mido.Message("sysex", data=body)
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
            raise damaged(self._at, f"the event at byte {start} runs past the end of its track")
        return self._data[start : self._position]


@lru_cache(maxsize=2**14)
def _decoded(status: int, data: bytes) -> Any:
    return mido.Message.from_bytes([status, *data.translate(_CLIPPED)])
