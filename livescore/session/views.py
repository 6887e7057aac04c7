"""Where each loop and track is, worked out from the player's status and the Score."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

from livescore.player.encoding import track_label
from livescore.player.protocol import Mix, Playing, Status, Swing
from livescore.score.endless import BarEvents, ClockBar
from livescore.score.events import Note, note_plays
from livescore.score.source import Span
from livescore.score.time import BEAT, Ticks, swung
from livescore.session.session import Session
from livescore.session.takes import Take

ONCE = "once"

# A drum hit is lit for at least this long, or it would fall between two frames.
_SHORTEST_LIGHT = BEAT // 6
_MOST_NOTES_HELD = 24
_MOST_NOTES_DRAWN = 2000
_HALF = Fraction(1, 2)
_BARS_BEHIND, _BARS_AHEAD = 2, 4


class Moment(NamedTuple):
    """A time on the clock, and the swing that bends written times onto it from a bar line."""

    heard: Ticks
    swing: Swing = Swing()
    bar_line: Ticks = 0

    @property
    def is_straight(self) -> bool:
        return self.swing.share == _HALF

    @property
    def written(self) -> Ticks:
        """The last written time that has been heard."""
        if self.is_straight:
            return self.heard
        pair = 2 * self.swing.step
        first = self.heard - (self.heard - self.bar_line) % pair
        return first + bisect_right(range(first, first + pair), self.heard, key=self.when_heard) - 1

    def when_heard(self, written: Ticks) -> Ticks:
        return self.bar_line + swung(written - self.bar_line, *self.swing)


class TrackNotes:
    """The notes of one track of one take. Its times count from the loop's start."""

    def __init__(self, take: Take, track: int, notes: list[Note], *, repeats: bool) -> None:
        self.label = track_label(take.score, track)
        self.notes = notes
        self.channels = sorted({note.channel for note in notes})
        self.keys = frozenset(round(note.pitch) for note in notes)
        self._cycle = max(1, take.score.tracks[track].cycle or take.loop.encoded.length)
        # An endless track has none.
        self.length = None if take.score.tracks[track].pattern else self._cycle
        self._repeats = repeats
        self._seed = take.loop.seed
        self._starts = [note.start for note in notes]
        self._longest = max([_SHORTEST_LIGHT, *(note.duration for note in notes)])

    def progress(self, elapsed: Ticks) -> float:
        return elapsed % self._cycle / self._cycle

    def latest(self, elapsed: Ticks) -> Note | None:
        """The last note to have started, or else the first."""
        place = elapsed % self._cycle if self._repeats and elapsed >= 0 else elapsed
        index = max(0, bisect_right(self._starts, place) - 1)
        return self.notes[index] if self.notes else None

    def sounding(self, elapsed: Ticks) -> list[Note]:
        return [
            note
            for start, note in self.between(elapsed, elapsed + 1)
            if start + max(note.duration, min(note.length, _SHORTEST_LIGHT)) > elapsed
        ]

    def between(self, begin: Ticks, end: Ticks) -> Iterator[tuple[Ticks, Note]]:
        """Notes that start before `end` and may sound after `begin`, each with its start."""
        starts, earliest = self._starts, begin - self._longest
        passes = range(max(0, begin // self._cycle - 1), end // self._cycle + 1)
        for number in passes[-_MOST_NOTES_HELD * 4 :] if self._repeats else range(1):
            shift = number * self._cycle
            last = bisect_left(starts, end - shift)
            if not last or starts[last - 1] + shift < earliest:
                continue
            first = max(
                bisect_left(starts, earliest - shift),
                bisect_left(starts, begin - shift) - _MOST_NOTES_HELD,
            )
            for note in self.notes[first : min(last, first + _MOST_NOTES_DRAWN)]:
                is_near = note.start + shift + max(note.duration, _SHORTEST_LIGHT) > begin
                if is_near and note_plays(note.condition, self._seed, number):
                    yield note.start + shift, note


class _EndlessNotes(TrackNotes):
    """The bars about the present, as the player was fed them."""

    def __init__(
        self, take: Take, track: int, bars: list[BarEvents], present: ClockBar, origin: Ticks
    ) -> None:
        notes = [note._replace(start=note.start - origin) for bar in bars for note in bar.notes]
        super().__init__(take, track, notes, repeats=False)
        self._bar = present._replace(start=present.start - origin)

    def progress(self, elapsed: Ticks) -> float:
        return (elapsed - self._bar.start) % self._bar.length / self._bar.length


class LoopView(NamedTuple):
    """A loop, or a line that plays once, at one moment."""

    name: str
    take: Take
    tracks: list[TrackNotes]
    # In written time, since its first pass began; None while it waits to.
    elapsed: Ticks | None
    is_pending: bool

    def lit_tokens(self, mix: Mix) -> Iterator[Span]:
        """Those of the notes that are heard, and of the arguments that shaped them."""
        for track in self.tracks:
            if self.elapsed is not None and mix.is_audible(self.name, track.label):
                for note in track.sounding(self.elapsed):
                    yield from (note.span, *note.shaped_by)


class LoopViews:
    """Keeps each take's tracks for as long as it is on the screen."""

    def __init__(self, session: Session) -> None:
        self._session = session
        # By version, each with what it was made from.
        self._tracks: dict[int, tuple[object, list[TrackNotes]]] = {}

    def at(self, status: Status, now: Ticks) -> list[LoopView]:
        wanted, playing = self._session.compiled.takes, status.loops or {}
        bar, loops = status.bar_at(now), []
        for name in {**wanted, **playing}:
            state = playing.get(name, Playing(None, 0, is_pending=True))
            if take := self._session.take(state.version) or wanted.get(name):
                loops.append(self._view(name, take, state, now, bar))
        for state in status.lines[:3]:
            if take := self._session.take(state.version):
                loops.append(self._view(ONCE, take, state, now, bar))
        self._tracks = {(v := view.take.loop.version): self._tracks[v] for view in loops}
        return loops

    def lit_tokens(self) -> set[Span]:
        player, state = self._session.player, self._session.compiled.state
        status = player.status
        now = Moment(status.time_at(player.now_ns), state.swing, status.meter.start)
        views = [] if status.is_paused else self.at(status, now.written)
        return {token for view in views for token in view.lit_tokens(state.mix)}

    def _view(self, name: str, take: Take, state: Playing, now: Ticks, bar: ClockBar) -> LoopView:
        version, feeder = take.loop.version, self._session.feeder
        makings = take.score.is_endless and (bar, state.start, feeder.revision)
        if version not in self._tracks or self._tracks[version][0] != makings:
            self._tracks[version] = makings, self._tracks_of(take, bar, state.start)
        elapsed = None if state.version is None else max(0, now - state.start)
        return LoopView(name, take, self._tracks[version][1], elapsed, state.is_pending)

    def _tracks_of(self, take: Take, bar: ClockBar, origin: Ticks) -> list[TrackNotes]:
        by_track: dict[int, list[Note]] = {}
        for note in take.score.notes:
            by_track.setdefault(note.track, []).append(note)
        tracks: list[TrackNotes] = []
        for number, track in enumerate(take.score.tracks):
            if track.pattern:
                near = range(bar.number - _BARS_BEHIND, bar.number + _BARS_AHEAD + 1)
                fed = (self._session.feeder.events_in(take.loop.version, number, n) for n in near)
                tracks.append(_EndlessNotes(take, number, list(filter(None, fed)), bar, origin))
            elif number in by_track:
                repeats = take.loop.encoded.repeats
                tracks.append(TrackNotes(take, number, by_track[number], repeats=repeats))
        return tracks
