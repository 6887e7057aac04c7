import random
import time
from fractions import Fraction

import pytest

from livescore.player.clock import MILLISECOND, MINUTE, Clock
from livescore.player.protocol import Settings
from livescore.score.time import BEAT
from tests.support.loops import PEDAL_DOWN, line, loop, message, note, off, play, run, tempo
from tests.support.simulation import SimulatedPlayer

QUARTERS = run(60, 61, 62, 63)
TRIPLETS = run(60, 61, 62, step=Fraction(1, 3))
BEATS_IN_A_DAY = 133 * 60 * 24


def exact_ns(beat):
    return Fraction(beat) * MINUTE / 133


def test_no_triplet_of_a_day_is_a_nanosecond_out():
    clock = Clock(133.0)
    clock.start(0, 0)
    for third in range(0, 3 * BEATS_IN_A_DAY + 1, 7):
        assert abs(clock.deadline_ns(third * BEAT // 3) * 399 - third * MINUTE) <= 399


def test_a_day_of_triplets_with_clock_out_ends_without_drift():
    """A bar is played in each hour; the clock keeps the time between."""
    player = SimulatedPlayer(Settings(clock_out=True))
    player.send(play(bpm=133, a=loop(TRIPLETS, 1)))
    for hour in range(1, 25):
        player.advance(beats=4)
        player.now_ns = round(exact_ns(hour * 133 * 60 - Fraction(1, 100)))
    player.port.clear()
    player.advance(beats=1)
    pulses = [each.at_ns for each in player.port.arrivals if each.data == b"\xf8"]
    notes = [each.at_ns for each in player.port.ons()]
    assert notes == [round(exact_ns(BEATS_IN_A_DAY + Fraction(n, 3))) for n in range(3)]
    assert pulses == [round(exact_ns(BEATS_IN_A_DAY + Fraction(n, 24))) for n in range(24)]


def test_an_hour_with_dense_controllers_has_every_pulse_and_its_last_note_on_time():
    player = SimulatedPlayer(Settings(clock_out=True))
    sweep = [message(Fraction(step, 24), [0xB0, 1, step]) for step in range(24)]
    player.send(play(bpm=133, a=loop([*TRIPLETS, *sweep], 1)))
    player.advance(beats=133 * 60)
    assert player.port.messages().count(b"\xf8") == 133 * 60 * 24
    assert player.port.ons()[-1].at_ns == round(exact_ns(133 * 60 - Fraction(1, 3)))


def test_a_conductors_changes_add_up_to_no_drift(player):
    player.send(play(bpm=133, a=loop([tempo(0, 133), tempo(1, 97), note(0, 60)], 2, conducts=True)))
    player.advance(beats=4001)
    assert player.port.onsets()[-1] == pytest.approx(2000 * (60 / 133 + 60 / 97), abs=1e-5)


def test_a_coarse_late_sleeper_and_a_wall_clock_that_jumps_cause_no_drift(player, monkeypatch):
    dice = random.Random(1)
    monkeypatch.setattr(time, "time", lambda: dice.uniform(0, 2e9))
    player.send(play(bpm=133, a=loop(TRIPLETS, 1)))
    player.advance(beats=1000, oversleep=lambda: dice.randrange(16 * MILLISECOND))
    lateness = [each.at_ns - exact_ns(Fraction(n, 3)) for n, each in enumerate(player.port.ons())]
    assert len(lateness) == 3000
    assert 0 <= min(lateness) < max(lateness) <= 16 * MILLISECOND


@pytest.mark.parametrize("seconds", [4, 3600])
@pytest.mark.parametrize("lead_ns", [0, 300 * MILLISECOND])
def test_after_a_stall_offs_go_out_missed_notes_do_not_and_the_phase_is_kept(seconds, lead_ns):
    player = SimulatedPlayer(lead_ns=lead_ns)
    player.send(play(a=loop(QUARTERS)))
    player.send(line([note(0, 40, 2), note(3, 41)]))
    player.advance(seconds=0.24 + lead_ns / 1e9)
    player.stall(seconds)
    woke = player.now_ns
    player.advance(seconds=1)
    assert player.pitches() == [60, 40, 61, 62]
    assert {(woke, off(60)), (woke, off(40))} <= set(player.port.arrivals)
    assert player.port.beats()[2:] == [2 * seconds + 1, 2 * seconds + 2]
    assert sum("behind" in text for text in player.notices()) == 1


def test_what_was_to_land_during_a_stall_has_landed_after_it(player):
    player.send(play(a=loop(QUARTERS)))
    player.advance(beats=0.5)
    player.send(play(bpm=60, a=loop([message(0, b"\xc0\x09"), *run(70, 71, 72, 73)])))
    player.stall(4)
    player.advance(seconds=1)
    assert player.pitches() == [60, 73]
    assert player.port.onsets() == [0, 5]
    assert b"\xc0\x09" in player.port.messages()


def test_a_change_sent_after_a_stall_waits_for_the_bar_that_is_really_next(player):
    player.send(play(a=loop(QUARTERS)))
    player.stall(5.25)
    player.send(play(a=loop(run(70))))
    player.advance(beats=2)
    assert player.pitches() == [63, 70]


def test_a_note_a_little_late_is_still_played(player):
    player.send(play(a=loop(QUARTERS)))
    player.advance(seconds=0.49)
    player.stall(0.05)
    player.advance(beats=1)
    assert player.port.onsets() == [0, 0.54, 1]


def test_pause_holds_the_place_and_resume_goes_on_from_it_with_the_pedal(player):
    player.send(play(a=loop([message(0, PEDAL_DOWN), *QUARTERS])))
    player.advance(beats=1.25)
    player.send("pause")
    player.advance(seconds=10)
    assert player.status.is_paused
    assert player.status.time_at(player.now_ns) == pytest.approx(1.25 * BEAT)
    player.send("resume")
    player.advance(beats=1)
    assert player.port.onsets() == pytest.approx([0, 0.5, 11])
    assert player.port.times_of(PEDAL_DOWN) == [0, 10.625]


def test_a_hush_while_paused_lets_the_next_loop_start_at_once(player):
    player.send(play(a=loop(QUARTERS)))
    player.advance(beats=0.5)
    for command in ("pause", "hush", play(b=loop(run(70)))):
        player.send(command)
    player.advance(beats=0.1)
    assert player.pitches() == [60, 70]
