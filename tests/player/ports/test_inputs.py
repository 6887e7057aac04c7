import pytest

from livescore.player.protocol import Heard, Settings
from livescore.score.time import BEAT
from tests.support.loops import loop, off, on, play
from tests.support.simulation import SimulatedPlayer


def heard(player):
    return [report for report in player.reports if isinstance(report, Heard)]


def test_a_keyboard_is_heard_with_its_place_on_the_clock_once_that_runs():
    player = SimulatedPlayer(Settings(input_port="key"), inputs=["Keystep"])
    for data, at_ns in [(on(60), 10**8), (b"\xf8", 2 * 10**8), (off(60), 1_501_000_000)]:
        player.inputs["Keystep"].play(data, at_ns)
    player.advance(seconds=1)
    player.send(play(a=loop([])))
    player.advance(seconds=1)
    assert heard(player) == [
        (on(60), 10**8, None),
        (off(60), 1_501_000_000, pytest.approx(1.002 * BEAT)),
    ]


def test_a_keyboard_is_waited_for_and_heard_again_after_it_was_unplugged():
    player = SimulatedPlayer(Settings(input_port="key"), inputs=["Pads", "Keystep"])
    player.unplug("Keystep")
    player.advance(seconds=5)
    player.plug("Keystep")
    player.advance(seconds=1)
    player.inputs["Keystep"].play(on(60))
    player.advance(seconds=1)
    assert [text.split()[0] for text in player.notices()[1:]] == ["listening", "lost", "listening"]
    assert len(heard(player)) == 1


def test_a_missing_input_is_reported_once_with_those_that_are_there():
    player = SimulatedPlayer(Settings(input_port="key"), inputs=["Pads"])
    player.advance(seconds=5)
    assert player.notices()[1:] == ["waiting for an input: no port matches 'key' (present: Pads)"]
