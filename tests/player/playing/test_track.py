from fractions import Fraction

import pytest

from livescore.player.protocol import Change, Settings, Swing
from livescore.score.time import BEAT
from tests.support.loops import loop, message, note, off, on, play, run
from tests.support.simulation import SimulatedPlayer

TRIPLET_FEEL = Swing(Fraction(2, 3), BEAT // 2)


def sent_at_the_swap(player, before, after):
    """Two bars, swapped between them."""
    player.send(play(a=loop([message(*each) for each in before], 8)))
    player.advance(beats=4)
    player.port.clear()
    player.send(play(a=loop([note(4, 60), *(message(*each) for each in after)], 8)))
    player.advance(beats=0.25)
    assert player.port.messages()[-1] == on(60)
    return [list(data) for data in player.port.messages()[:-1]]


@pytest.mark.parametrize(
    ("before", "after", "sent"),
    [
        pytest.param([(0, [0xC0, 1])], [(0, [0xC0, 2])], [[0xC0, 2]], id="a new program"),
        pytest.param([(0, [0xC0, 1])], [(0, [0xC0, 1])], [], id="the same program"),
        pytest.param([(0, [0xB0, 7, 9])], [(0, [0xB0, 7, 9])], [], id="the same volume"),
        pytest.param(
            [],
            [(0, [0xB0, 7, 1]), (3, [0xB0, 7, 2]), (5, [0xB0, 7, 3])],
            [[0xB0, 7, 2]],
            id="only the latest",
        ),
        pytest.param(
            [], [(0, [0xB0, 7, 1]), (4, [0xB0, 7, 2])], [[0xB0, 7, 2]], id="set at the swap itself"
        ),
        pytest.param(
            [(0, [0xC0, 1])],
            [(0, [0xB0, 0, 8]), (0, [0xC0, 1])],
            [[0xB0, 0, 8], [0xC0, 1]],
            id="the same program of another bank",
        ),
        pytest.param([], [(0, [0xF0, 1, 0xF7])], [], id="no sysex"),
        pytest.param(
            [(0, [0xB0, 64, 127])],
            [(0, [0xB0, 64, 127])],
            [],
            id="the pedal stays down",
        ),
    ],
)
def test_what_an_edit_set_earlier_in_the_loop_is_sent_at_the_swap(player, before, after, sent):
    assert sent_at_the_swap(player, before, after) == sent


def test_a_program_is_not_sent_again_on_each_pass_but_a_controller_is(player):
    player.send(play(a=loop([message(0, b"\xc0\x05"), message(0, b"\xb0\x07\x10")])))
    player.advance(beats=8)
    assert player.port.messages() == [b"\xc0\x05", b"\xb0\x07\x10", b"\xb0\x07\x10"]


def test_a_program_is_sent_again_after_a_sysex_that_may_have_reset_it(player):
    player.send(play(a=loop([message(0, b"\xf0\x7e\x7f\x09\x01\xf7"), message(0, b"\xc0\x05")])))
    player.advance(beats=8)
    assert len(player.port.times_of(b"\xc0\x05")) == 2


def test_swing_is_on_the_grid_of_the_clock_and_not_of_the_loop(player):
    player.send(Change(loops={"a": loop(run(60), 1.5)}, swing=TRIPLET_FEEL))
    player.advance(beats=5)
    assert player.port.beats() == [0, Fraction(5, 3), 3, Fraction(14, 3)]


def test_swing_keeps_legato_and_leaves_the_clock_straight():
    player = SimulatedPlayer(Settings(clock_out=True))
    player.send(Change(loops={"a": loop([note(0, 60), note(0.5, 62)], 1)}, swing=TRIPLET_FEEL))
    player.advance(beats=1)
    assert player.port.times_of(off(60)) == player.port.times_of(on(62))
    assert player.port.times_of(b"\xf8") == pytest.approx([pulse / 48 for pulse in range(24)])


@pytest.mark.parametrize("beat", [0.4, 0.55, 0.7])
@pytest.mark.parametrize(
    ("swing", "change"),
    [
        (TRIPLET_FEEL, Change("now", swing=Swing())),
        (Swing(), Change("now", swing=TRIPLET_FEEL)),
        (TRIPLET_FEEL, play("now", a=loop(run(60, 61, 62, 63, step=0.5)))),
    ],
)
def test_a_change_inside_a_swung_pair_loses_and_doubles_nothing(player, beat, swing, change):
    player.send(Change(loops={"a": loop(run(60, 61, 62, 63, step=0.5))}, swing=swing))
    player.advance(beats=beat)
    player.send(change)
    player.advance(beats=2)
    assert player.pitches() == [60, 61, 62, 63]
