"""Where each loop and track is, worked out from the player's status and the Score."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from operator import attrgetter
from typing import NamedTuple

from livescore.player.encoding import track_label
from livescore.player.protocol import Playing, Status, Swing
from livescore.score.events import Note
from livescore.score.time import BEAT, Ticks, swung
from livescore.session.session import Session
from livescore.session.takes import Take

ONCE = "once"

# A drum hit is lit for at least this long, or it would fall between two frames.
_SHORTEST_LIGHT = BEAT // 6
_MOST_NOTES_HELD = 24
_MOST_NOTES_DRAWN = 2000
_by_start = attrgetter("start")


class Moment(NamedTuple):
    """A time on the clock, and the swing that bends written times onto it from a bar line."""

    heard: Ticks
    swing: Swing = Swing()
    bar_line: Ticks = 0

    @property
    def written(self) -> Ticks:
        """The last written time that has been heard."""
        pair = 2 * self.swing.step
        first = self.heard - (self.heard - self.bar_line) % pair
        return first + bisect_right(range(first, first + pair), self.heard, key=self.when_heard) - 1

    def when_heard(self, written: Ticks) -> Ticks:
        return self.bar_line + swung(written - self.bar_line, *self.swing)


class TrackNotes:
    """The notes of one track of one take."""

    def __init__(self, take: Take, track: int, notes: list[Note], *, repeats: bool) -> None:
        self.label = track_label(take.score, track)
        self.notes = notes
        self.channels = sorted({note.channel for note in notes})
        self.keys = {round(note.pitch) for note in notes}
        self.cycle = max(1, take.score.tracks[track].cycle or take.loop.encoded.length)
        self._repeats = repeats
        self._seed = take.loop.seed

    def place(self, elapsed: Ticks) -> Ticks:
        return elapsed % self.cycle if self._repeats and elapsed >= 0 else elapsed

    def latest(self, elapsed: Ticks) -> Note:
        """The last note to have started, or else the first."""
        return self.notes[max(0, bisect_right(self.notes, self.place(elapsed), key=_by_start) - 1)]

    def sounding(self, elapsed: Ticks) -> list[Note]:
        return [
            note
            for start, note in self.between(elapsed, elapsed + 1)
            if start + max(note.duration, min(note.length, _SHORTEST_LIGHT)) > elapsed
        ]

    def between(self, begin: Ticks, end: Ticks) -> Iterator[tuple[Ticks, Note]]:
        """Notes that start before `end` and may sound after `begin`, each with its start."""
        passes = range(max(0, begin // self.cycle - 1), end // self.cycle + 1)
        for number in passes[-_MOST_NOTES_HELD * 4 :] if self._repeats else range(1):
            shift = number * self.cycle
            first = max(0, bisect_left(self.notes, begin - shift, key=_by_start) - _MOST_NOTES_HELD)
            last = bisect_left(self.notes, end - shift, key=_by_start)
            for note in self.notes[first : min(last, first + _MOST_NOTES_DRAWN)]:
                is_near = note.start + shift + max(note.duration, _SHORTEST_LIGHT) > begin
                if is_near and (not note.condition or note.condition.holds(self._seed, number)):
                    yield note.start + shift, note


class LoopView(NamedTuple):
    """A loop, or a line that plays once, at one moment."""

    name: str
    take: Take
    lanes: list[TrackNotes]
    # In written time, since its first pass began; None while it waits to.
    elapsed: Ticks | None
    is_pending: bool


class LoopViews:
    """Keeps each take's lanes for as long as it is on the screen."""

    def __init__(self, session: Session) -> None:
        self._session = session
        self._lanes: dict[int, list[TrackNotes]] = {}

    def at(self, status: Status, now: Ticks) -> list[LoopView]:
        wanted, playing = self._session.compiled.takes, status.loops or {}
        loops = []
        for name in {**wanted, **playing}:
            state = playing.get(name, Playing(None, 0, is_pending=True))
            if take := self._session.take(state.version) or wanted.get(name):
                loops.append(self._view(name, take, state, now, repeats=True))
        for state in status.lines[:3]:
            if take := self._session.take(state.version):
                loops.append(self._view(ONCE, take, state, now, repeats=False))
        self._lanes = {view.take.loop.version: view.lanes for view in loops}
        return loops

    def _view(
        self, name: str, take: Take, state: Playing, now: Ticks, *, repeats: bool
    ) -> LoopView:
        lanes = self._lanes.get(take.loop.version)
        if lanes is None:
            by_track: dict[int, list[Note]] = {}
            for note in take.score.notes:
                by_track.setdefault(note.track, []).append(note)
            lanes = [
                TrackNotes(take, *track, repeats=repeats) for track in sorted(by_track.items())
            ]
        elapsed = None if state.version is None else max(0, now - state.start)
        return LoopView(name, take, lanes, elapsed, state.is_pending)
