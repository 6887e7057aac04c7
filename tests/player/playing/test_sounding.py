from fractions import Fraction

import pytest

from livescore.player.protocol import Change, Mix, PortSettings, Route, Settings
from tests.support.loops import PEDAL_DOWN, PEDAL_UP, line, loop, message, note, off, on, play, run
from tests.support.simulation import SimulatedPlayer

DRONE = [
    note(0, 48, 16),
    message(0, PEDAL_DOWN),
    message(0, [0xB1, 66, 127]),
    message(0, on(30, channel=3)),
]
ALL_HELD = {(1, 48), (1, "pedal 64"), (2, "pedal 66"), (3, 30)}


@pytest.fixture
def droning(player):
    player.send(play(drone=loop(DRONE, 32)))
    player.advance(beats=1)
    assert player.hanging() == ALL_HELD
    return player


@pytest.mark.parametrize(
    "command",
    [
        "hush",
        "panic",
        "pause",
        Change("now", mix=Mix(muted=frozenset({"drone"}))),
        Change("now", mix=Mix(soloed=frozenset({"other"}))),
    ],
)
def test_a_long_note_with_the_pedal_down_is_released_at_once(droning, command):
    droning.send(command)
    assert not droning.hanging()


def test_closing_releases_a_long_note_and_the_pedals(droning):
    droning.close()
    assert not droning.hanging()


@pytest.mark.parametrize("successor", [None, loop([], 32)])
def test_a_stopped_or_replaced_loop_lifts_its_pedal_and_lets_its_note_finish(droning, successor):
    droning.send(play(drone=successor))
    droning.advance(beats=4)
    assert droning.hanging() == {(1, 48)}
    droning.advance(beats=12)
    assert droning.port.times_of(off(48)) == [8]


def test_mute_releases_a_note_that_an_earlier_version_began(droning):
    droning.send(play("now", drone=loop([])))
    droning.send(Change("now", mix=Mix(muted=frozenset({"drone"}))))
    assert not droning.hanging()


def test_a_pedal_stays_down_while_another_loop_holds_it(droning):
    droning.send(play(keys=loop([message(0, PEDAL_DOWN)], 32)))
    droning.advance(beats=4)
    droning.send(play("now", drone=None))
    assert PEDAL_UP not in droning.port.messages()


def test_hush_silences_loops_and_lines_on_every_port_and_nothing_queued_arrives_later():
    settings = Settings("one", ports={"two": PortSettings(latency_ms=300)})
    player = SimulatedPlayer(settings, ports=["one", "two"])
    busy = [note(Fraction(step, 4), 60 + step, 2) for step in range(16)]
    player.send(Change(loops={"a": loop(busy), "b": loop(busy)}, routes={"b": Route("two")}))
    player.send(line(run(80, 81, 82, 83)))
    player.send(line(run(90)))
    player.advance(beats=2.1)
    player.send(play(c=loop(busy)))
    player.send("hush")
    assert not player.hanging()
    counts = [len(port.arrivals) for port in player.ports.values()]
    player.advance(beats=16)
    assert [len(port.arrivals) for port in player.ports.values()] == counts
    assert min(counts) > 0


def test_at_one_instant_offs_come_first_then_controls_then_ons_across_all_loops(player):
    program, volume = b"\xc0\x05", b"\xb0\x07\x40"
    player.send(
        play(
            a=loop([note(1, 62), message(1, on(63))]),
            b=loop([message(1, program), message(1, volume)]),
            c=loop([note(0, 60, 1), message(0, on(61)), message(1, off(61))]),
        )
    )
    player.advance(beats=1.1)
    assert player.port.messages()[2:] == [off(60), off(61), program, volume, on(63), on(62)]


@pytest.mark.parametrize(
    ("loops", "offs"),
    [
        pytest.param({"a": loop([note(0, 61, 2), note(1, 61, 2)])}, [0.5, 1.5], id="in a loop"),
        pytest.param({"a": loop([note(0, 61, 3), note(1, 61, 1)])}, [0.5, 1.5], id="inside"),
        pytest.param({"a": loop([note(0, 61, 3)], 2)}, [1], id="across the seam"),
        pytest.param(
            {"a": loop([note(0, 61, 2)]), "b": loop([note(1, 61, 2)])}, [0.5, 1.5], id="two loops"
        ),
        pytest.param(
            {"a": loop([note(0, 61, 2), note(1, 49 + 12.0000001, 2)])},
            [0.5, 1.5],
            id="two spellings",
        ),
    ],
)
def test_a_pitch_struck_again_is_not_cut_short_by_the_earlier_off(player, loops, offs):
    player.send(play(**loops))
    player.advance(beats=3.9)
    assert player.port.messages()[:3] == [on(61), off(61), on(61)]
    assert player.port.times_of(off(61)) == offs


def test_one_pitch_on_two_channels_is_two_notes(player):
    player.send(line([note(0, 60, 2), note(1, 60, 2, channel=2)]))
    player.advance(beats=4)
    assert player.port.messages() == [on(60), on(60, channel=2), off(60), off(60, channel=2)]


def test_a_unison_is_one_stroke_as_loud_and_as_long_as_the_greater(player):
    player.send(line([note(0, 60, 1, velocity=110), note(0, 60, 2, velocity=50)]))
    player.advance(beats=4)
    assert player.port.arrivals == [(0, on(60, 110)), (10**9, off(60))]


def test_legato_triplets_on_one_pitch_are_strictly_on_and_off_for_a_thousand_passes(player):
    triplets = [note(Fraction(step, 3), 60, Fraction(1, 3)) for step in range(3)]
    player.send(play(bpm=133, a=loop(triplets, 1)))
    player.advance(beats=1000)
    assert player.port.messages() == ([on(60), off(60)] * 3000)[:-1]


@pytest.mark.parametrize(
    "events",
    [[note(0, 60, 0)], [note(0, 60, 0.0001)], [message(0, on(60)), message(0, off(60))]],
)
def test_a_note_of_no_length_is_on_before_it_is_off(player, events):
    player.send(play(a=loop(events, 1)))
    player.advance(beats=2)
    assert player.port.messages() == [on(60), off(60)] * 2
    assert player.port.times_of(off(60)) == pytest.approx([0, 0.5], abs=0.001)


def test_a_raw_note_on_of_velocity_zero_is_its_off(player):
    player.send(line([message(0, on(60)), message(1, on(60, 0))]))
    player.advance(beats=8)
    assert player.port.arrivals == [(0, on(60)), (5 * 10**8, on(60, 0))]
