"""When each cue and each scene of the song falls on the clock."""

from operator import itemgetter
from typing import NamedTuple

from livescore.player.protocol import Status
from livescore.score.time import BEAT, Ticks, round_up
from livescore.session.state import CuedEntry, SetState, Song

# A silent loop that keeps the clock counting bars for as long as something waits for one. Where
# it begins is where the song does. No loop that is typed or watched has a space in its name.
TIMEKEEPER = "time keeper"

# An entry is worked out this long before its bar.
_LEAD_SECONDS = 0.6


class SongPlace(NamedTuple):
    step: int
    # The bar of the clock on which this step began, and how many have gone by since.
    first_bar: int
    bars_in: int


class Due(NamedTuple):
    """A cue, or the name of the song's next scene."""

    what: CuedEntry | str
    bar: int


class Timetable:
    """The state says "every 4 bars"; this finds the bar, once the player has said where it is."""

    def __init__(self) -> None:
        # Each cue with the bar on which it was first seen, and its own.
        self._cues: dict[CuedEntry, tuple[int, int]] = {}
        # Those that have been run for the next bar, which the view still counts down to.
        self._last_run: list[tuple[int, CuedEntry]] = []
        # The song, with the tick and the bar on which it began.
        self._song: tuple[Song, Ticks, int] | None = None
        self._last_scene_bar = 0

    def countdown(self, present: int, state: SetState) -> list[tuple[int, CuedEntry]]:
        """The cues that have yet to be heard, the soonest first, each with its bar."""
        cues = [(bar, cue) for cue, (_, bar) in self._cues.items()]
        cues += [
            (bar, cue)
            for bar, cue in self._last_run
            if bar == present + 1 and cue not in state.cues
        ]
        return sorted((each for each in cues if each[0] > present), key=itemgetter(0))

    def forget_all_but(self, state: SetState) -> None:
        """A cue or a song that `:redo` brings back finds its bar anew."""
        self._cues = {cue: bars for cue, bars in self._cues.items() if cue in state.cues}
        if self._song and self._song[0] is not state.song:
            self._song = None

    def call_off(self, cue: CuedEntry) -> None:
        self._last_run = [run for run in self._last_run if run[1] != cue]

    def place_in(self, song: Song, bar: int) -> SongPlace | None:
        begun = self._song
        if not begun or begun[0] is not song:
            return None
        bars_in = max(0, bar - begun[2]) % song.bars
        for step, (_, bars) in enumerate(song.steps):
            if bars_in < bars:
                return SongPlace(step, max(bar, begun[2]) - bars_in, bars_in)
            bars_in -= bars
        return None

    def take_due(self, state: SetState, status: Status, time: Ticks) -> list[Due]:
        """The song's scene comes first, so that a cue for the same bar can alter it."""
        present = status.bar_at(time).number
        reach = present + (_seconds_to_next_bar(status, time) <= _LEAD_SECONDS)
        self._cues = {cue: self._bars_for(cue, present) for cue in state.cues}
        cues = [(bar, cue) for cue, (_, bar) in self._cues.items() if bar <= reach]
        self._last_run = [run for run in self._last_run if run[0] == present + 1] + cues
        due = [Due(cue, bar) for bar, cue in cues]
        if state.song:
            self._find_start(state.song, status)
            place = self.place_in(state.song, reach)
            # A slower tempo can put a bar that has been worked out beyond reach again.
            is_ahead = self._last_scene_bar == present + 1
            if place and place.first_bar != self._last_scene_bar and not is_ahead:
                due.insert(0, Due(state.song.steps[place.step][0], place.first_bar))
                self._last_scene_bar = place.first_bar
        return due

    def _bars_for(self, cue: CuedEntry, present: int) -> tuple[int, int]:
        known = self._cues.get(cue)
        # An outside clock may have jumped back.
        if known and known[0] <= present:
            return known
        return present, round_up(present + 1, cue.bars)

    def _find_start(self, song: Song, status: Status) -> None:
        if keeper := (status.loops or {}).get(TIMEKEEPER):
            start = keeper.start if keeper.next_start is None else keeper.next_start
            if not self._song or self._song[0] is not song or self._song[1] != start:
                is_new = not self._song or self._song[0] is not song
                self._song = song, start, status.bar_at(start).number
                # A new song comes with its first scene.
                self._last_scene_bar = self._song[2] if is_new else -1


def seconds_to_next_look(status: Status, time: Ticks) -> float:
    """Until the moment to work out the next bar, or, once that has come, until the bar itself."""
    seconds = _seconds_to_next_bar(status, time)
    return seconds - _LEAD_SECONDS if seconds > _LEAD_SECONDS else seconds


def _seconds_to_next_bar(status: Status, time: Ticks) -> float:
    return (status.meter.next_bar_line(time + 1) - time) / BEAT * 60 / status.bpm
