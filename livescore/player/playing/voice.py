"""One lane of a loop, laid on the clock and being played."""

from bisect import bisect_left
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from livescore.player.encoding import Lane
from livescore.player.playing.cursor import Cursor
from livescore.player.playing.sounding import Owner, Sounding
from livescore.player.ports.port import Port
from livescore.player.protocol import Swing
from livescore.score.midi import on_channel
from livescore.score.time import Ticks, swung


class Groove(NamedTuple):
    """Swing, on a grid that begins at a bar line."""

    swing: Swing
    origin: Ticks

    def heard(self, time: Ticks) -> Ticks:
        return self.origin + swung(time - self.origin, *self.swing)

    def written(self, time: Ticks) -> Ticks:
        """The first written time that is heard at `time` or later."""
        pair = 2 * self.swing.step
        first = time - (time - self.origin) % pair
        return first + bisect_left(range(pair), time, key=lambda t: self.heard(first + t))


class Destination(NamedTuple):
    ports: tuple[Port, ...] = ()
    # Counted from 1. None leaves each message on its own.
    channel: int | None = None


class Voice:
    """Its times are written ones: swing moves them only as they are played."""

    def __init__(self, loop: str, lane: Lane, origin: Ticks, seed: int) -> None:
        self.owner = Owner(loop, lane.label, lane.track)
        self.lane = lane
        # Nowhere, while it is muted.
        self.destination = Destination()
        self._seed = seed
        self._notes = Cursor(lane.notes.starts, lane.cycle, origin)
        self._messages = Cursor(lane.messages.starts, lane.cycle, origin)

    @property
    def next_time(self) -> Ticks:
        return min(self._notes.time, self._messages.time)

    def enter(self, written: Ticks, time: Ticks, sounding: Sounding) -> None:
        """Come in part way, with the programs and controllers that were set before here."""
        self._notes.seek(written)
        self._messages.seek(written)
        for data in self._settings_before(written):
            self._send(data, time, sounding, only_if_new=True)

    def play(self, time: Ticks, groove: Groove | None, sounding: Sounding) -> None:
        """Play all that is written at its next time."""
        written, cursor, messages = self.next_time, self._messages, self.lane.messages
        while cursor.time == written:
            if not messages.laps or messages.laps[cursor.index] <= cursor.pass_number:
                self._send(messages.message(cursor.index), time, sounding, only_if_new=False)
            cursor.step()
        cursor, notes = self._notes, self.lane.notes
        while cursor.time == written:
            index = cursor.index
            if self._sounds(index, cursor.pass_number):
                end = written + notes.durations[index]
                # Even a note of no length ends after it begins.
                end = max(groove.heard(end) if groove else end, time + 1)
                channel = (self.destination.channel or notes.channels[index]) - 1
                pitch, velocity = notes.pitches[index], notes.velocities[index]
                for port in self.destination.ports:
                    sounding.play(self.owner, port, channel, pitch, velocity, end)
            cursor.step()

    def _sounds(self, index: int, pass_number: int) -> bool:
        notes = self.lane.notes
        if notes.laps:
            pass_number -= notes.laps[index]
        if pass_number < 0 or not notes.velocities[index]:
            return False
        conditions = notes.conditions
        return not conditions or conditions.of_note(index).holds(self._seed, pass_number)

    def _send(self, data: bytes, time: Ticks, sounding: Sounding, *, only_if_new: bool) -> None:
        ports, channel = self.destination
        if channel:
            data = on_channel(data, channel - 1)
        for port in ports:
            sounding.send(self.owner, port, data, time, only_if_new=only_if_new)

    def _settings_before(self, written: Ticks) -> Iterator[bytes]:
        messages = self.lane.messages
        pass_number, place = self._messages.place(written)
        here = bisect_left(messages.starts, place)
        for first, last in pairwise(messages.setting_bounds):
            following = bisect_left(messages.settings, here, first, last)
            is_set_now = following < last and messages.starts[messages.settings[following]] == place
            if following > first and not is_set_now:
                index = messages.settings[following - 1]
                if not messages.laps or messages.laps[index] <= pass_number:
                    yield messages.message(index)
