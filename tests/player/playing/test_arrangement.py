from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from livescore.player.protocol import Change, Mix, Settings
from livescore.score.events import Condition, Track
from livescore.score.passes import unrolled
from livescore.score.time import BEAT
from tests.support.loops import PEDAL_DOWN, PEDAL_UP, loop, message, note, play, run, score
from tests.support.simulation import SimulatedPlayer

LOW, HIGH = run(*range(40, 48)), run(*range(70, 78))


def test_the_first_loop_starts_at_once_and_the_second_on_the_next_bar(player):
    player.advance(seconds=7.3)
    player.send(play(a=loop(run(60))))
    player.advance(beats=1)
    player.send(play(b=loop(run(72))))
    player.advance(beats=4)
    assert player.pitches() == [60, 60, 72]
    assert player.port.onsets() == [7.3, 9.3, 9.3]


def test_after_a_silence_a_loop_is_bar_one_again(player):
    player.send(play(a=loop(run(60))))
    player.advance(beats=5.5)
    player.send("hush")
    player.send(play(b=loop(run(72))))
    assert player.status.bar_and_beat(player.status.time_at(player.now_ns)) == (1, 1)
    player.advance(beats=1)
    assert player.port.onsets()[-1] == 2.75


def test_while_clock_is_sent_a_new_loop_waits_for_the_bar_even_after_a_silence():
    player = SimulatedPlayer(Settings(clock_out=True))
    player.send(play(a=loop(run(60))))
    player.advance(beats=1)
    player.send("hush")
    player.send(play(b=loop(run(72))))
    player.advance(beats=4)
    assert player.port.beats() == [0, 4]


@pytest.mark.parametrize(
    ("quantum", "first_new_beat"),
    [("bar", 4), (BEAT, 3), (6 * BEAT, 6), ("loop", 8), ("now", 3)],
)
def test_a_swap_lands_on_its_quantum_in_phase(player, quantum, first_new_beat):
    player.send(play(a=loop(LOW, 8)))
    player.advance(beats=2.25)
    player.send(play(quantum, a=loop(HIGH, 8)))
    player.advance(beats=7.75)
    assert player.pitches() == [(40 if b < first_new_beat else 70) + b % 8 for b in range(10)]


def test_a_loop_of_a_new_length_that_fits_no_bar_starts_from_the_top(player):
    player.send(play(click=loop([])))
    player.advance(beats=1)
    player.send(play(a=loop(LOW, 8)))
    player.advance(beats=4)
    player.send(play(a=loop(HIGH[:3], 3)))
    player.advance(beats=7)
    assert player.pitches() == [40, 41, 42, 43, 70, 71, 72, 70]


def test_a_new_loop_that_does_not_wait_is_still_on_the_beat(player):
    player.send(play(click=loop([])))
    player.advance(beats=5.3)
    player.send(play("now", a=loop(LOW[:4])))
    player.advance(beats=3)
    assert player.pitches() == [42, 43, 40]
    assert player.port.beats() == [6, 7, 8]


@pytest.mark.parametrize("lead_ns", [0, 2_000_000])
@pytest.mark.parametrize("offset", [-0.003, -0.001, 0, 0.001])
@pytest.mark.parametrize("quantum", ["bar", "now"])
@pytest.mark.parametrize("restarts", [False, True])
def test_beat_one_sounds_exactly_once_however_near_the_bar_line_the_swap(
    lead_ns, offset, quantum, restarts
):
    player = SimulatedPlayer(lead_ns=lead_ns)
    player.send(play(a=loop(run(60)), click=loop([])))
    player.advance(seconds=2 + offset + lead_ns / 1e9)
    if restarts:
        player.send(play(quantum, a=None))
    player.send(play(quantum, a=loop(run(60))))
    player.advance(seconds=3)
    assert player.port.beats() == [0, 4, 8]


