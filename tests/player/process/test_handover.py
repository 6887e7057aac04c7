from fractions import Fraction

import pytest

from livescore.player.process.handover import PlayerLog
from livescore.player.protocol import (
    Change,
    Mix,
    Route,
    SetLatency,
    Settings,
    Status,
    Swing,
    UsePort,
)
from livescore.score.midi import PULSE, START
from livescore.score.time import BEAT
from tests.support.loops import loop, meter, play, run, tempo
from tests.support.simulation import SimulatedPlayer

EIGHTHS = run(*range(60, 68), step=0.5)
OTHERS = run(*range(70, 78), step=0.5)


class Twins:
    """A player that lives, and one that takes over from it as if it had died."""

    def __init__(self, **settings):
        self._arguments = {"ports": ["one", "two"], "inputs": ["drums"]}
        self._settings = Settings("one", **settings)
        self._log = PlayerLog()
        self.first = SimulatedPlayer(self._settings, self._see, **self._arguments)

    def send(self, command):
        self._log.untaken.append(command)
        self.first.send(command)

    def successor(self):
        second = SimulatedPlayer(self._log.settings(self._settings), **self._arguments)
        second.now_ns = self.first.now_ns
        second.engine.carry_on(self._log.handover())
        self.first.on_report = None
        for port in self.first.ports.values():
            port.clear()
        return second

    def _see(self, report):
        if isinstance(report, Status):
            self._log.see(report)


def notes_of(player):
    return [
        (name, round(each.seconds, 6), each.data)
        for name, port in player.ports.items()
        for each in port.ons()
    ]


@pytest.mark.parametrize(
    "commands",
    [
        [play("now", 133)],
        [play(b=loop(OTHERS, 3)), play(c=loop(OTHERS))],
        [play(a=loop(OTHERS)), play(a=loop(OTHERS, 5))],
        [play(a=loop([tempo(0, 120), tempo(1, 70), meter(0, 3), *OTHERS], 6, conducts=True))],
        [play(b=loop(OTHERS)), play(a=None)],
        [Change("now", meter=meter(0, 7, 8), swing=Swing(Fraction(2, 3), BEAT // 2))],
        [play(b=loop(OTHERS)), Change("now", mix=Mix(muted=frozenset("a")))],
        [Change("now", routes={"a": Route("two", 3)}), SetLatency("two", 5)],
        [UsePort("two")],
        ["hush", play(b=loop(OTHERS))],
        ["pause"],
    ],
)
@pytest.mark.parametrize("beats_later", [0.1, 9.1])
def test_a_successor_plays_just_what_the_dead_player_would_have(commands, beats_later):
    twins = Twins()
    twins.send(play(a=loop(EIGHTHS)))
    twins.first.advance(beats=5.1)
    for command in commands:
        twins.send(command)
    twins.first.advance(beats=beats_later)
    second = twins.successor()
    for player in (twins.first, second):
        player.send("resume")
        player.advance(seconds=8.01)
    assert notes_of(second) == notes_of(twins.first) != []
    assert second.status.commands_taken == twins.first.status.commands_taken


def test_a_successor_takes_up_the_count_of_an_outside_clock():
    twins = Twins(clock_in="drums")
    twins.send(play(a=loop(EIGHTHS)))
    pulses = [10**9 + n * 25_000_000 for n in range(24 * 8)]
    twins.first.inputs["drums"].play(START)
    for at_ns in pulses:
        twins.first.inputs["drums"].play(PULSE, at_ns)
    twins.first.advance(seconds=2.91)
    second = twins.successor()
    for at_ns in pulses[77:]:
        second.inputs["drums"].play(PULSE, at_ns)
    for player in (twins.first, second):
        player.advance(seconds=2)
    assert notes_of(second) == notes_of(twins.first) != []
