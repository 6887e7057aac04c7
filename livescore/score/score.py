"""The Score: all that a piece of text means."""

from collections.abc import Callable
from fractions import Fraction
from typing import NamedTuple

from livescore.score.errors import Remark
from livescore.score.events import Clef, Key, Message, Note, Track
from livescore.score.meter import Meter, meter_at
from livescore.score.tempo import Tempo, TempoMap
from livescore.score.time import BEAT, Ticks, round_up, tidied


class Score(NamedTuple):
    """Each sequence is in order of time, and at one time in the order written.

    Text that carries on from earlier text has its `start` where that left the cursor.
    """

    notes: tuple[Note, ...] = ()
    messages: tuple[Message, ...] = ()
    tracks: tuple[Track, ...] = (Track(),)
    # Only what the text states. Until the first of them the tempo is `default_bpm`.
    tempos: tuple[Tempo, ...] = ()
    default_bpm: Fraction = Fraction(120)
    meters: tuple[Meter, ...] = ()
    # True where the dialect has bars even if the text states no meter.
    always_metered: bool = False
    keys: tuple[Key, ...] = ()
    clefs: tuple[Clef, ...] = ()
    start: Ticks = 0
    # The written end, with trailing rests. Notes may ring on past it, and echoes start past it.
    end: Ticks = 0
    # Where the text asks for MIDI clock to begin, if it does.
    clock_from: Ticks | None = None
    title: str = ""
    remarks: tuple[Remark, ...] = ()

    @property
    def tempo_map(self) -> TempoMap:
        """Made afresh: keep it outside a loop."""
        return TempoMap(self.tempos, self.default_bpm)

    @property
    def stated_bpm(self) -> Fraction | None:
        """The opening tempo, if the text states one."""
        opening = [tempo.bpm for tempo in self.tempos if tempo.start <= self.start]
        return opening[-1] if opening else None

    @property
    def opening_bpm(self) -> Fraction:
        return self.stated_bpm or self.default_bpm

    @property
    def is_silent(self) -> bool:
        return not self.notes and not self.messages and not self.is_endless

    @property
    def is_endless(self) -> bool:
        return any(track.pattern for track in self.tracks)

    @property
    def loop_length(self) -> Ticks:
        """A file's length as a loop: up to a whole bar, or a whole beat if it has no meter."""
        end = max(self.end, 1)
        if self.meters or self.always_metered:
            return meter_at(self.meters, end - 1).next_bar_line(end)
        return round_up(end, BEAT)

    def retimed(self, move: Callable[[Ticks], Ticks]) -> "Score":
        """With every time put through `move`, which must keep their order."""
        return self._replace(
            notes=tuple(_retimed(note, move) for note in self.notes),
            messages=tuple(m._replace(start=move(m.start)) for m in self.messages),
            tracks=tuple(_retimed_track(track, move) for track in self.tracks),
            tempos=tuple(t._replace(start=move(t.start)) for t in self.tempos),
            meters=tuple(m._replace(start=move(m.start)) for m in self.meters),
            keys=tuple(k._replace(start=move(k.start)) for k in self.keys),
            clefs=tuple(c._replace(start=move(c.start)) for c in self.clefs),
            start=move(self.start),
            end=move(self.end),
            clock_from=None if self.clock_from is None else move(self.clock_from),
        )

    def from_zero(self) -> "Score":
        """Moved to begin at tick 0 with its cursor or its first event, whichever is earlier."""
        changes = (self.notes, self.messages, self.tempos, self.meters)
        origin = min([self.start, *(events[0].start for events in changes if events)])
        moved = self.retimed(lambda time: time - origin) if origin else self
        return moved._replace(start=0)

    def at_tempo(self, bpm: Fraction) -> "Score":
        """Opening at `bpm`, with its changes in proportion."""
        ratio = bpm / self.opening_bpm
        tempos = tuple(tempo._replace(bpm=tempo.bpm * ratio) for tempo in self.tempos)
        return self._replace(tempos=tempos, default_bpm=self.default_bpm * ratio)

    def at_steady_tempo(self) -> "Score":
        """With its tempo changes worked into its times, so that it can follow another's clock."""
        bpm, tempo_map = self.opening_bpm, self.tempo_map
        if all(tempo.bpm == bpm for tempo in self.tempos if tempo.start > self.start):
            return self
        ticks_per_second = float(bpm) * BEAT / 60
        steady = self.retimed(lambda time: tidied(tempo_map.seconds(time) * ticks_per_second))
        return steady._replace(tempos=(Tempo(0, bpm),) if self.stated_bpm else ())


def _retimed_track(track: Track, move: Callable[[Ticks], Ticks]) -> Track:
    return track._replace(
        cycle=track.cycle and move(track.cycle) - move(0),
        pattern=track.pattern and track.pattern.retimed(move),
    )


def _retimed(note: Note, move: Callable[[Ticks], Ticks]) -> Note:
    start, written = move(note.start), note.written
    written_start = written.start if written else note.start
    return Note(
        start,
        move(note.start + note.duration) - start,
        move(written_start + note.length) - move(written_start),
        *note[3:9],
        written and written._replace(start=move(written_start)),
    )
