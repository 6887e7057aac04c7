"""MIDI files made byte by byte, so that a test can make them as badly as real programs do."""

import struct

from livescore.dialects.context import Context
from livescore.dialects.reading import read_score
from livescore.score.source import Source

END = "00 ff2f00"
# Middle C for one beat, at the 96 pulses a beat that `midi_file` states by default.
ONE_NOTE = "00 903c64  60 803c00"


def chunk(events, mark=b"MTrk"):
    data = bytes.fromhex(events)
    return mark + struct.pack(">I", len(data)) + data


def header(file_format=1, tracks=1, division=96):
    return b"MThd" + struct.pack(">IHHH", 6, file_format, tracks, division)


def midi_file(*tracks, file_format=1, division=96):
    chunks = b"".join(chunk(f"{track} {END}") for track in tracks)
    return header(file_format, len(tracks), division) + chunks


def track_name(name):
    return f"00 ff03 {len(name):02x} {name.hex()} "


def read_midi(data, **context):
    return read_score(Source("test.mid", "", data=data), Context(**context), "midi")