def test_a_loop_that_is_renamed_ends_as_its_successor_begins(player):
    player.send(play(old=loop(run(60))))
    player.advance(beats=1)
    player.send(play(old=None, new=loop(run(72))))
    player.advance(beats=8)
    assert player.pitches() == [60, 72, 72]


@pytest.mark.parametrize("names", ["ab", "ba"])
def test_two_loops_started_together_begin_on_the_same_bar_in_either_order(player, names):
    player.engine.take([play(**{name: loop(run(ord(name)))}) for name in names])
    player.advance(beats=1)
    assert player.port.beats() == [0, 0]


def test_an_older_change_that_lands_later_does_not_undo_a_newer_one(player):
    player.send(play(a=loop(run(60, 60, 60, 60))))
    player.advance(beats=0.5)
    muted = Mix(muted=frozenset("a"))
    player.send(Change("bar", {"a": loop(run(*[61] * 4)), "b": loop(run(80))}, mix=muted))
    player.send(Change(BEAT, {"a": loop(run(*[62] * 4))}, mix=Mix()))
    player.advance(beats=5)
    assert sorted(player.pitches()) == [60, 62, 62, 62, 62, 62, 80]


def test_an_older_change_that_lands_sooner_plays_until_the_newer_one(player):
    player.send(play(a=loop(run(60, 60, 60, 60))))
    player.advance(beats=0.5)
    player.send(play(BEAT, a=loop(run(*[61] * 4))))
    player.send(play(a=loop(run(*[62] * 4))))
    player.advance(beats=4)
    assert player.pitches() == [60, 61, 61, 61, 62]


def test_a_loop_stopped_before_it_begins_is_never_heard(player):
    player.send(play(a=loop(run(60))))
    player.advance(beats=1)
    player.send(play(b=loop(run(72))))
    player.send(play(b=None))
    assert list(player.status.loops) == ["a"]
    player.advance(beats=8)
    assert set(player.pitches()) == {60}


def test_a_cycling_track_is_unbroken_by_the_seam_of_its_file(player):
    player.send(play(a=loop(run(60), tracks=(Track(cycle=3 * BEAT),))))
    player.advance(beats=13)
    assert player.port.beats() == [0, 3, 6, 9, 12]


def test_an_echo_past_the_end_sounds_in_the_following_pass(player):
    player.send(play(a=loop([note(3, 60), note(4.5, 61), note(9, 62)])))
    player.advance(beats=12)
    assert player.port.beats() == [3, 4.5, 7, 8.5, 9, 11]


def test_a_pedal_lifted_at_the_very_end_comes_up_before_it_goes_down_again(player):
    player.send(play(a=loop([message(0, PEDAL_DOWN), message(4, PEDAL_UP)])))
    player.advance(beats=5)
    assert player.port.messages() == [PEDAL_DOWN, PEDAL_UP, PEDAL_DOWN]


conditions = st.none() | st.builds(
    Condition, st.sampled_from([0.5, 1.0]), st.integers(0, 1), st.integers(2, 3), st.integers()
)
placings = st.lists(st.tuples(st.integers(0, 20), st.integers(0, 1), conditions), max_size=10)


@given(placings, st.integers(0, 9))
def test_chances_and_turns_fall_as_they_do_when_the_loop_is_written_out(placings, seed):
    notes = [
        note(Fraction(halves, 2), 40 + index, track=track, condition=condition)
        for index, (halves, track, condition) in enumerate(placings)
    ]
    tracks = (Track(), Track(cycle=3 * BEAT))
    player = SimulatedPlayer()
    player.send(play(a=loop(notes, seed=seed, tracks=tracks)))
    player.advance(beats=24)
    written = unrolled(score(notes, tracks=tracks), bars=6, seed=seed).notes
    assert sorted(zip(player.port.beats(), player.pitches(), strict=True)) == sorted(
        (Fraction(each.start, BEAT), each.pitch) for each in written
    )
