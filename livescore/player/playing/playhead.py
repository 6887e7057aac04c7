"""A place in one encoded track that is laid on the clock. Its times are written ones, unswung."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from typing import NamedTuple

from livescore.player.encoding import EncodedTrack
from livescore.player.playing.cursor import Cursor
from livescore.score.events import note_plays
from livescore.score.time import Ticks

_MOST_LONG_NOTES_RECALLED = 256


class Stroke(NamedTuple):
    start: Ticks
    end: Ticks
    channel: int
    pitch: float
    velocity: int


class Playhead:
    def __init__(self, track: EncodedTrack, origin: Ticks, seed: int) -> None:
        self._track = track
        self._origin = origin
        self._seed = seed
        self._notes = Cursor(track.notes.starts, track.cycle, origin)
        self._messages = Cursor(track.messages.starts, track.cycle, origin)

    @property
    def next_time(self) -> Ticks:
        return min(self._notes.time, self._messages.time)

    @property
    def has_messages(self) -> bool:
        return bool(self._track.messages.starts)

    def seek(self, time: Ticks) -> None:
        self._notes.seek(time)
        self._messages.seek(time)

    def take_messages(self, time: Ticks) -> Iterator[tuple[bytes, bool]]:
        """Those at this time, each with whether it is a program change heard for the first time."""
        cursor, messages = self._messages, self._track.messages
        while cursor.time == time:
            lap = messages.laps[cursor.index] if messages.laps else 0
            if lap <= cursor.pass_number:
                is_first = lap == cursor.pass_number and cursor.index in messages.written_programs
                yield messages.message(cursor.index), is_first
            cursor.step()

    def take_notes(self, time: Ticks) -> Iterator[Stroke]:
        cursor = self._notes
        while cursor.time == time:
            if stroke := self._stroke(cursor.index, cursor.pass_number, time):
                yield stroke
            cursor.step()

    def settings_until(self, time: Ticks) -> Iterator[tuple[Ticks, bytes]]:
        """Enough of the messages from the very top, this instant's included, to give its state."""
        messages = self._track.messages
        this_pass, place = self._messages.place(time)
        passes = {0, min(1, this_pass), max(0, this_pass - 1), this_pass}
        for number in sorted(passes) if messages.starts else ():
            end = stop = len(messages.starts)
            if number == this_pass:
                end, stop = (find(messages.starts, place) for find in (bisect_left, bisect_right))
            now = (index for index in messages.lasting(stop, number) if index >= end)
            for index in (*messages.lasting(end, number), *now):
                yield self._top_of(number) + messages.starts[index], messages.message(index)

    def long_notes_over(self, time: Ticks) -> Iterator[Stroke]:
        """Those that began before this time and end after it."""
        notes = self._track.notes
        this_pass, place = self._notes.place(time)
        begun = bisect_left(notes.long_ones, bisect_left(notes.starts, place))
        last = this_pass * len(notes.long_ones) + begun
        for count in range(max(0, last - _MOST_LONG_NOTES_RECALLED), last):
            number, rank = divmod(count, len(notes.long_ones))
            index = notes.long_ones[rank]
            start = self._top_of(number) + notes.starts[index]
            if start + notes.durations[index] > time and (
                stroke := self._stroke(index, number, start)
            ):
                yield stroke

    def _top_of(self, pass_number: int) -> Ticks:
        return self._origin + pass_number * (self._track.cycle or 0)

    def _stroke(self, index: int, pass_number: int, start: Ticks) -> Stroke | None:
        notes = self._track.notes
        lap = notes.laps[index] if notes.laps else 0
        condition = notes.conditions.of_note(index) if notes.conditions else None
        if not notes.velocities[index] or not note_plays(condition, self._seed, pass_number - lap):
            return None
        end = start + notes.durations[index]
        return Stroke(
            start, end, notes.channels[index], notes.pitches[index], notes.velocities[index]
        )
