"""The bytes of a Standard MIDI File, for export and for recording."""

import struct

from livescore.score.meter import Meter
from livescore.score.midi import END_OF_SYSEX, SYSEX

MIDI_FILE_MARK = b"MThd"
MIDI_FILE_SUFFIXES = (".mid", ".midi")
TEXT, NAME, DEVICE, KEY = 0x01, 0x03, 0x09, 0x59
_END, _TEMPO, _METER = 0x2F, 0x51, 0x58
END_OF_TRACK = bytes((0xFF, _END, 0))
LONGEST_WAIT = 2**28 - 1
SLOWEST_BPM = 60e6 / (2**24 - 1)
_CLOCKS_PER_WHOLE_NOTE = 96


def file_header(tracks: int, pulses_per_beat: int) -> bytes:
    return struct.pack(">4sIHHH", MIDI_FILE_MARK, 6, 1, tracks, pulses_per_beat)


def track_header(size: int) -> bytes:
    return struct.pack(">4sI", b"MTrk", size)


def message_event(data: bytes) -> bytes:
    if data[0] < SYSEX:
        return data
    if data[0] == SYSEX:
        return data[:1] + variable_length(len(data) - 1) + data[1:]
    # Clock, song position and the like can be in a file only as an escape.
    return bytes([END_OF_SYSEX]) + variable_length(len(data)) + data


def tempo_event(bpm: float) -> bytes:
    return meta_event(_TEMPO, round(60e6 / bpm).to_bytes(3))


def meter_event(meter: Meter) -> bytes:
    click = max(_CLOCKS_PER_WHOLE_NOTE // meter.unit, 1)
    return meta_event(_METER, bytes((meter.beats, meter.unit.bit_length() - 1, click, 8)))


def text_event(kind: int, text: str) -> bytes:
    return meta_event(kind, text.encode(errors="replace"))


def meta_event(kind: int, data: bytes) -> bytes:
    return bytes((0xFF, kind)) + variable_length(len(data)) + data


def variable_length(number: int) -> bytes:
    """Seven bits a byte, with the top bit set on all but the last."""
    digits = [number & 0x7F]
    while number := number >> 7:
        digits.append(number & 0x7F | 0x80)
    return bytes(reversed(digits))
