"""One track of a loop or a line as it is played: swung, and sent to its ports."""

from bisect import bisect_left
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from livescore.player.encoding import LONG_NOTE, EncodedTrack
from livescore.player.playing.endless import EndlessPlayhead
from livescore.player.playing.playhead import Playhead, Stroke
from livescore.player.playing.sounding import Owner, Sounding
from livescore.player.ports.port import Port
from livescore.player.protocol import Swing
from livescore.score.midi import DRUM_CHANNEL, on_channel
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
    # None leaves each message on its own.
    channel: int | None = None


class TrackPlayer:
    """Swing moves its written times only as they are played."""

    def __init__(
        self,
        owner: Owner,
        track: EncodedTrack,
        playhead: Playhead | EndlessPlayhead,
        *,
        is_new: bool,
    ) -> None:
        self.owner = owner
        self.track = track
        self.playhead = playhead
        # Nowhere, while it is muted.
        self.destination = Destination()
        # It replaces no earlier version, so its programs are sent even if the synth has had them.
        self.is_new = is_new
        self.has_entered = False
        self.was_seated = False

    @property
    def is_starved(self) -> bool:
        return isinstance(self.playhead, EndlessPlayhead) and self.playhead.is_starved

    def play(self, time: Ticks, groove: Groove | None, sounding: Sounding) -> None:
        """Play all that is written at its next time."""
        written = self.playhead.next_time
        for data, is_first in self.playhead.take_messages(written):
            insists = is_first and self.is_new
            for port in self.destination.ports:
                sounding.send(self.owner, port, self._routed(data), time, insists=insists)
        for stroke in self.playhead.take_notes(written):
            self._strike(stroke, self.destination.ports, time, groove, sounding)

    def strike_again(
        self, ports: Iterable[Port], time: Ticks, groove: Groove | None, sounding: Sounding
    ) -> None:
        """Bring back the notes that were missed or cut off, if a good part of them is left."""
        written = groove.written(time) if groove else time
        for stroke in self.playhead.long_notes_over(written):
            left = stroke.end - written
            is_drum = DRUM_CHANNEL in (stroke.channel, self.destination.channel)
            if not is_drum and left > LONG_NOTE and left >= (stroke.end - stroke.start) // 8:
                self._strike(stroke, ports, time, groove, sounding)

    def settings_until(self, written: Ticks) -> Iterator[tuple[Ticks, bytes]]:
        return ((at, self._routed(data)) for at, data in self.playhead.settings_until(written))

    def _routed(self, data: bytes) -> bytes:
        return on_channel(data, self.destination.channel) if self.destination.channel else data

    def _strike(
        self,
        stroke: Stroke,
        ports: Iterable[Port],
        time: Ticks,
        groove: Groove | None,
        sounding: Sounding,
    ) -> None:
        # Even a note of no length ends after it begins.
        end = max(groove.heard(stroke.end) if groove else stroke.end, time + 1)
        channel = self.destination.channel or stroke.channel
        for port in ports:
            sounding.play(self.owner, port, channel, stroke.pitch, stroke.velocity, end)
