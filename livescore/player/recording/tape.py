"""A Standard MIDI File that grows as it is played, and is whole each time that it is saved."""

from collections import deque
from pathlib import Path
from typing import NamedTuple

from livescore.player.clock import MINUTE
from livescore.player.ports.channels import Held
from livescore.score import midi_file
from livescore.score.meter import Meter
from livescore.score.midi import SYSEX

_RESOLUTION = 1920
# A port with a latency offset sends its notes after later changes of tempo have been marked.
_TEMPOS_KEPT = 256


class _Anchor(NamedTuple):
    at_ns: int
    tick: float
    bpm: float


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
        self._end = 0

    def mark(self, at_ns: int, bpm: float, meter: Meter) -> None:
        tick = self._tick_at(at_ns)
        bpm = max(bpm, midi_file.SLOWEST_BPM)
        if not self._anchors or bpm != self._anchors[-1].bpm:
            self._anchors.append(_Anchor(at_ns, tick, bpm))
            self._conductor.add(round(tick), midi_file.tempo_event(bpm))
        if meter != self._meter:
            self._meter = meter
            self._conductor.add(round(tick), midi_file.meter_event(meter))

    def add(self, port: str, at_ns: int, data: bytes) -> None:
        """A file has no place for clock, nor for the other system messages but sysex."""
        if data[0] > SYSEX:
            return
        track = self._tracks.get(port) or self._tracks.setdefault(port, _Track(port))
        if track.held.admit(data):
            tick = round(self._tick_at(at_ns))
            self._end = max(self._end, tick)
            track.add(tick, midi_file.message_event(data))

    def save(self) -> None:
        """By way of a file beside it, so that a kill at any moment leaves a whole one."""
        path = Path(self.path).resolve()
        if path.exists() and not path.is_file():
            raise OSError("it is not an ordinary file")
        draft = path.with_name(f".{path.name}.part")
        tracks = [self._conductor, *self._tracks.values()]
        try:
            with draft.open("wb") as file:
                file.write(midi_file.file_header(len(tracks), _RESOLUTION))
                for track in tracks:
                    file.writelines(track.pieces(self._end + 1))
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)

    def _tick_at(self, at_ns: int) -> float:
        if not self._anchors:
            return 0
        anchor = next((a for a in reversed(self._anchors) if a.at_ns <= at_ns), self._anchors[0])
        return max(0, anchor.tick + (at_ns - anchor.at_ns) * anchor.bpm * _RESOLUTION / MINUTE)
