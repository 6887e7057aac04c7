"""A Standard MIDI File that grows as it is played, and is whole each time that it is saved."""

from collections import deque
from typing import NamedTuple

from livescore.player.clock import MINUTE
from livescore.player.ports.channels import Held
from livescore.score import midi_file
from livescore.score.meter import Meter
from livescore.score.midi import SYSEX
from livescore.score.time import BEAT, Ticks

_RESOLUTION = 1920
# A port with a latency offset sends its notes after later changes of tempo have been marked.
_TEMPOS_KEPT = 256
# A clock that is followed strays by less than this. More is a pause or a jump.
_MOST_DRIFT = _RESOLUTION // 32


class ClockMark(NamedTuple):
    """Where the clock stood at a moment, and how it was going."""

    at_ns: int
    time: Ticks
    bpm: float
    meter: Meter


class _Anchor(NamedTuple):
    at_ns: int
    tick: float
    bpm: float
    time: Ticks


class _Track:
    def __init__(self, name: str) -> None:
        self.held = Held()
        self._events = bytearray()
        self._tick = 0
        self.add(0, midi_file.text_event(midi_file.NAME, name))

    def add(self, tick: int, event: bytes) -> None:
        self._events += self._delta_to(tick) + event
        self._tick = max(self._tick, tick)

    def pieces(self, end: int) -> tuple[bytes, bytearray, bytes]:
        """With what still sounds released at `end`, in case this is the last save."""
        tail = self._delta_to(end) + b"\0".join([*self.held.releases(), midi_file.END_OF_TRACK])
        return midi_file.track_header(len(self._events) + len(tail)), self._events, tail

    def _delta_to(self, tick: int) -> bytes:
        return midi_file.variable_length(min(midi_file.LONGEST_WAIT, max(0, tick - self._tick)))


class Tape:
    """A track of tempo and meter, and a track for each port. It begins at its first mark."""

    def __init__(self, path: str) -> None:
        self.path = path
        self._conductor = _Track("livescore")
        self._tracks: dict[str, _Track] = {}
        self._anchors: deque[_Anchor] = deque(maxlen=_TEMPOS_KEPT)
        self._meter: Meter | None = None
        self._bar_line = 0.0
        self._end = 0

    def mark(self, mark: ClockMark) -> None:
        tick, bpm = self._place(mark), max(mark.bpm, midi_file.SLOWEST_BPM)
        if not self._anchors or bpm != self._anchors[-1].bpm:
            self._conductor.add(round(tick), midi_file.tempo_event(bpm))
        self._anchors.append(_Anchor(mark.at_ns, tick, bpm, mark.time))
        bar_line = tick - _file_ticks((mark.time - mark.meter.start) % mark.meter.bar)
        if not self._meter or mark.meter[1:] != self._meter[1:] or self._is_off_the_bar(bar_line):
            self._conductor.add(round(bar_line), midi_file.meter_event(mark.meter))
            self._meter, self._bar_line = mark.meter, bar_line

    def add(self, port: str, at_ns: int, data: bytes) -> None:
        """A file has no place for clock, nor for the other system messages but sysex."""
        if data[0] > SYSEX:
            return
        track = self._tracks.get(port) or self._tracks.setdefault(port, _Track(port))
        if track.held.admit(data):
            tick = round(self._tick_at(at_ns))
            self._end = max(self._end, tick)
            track.add(tick, midi_file.message_event(data))

    def pieces(self) -> list[bytes | bytearray]:
        """The file as it stands, with every note ended."""
        tracks = [self._conductor, *self._tracks.values()]
        header = midi_file.file_header(len(tracks), _RESOLUTION)
        return [header, *(piece for track in tracks for piece in track.pieces(self._end + 1))]

    def _place(self, mark: ClockMark) -> float:
        """After a pause or a fresh start, the silence grows until the bars line up again."""
        if not self._meter:
            return _file_ticks((mark.time - mark.meter.start) % mark.meter.bar)
        tick, last = self._tick_at(mark.at_ns), self._anchors[-1]
        unbroken = last.tick + _file_ticks(mark.time - last.time)
        if abs(unbroken - tick) < _MOST_DRIFT:
            return unbroken
        into_bar = _file_ticks((mark.time - mark.meter.start) % mark.meter.bar)
        earliest = tick - into_bar * (mark.meter[1:] == self._meter[1:])
        wait = (self._bar_line - earliest + 0.5) % _file_ticks(self._meter.bar) - 0.5
        return earliest + wait + into_bar

    def _is_off_the_bar(self, tick: float) -> bool:
        return bool(
            self._meter and (tick - self._bar_line + 0.5) % _file_ticks(self._meter.bar) > 1
        )

    def _tick_at(self, at_ns: int) -> float:
        if not self._anchors:
            return 0
        anchor = next((a for a in reversed(self._anchors) if a.at_ns <= at_ns), self._anchors[0])
        return max(0, anchor.tick + (at_ns - anchor.at_ns) * anchor.bpm * _RESOLUTION / MINUTE)


def _file_ticks(length: Ticks) -> float:
    return length * _RESOLUTION / BEAT
