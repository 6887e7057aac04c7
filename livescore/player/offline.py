"""A performance with no clock and no port, worked out by the code that plays live."""

from typing import NamedTuple

from livescore.player.encoding import flatten
from livescore.player.playing.arrangement import Arrangement
from livescore.player.playing.mixer import Mixer
from livescore.player.playing.sounding import Sounding
from livescore.player.ports.port import Port
from livescore.player.protocol import Loop, PlayOnce, PortSettings
from livescore.score.score import Score
from livescore.score.time import Ticks


class Sent(NamedTuple):
    time: Ticks
    track: int
    data: bytes


def performance(score: Score, settings: PortSettings | None = None) -> list[Sent]:
    """What one port gets from playing an unrolled Score once, in the order that it gets it.

    A note-off is on the track of the note-on that it ends.
    """
    port, sounding = Port("", lambda _: None), Sounding()
    port.configure(settings or PortSettings())
    mixer = Mixer(sounding, lambda _: (port,), lambda _: None)
    arrangement = Arrangement(mixer, sounding)
    arrangement.play_once(PlayOnce(Loop(0, flatten(score, score.end, repeats=False))), 0)
    sent: list[Sent] = []
    time = next_change = 0
    while not (arrangement.is_empty and sounding.is_silent):
        time = min(next_change, mixer.next_time, sounding.next_time)
        sounding.release_due(time)
        if next_change <= time:
            arrangement.advance(time)
            next_change = arrangement.next_time
        mixer.play(time)
        sent += [Sent(time, track, data) for _, data, track, _ in sounding.take()]
    sounding.recentre(port)
    return sent + [Sent(time, track, data) for _, data, track, _ in sounding.take()]
