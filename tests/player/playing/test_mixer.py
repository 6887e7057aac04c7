from fractions import Fraction

import pytest

from livescore.player.protocol import Change, Mix, Route, Settings
from livescore.score.events import Track
from tests.support.loops import PEDAL_DOWN, loop, message, note, off, on, play, run
from tests.support.simulation import SimulatedPlayer

BAND = loop([note(0, 36), note(0, 60, track=1)], tracks=(Track("bass"), Track("keys")))


@pytest.mark.parametrize(
    ("muted", "soloed", "heard"),
    [
        (["bass"], [], [60, 80]),
        (["set.keys"], [], [36, 80]),
        (["set"], [], [80]),
        (["0"], [], [36, 60, 80]),
        (["lead.0"], [], [36, 60]),
        ([], ["bass", "lead"], [36, 80]),
        (["keys"], ["set"], [36]),
    ],
)
def test_mute_and_solo_take_loops_and_tracks(player, muted, soloed, heard):
    mix = Mix(frozenset(muted), frozenset(soloed))
    player.send(Change(loops={"set": BAND, "lead": loop(run(80))}, mix=mix))
    player.advance(beats=4)
    assert player.pitches() == heard


def test_an_unmuted_loop_comes_back_in_phase_with_the_controllers_that_it_missed(player):
    player.send(play(a=loop([*run(60, 61, 62, 63), message(1, b"\xb0\x01\x55")])))
    player.send(Change("now", mix=Mix(muted=frozenset("a"))))
    player.advance(beats=1.5)
    player.send(Change("now", mix=Mix()))
    player.advance(beats=1)
    assert player.port.messages() == [b"\xb0\x01\x55", on(62)]


def test_a_route_wins_over_the_port_of_a_track_and_may_change_its_channel():
    player = SimulatedPlayer(Settings("one"), ports=["one", "two", "three"])
    events = [note(0, 36), message(0, b"\xc0\x01"), note(0, 60, track=1), note(0, 80, track=2)]
    tracks = (Track("bass", "two"), Track("keys", "two"), Track())
    player.send(Change(loops={"a": loop(events, tracks=tracks)}, routes={"bass": Route("thr", 5)}))
    player.advance(beats=0.1)
    assert {name: port.messages() for name, port in player.ports.items()} == {
        "one": [on(80)],
        "two": [on(60)],
        "three": [b"\xc4\x01", on(36, channel=5)],
    }


def test_a_rerouted_loop_takes_its_sound_along_and_leaves_nothing_behind():
    player = SimulatedPlayer(Settings("one"), ports=["one", "two"])
    player.send(play(a=loop([message(0, b"\xc0\x07"), message(0, PEDAL_DOWN), note(0, 60, 3)])))
    player.advance(beats=1)
    player.send(Change("now", routes={"a": Route("two")}))
    player.advance(beats=2.5)
    assert player.ports["one"].times_of(off(60)) == [1.5]
    assert not player.ports["one"].hanging()
    assert player.ports["two"].messages() == [b"\xc0\x07", PEDAL_DOWN]


def test_a_loop_that_a_faster_tempo_makes_too_dense_rests_while_the_others_play(player):
    roll = loop([note(0, key, 0.01, channel=2) for key in range(20)], Fraction(1, 16))
    player.send(play(roll=roll, beat=loop(run(100))))
    player.advance(beats=1)
    player.send(play("now", 60_000))
    player.port.clear()
    player.advance(beats=39)
    assert player.pitches() == [100] * 9
    assert sum("roll is too dense" in text for text in player.notices()) == 1
    player.send(play("now", 120))
    player.advance(beats=0.01)
    assert set(player.pitches()) == {100, *range(20)}
