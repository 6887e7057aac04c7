"""The outside of a Standard MIDI File: its header, and where its tracks lie."""

import struct
from fractions import Fraction
from typing import NamedTuple

from livescore.score.errors import ScoreError
from livescore.score.midi_file import END_OF_TRACK, MIDI_FILE_MARK
from livescore.score.source import Source, Span

_TRACK_MARK = b"MTrk"
_CHUNK_HEADER = struct.Struct(">4sI")
_FILE_HEADER = struct.Struct(">4sIHHH")
_FRAME_RATES = {24: Fraction(24), 25: Fraction(25), 29: Fraction(30_000, 1001), 30: Fraction(30)}


class Layout(NamedTuple):
    """Time is in pulses: so many to a beat or, with SMPTE division, to a second."""

    format: int
    pulses_per_beat: int
    pulses_per_second: Fraction | None
    # The offsets of each track's events in the file.
    tracks: list[range]
    # The header's count of tracks.
    promised: int
    ends_inside_a_track: bool

    @property
    def shortfall(self) -> str:
        """What is missing from the end of the file, if anything is."""
        count = max(self.promised, len(self.tracks))
        if self.ends_inside_a_track:
            return f"track {len(self.tracks)} of {count} is cut short"
        return f"track {len(self.tracks) + 1} of {count} is missing" * (len(self.tracks) < count)


def damaged(at: Span, reason: str) -> ScoreError:
    return ScoreError(at, f"this MIDI file is damaged: {reason}; save or copy it again")


def layout_of(data: bytes, at: Span) -> Layout:
    # RIFF and MacBinary each wrap a whole file in headers of their own.
    start = data.find(MIDI_FILE_MARK)
    if start < 0:
        raise ScoreError(
            at, "this is not a MIDI file, as it has no MThd header; if it is text, rename it"
        )
    if len(data) < start + _FILE_HEADER.size:
        raise damaged(at, "it ends inside its header")
    _, size, file_format, count, division = _FILE_HEADER.unpack_from(data, start)
    if file_format > 2:
        raise damaged(at, f"there is no format {file_format}")
    tracks, is_cut = _tracks(data, start + _CHUNK_HEADER.size + size)
    if not tracks:
        raise damaged(at, "it ends before its first track")
    return Layout(file_format, division, _pulses_per_second(division, at), tracks, count, is_cut)


def is_cut_short(source: Source) -> bool:
    """Whether it is a MIDI file that stops early, as one does while it is being written."""
    try:
        return bool(layout_of(source.data, source.span).shortfall)
    except ScoreError:
        return False


def _pulses_per_second(division: int, at: Span) -> Fraction | None:
    if 0 < division < 0x8000:
        return None
    frames, pulses = 256 - (division >> 8), division & 0xFF
    if frames not in _FRAME_RATES or not pulses:
        raise damaged(at, f"its time division, 0x{division:04X}, is not one that MIDI has")
    return _FRAME_RATES[frames] * pulses


def _tracks(data: bytes, position: int) -> tuple[list[range], bool]:
    """And whether the file ends inside the last. Other chunks, and padding, are passed over."""
    tracks: list[range] = []
    while 0 <= position <= len(data) - _CHUNK_HEADER.size:
        mark, size = _CHUNK_HEADER.unpack_from(data, position)
        start = position + _CHUNK_HEADER.size
        end = start + size
        if mark == _TRACK_MARK:
            # Some programs fill in a track's length only when they have written the rest.
            if end > len(data) or (not size and not data[start : start + 4].isalnum()):
                # Its length is wrong if it has its end mark; if not, the file is cut short.
                end = data.find(END_OF_TRACK, start) + len(END_OF_TRACK)
                if end < start:
                    return [*tracks, range(start, len(data))], True
            tracks.append(range(start, end))
            position = end
        elif mark.isalnum() and end <= len(data):
            position = end
        else:
            position = data.find(_TRACK_MARK, position + 1)
    return tracks, False
