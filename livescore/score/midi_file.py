"""The bytes of a Standard MIDI File, and how to know one."""

import struct

from livescore.score.meter import Meter
from livescore.score.midi import END_OF_SYSEX, SYSEX

MIDI_FILE_MARK = b"MThd"
RIFF_SUFFIX = ".rmi"
MIDI_FILE_SUFFIXES = (".mid", ".midi", ".kar", RIFF_SUFFIX, ".smf")
META = 0xFF
TEXT, NAME, DEVICE, END, TEMPO, METER, KEY = 0x01, 0x03, 0x09, 0x2F, 0x51, 0x58, 0x59
END_OF_TRACK = bytes((META, END, 0))
LONGEST_WAIT = 2**28 - 1
SLOWEST_BPM = 60e6 / (2**24 - 1)
_CLOCKS_PER_WHOLE_NOTE = 96
_MACBINARY_HEADER_SIZE = 128


def is_midi_file(data: bytes) -> bool:
    """By its content: bare, or wrapped by RIFF or MacBinary."""
    return (
        data.startswith(MIDI_FILE_MARK)
        or (data.startswith(b"RIFF") and data.startswith(b"RMID", 8))
        or (data.startswith(b"\0") and data.startswith(MIDI_FILE_MARK, _MACBINARY_HEADER_SIZE))
    )


def in_riff(data: bytes) -> bytes:
    body = struct.pack("<4s4sI", b"RMID", b"data", len(data)) + data + bytes(len(data) % 2)
    return struct.pack("<4sI", b"RIFF", len(body)) + body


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
    return meta_event(TEMPO, round(60e6 / bpm).to_bytes(3))


def meter_event(meter: Meter) -> bytes:
    click = max(_CLOCKS_PER_WHOLE_NOTE // meter.unit, 1)
    return meta_event(METER, bytes((meter.beats, meter.unit.bit_length() - 1, click, 8)))


def text_event(kind: int, text: str) -> bytes:
    return meta_event(kind, text.encode(errors="replace"))


def meta_event(kind: int, data: bytes) -> bytes:
    return bytes((META, kind)) + variable_length(len(data)) + data


def variable_length(number: int) -> bytes:
    """Seven bits a byte, with the top bit set on all but the last."""
    digits = [number & 0x7F]
    while number := number >> 7:
        digits.append(number & 0x7F | 0x80)
    return bytes(reversed(digits))
