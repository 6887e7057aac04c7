"""One version of a loop, or one line, laid on the clock; and where a new version begins."""

from collections.abc import Mapping
from typing import NamedTuple

from livescore.player.playing.endless import EndlessPlayhead
from livescore.player.playing.playhead import Playhead
from livescore.player.playing.sounding import Owner
from livescore.player.playing.track import TrackPlayer
from livescore.player.protocol import Loop, OnBar, Quantum
from livescore.score.meter import Meter
from livescore.score.time import Ticks

# What a line that plays once has for the name of its loop.
LINE = ""


class Place(NamedTuple):
    # Where its first pass began.
    start: Ticks
    # Where its phrase of whole bars began, which outlives a version of the wrong length.
    home: Ticks


class Clip:
    def __init__(
        self,
        name: str,
        loop: Loop,
        place: Place,
        *,
        is_new: bool = True,
        endless: Mapping[int, EndlessPlayhead] | None = None,
    ) -> None:
        self.name = name
        self.loop = loop
        self.start, self.home = place
        self.is_too_dense = False
        self.players = [
            TrackPlayer(
                Owner(name, track.label, track.number, name == LINE and not track.notes.starts),
                track,
                (endless or {}).get(track.number) or Playhead(track, self.start, loop.seed),
                is_new=is_new,
            )
            for track in loop.encoded.tracks
        ]

    def place_for(
        self, loop: Loop, top: Ticks, time: Ticks, meter: Meter, quantum: Quantum | OnBar
    ) -> Place:
        """The next version keeps its place, or begins at `top` if there is no place to keep."""
        old, new = self.loop.encoded, loop.encoded
        is_as_long = new.length == old.length
        if loop.conducts and len(new.meters) > 1:
            # It makes its own bars, so the place to keep is the one in this pass.
            place = (time - self.start) % old.length
            start = home = self.start if is_as_long else time - place if place < new.length else top
        elif new.length % meter.bar and meter.bar % new.length:
            start, home = self.start if is_as_long else top, self.home
        elif quantum == "loop" and not is_as_long:
            start = home = top
        elif self.home >= meter.start:
            start = home = self.home
        else:
            # The meter has changed since it began.
            is_on_a_bar_line = (meter.start - self.start) % meter.bar == 0 and meter.start < top
            start = home = self.start if is_as_long and is_on_a_bar_line else top
        return Place(start, home)
