"""A performance with no clock and no port, worked out by the code that plays live."""

from fractions import Fraction
from typing import NamedTuple

from livescore.player.encoding import flatten
from livescore.player.playing.arrangement import Arrangement
from livescore.player.playing.mixer import Mixer
from livescore.player.playing.sounding import Sounding
from livescore.player.ports.port import Port
from livescore.player.protocol import Change, Command, Feed, Loop, PlayOnce, PortSettings, Status
from livescore.score.meter import Meter
from livescore.score.score import Score
from livescore.score.tempo import Tempo
from livescore.score.time import Ticks


class Sent(NamedTuple):
    time: Ticks
    track: int
    data: bytes


class OfflinePlayer:
    """Its clock moves only as it is told to play. All goes to one port, whatever its route."""

    now_ns = 0

    def __init__(self, settings: PortSettings | None = None) -> None:
        self.sent: list[Sent] = []
        self.tempos: list[Tempo] = []
        self.meters: list[Meter] = []
        self._port, self._sounding = Port("", lambda _: None), Sounding()
        self._port.configure(settings or PortSettings())
        self._mixer = Mixer(self._sounding, lambda _: (self._port,), lambda _: None)
        self._arrangement = Arrangement(self._mixer, self._sounding)
        # The first tick that has not been played.
        self._time = 0
        self._next_change = 0
        self._commands_taken = 0

    @property
    def status(self) -> Status:
        conductor = self._arrangement.conductor
        return Status(
            is_running=not self._arrangement.is_empty,
            bpm=conductor.bpm,
            anchor_time=max(0, self._time - 1),
            meter=conductor.meter,
            first_bar=conductor.first_bar,
            loops=self._arrangement.statuses(),
            commands_taken=self._commands_taken,
        )

    def send(self, command: Command) -> None:
        """The commands about the rig and the transport mean nothing here."""
        self._commands_taken += 1
        match command:
            case Change():
                self._arrangement.schedule(command, self._time)
            case Feed():
                self._arrangement.feed(command, self._time)
            case PlayOnce():
                self._arrangement.play_once(command, self._time)
        self._next_change = self._arrangement.next_time
        if not self._time:
            self._change(0)

    def play_bar(self) -> None:
        """Up to the next bar line, and not what is on it."""
        conductor, time = self._arrangement.conductor, self._time
        self._play_instant(time)
        while (following := self._next_time) < (end := conductor.meter.next_bar_line(time + 1)):
            time = following
            self._play_instant(time)
        self._time = end

    def finish(self) -> Ticks:
        """Start nothing more, and let the notes end. Returns where it stopped."""
        end = self._time
        self._sounding.release_due(end)
        self._arrangement.clear(end)
        self._collect(end)
        self.play_to_the_end()
        return end

    def play_to_the_end(self) -> None:
        while not (self._arrangement.is_empty and self._sounding.is_silent):
            self._time = self._next_time
            self._play_instant(self._time)
        self._sounding.recentre(self._port)
        self._collect(self._time)

    @property
    def _next_time(self) -> Ticks:
        return min(self._next_change, self._mixer.next_time, self._sounding.next_time)

    def _play_instant(self, time: Ticks) -> None:
        self._sounding.release_due(time)
        if self._next_change <= time:
            self._change(time)
        self._mixer.play(time)
        self._collect(time)

    def _change(self, time: Ticks) -> None:
        self._arrangement.advance(time)
        self._next_change = self._arrangement.next_time
        conductor = self._arrangement.conductor
        if not time:
            self.tempos, self.meters = [], []
        if not self.tempos or self.tempos[-1].bpm != conductor.bpm:
            self.tempos.append(Tempo(time, Fraction(conductor.bpm)))
        if conductor.meter not in self.meters[-1:]:
            self.meters.append(conductor.meter)

    def _collect(self, time: Ticks) -> None:
        self.sent += [Sent(time, track, data) for _, data, track, _ in self._sounding.take()]


def performance(score: Score, settings: PortSettings | None = None) -> list[Sent]:
    """What one port gets from playing an unrolled Score once, in the order that it gets it.

    A note-off is on the track of the note-on that it ends.
    """
    player = OfflinePlayer(settings)
    player.send(PlayOnce(Loop(0, flatten(score, score.end, repeats=False))))
    player.play_to_the_end()
    return player.sent
