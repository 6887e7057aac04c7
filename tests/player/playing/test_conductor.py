from fractions import Fraction
from itertools import cycle, pairwise
from math import log

import pytest

from livescore.player.protocol import Change, Settings
from livescore.score.limits import MIN_BPM
from livescore.score.time import BEAT
from tests.support.loops import loop, meter, note, play, run, tempo
from tests.support.simulation import SimulatedPlayer

QUARTERS = run(60, 61, 62, 63)
SLOWING = [tempo(0, 120), tempo(2, 60), *QUARTERS]


def gaps(player):
    return [round(b - a, 6) for a, b in pairwise(player.port.onsets())]


def bar_and_beat(player):
    return player.status.bar_and_beat(player.status.time_at(player.now_ns))


def test_a_conductors_tempo_changes_drive_the_clock_on_every_pass(player):
    player.send(play(a=loop(SLOWING, conducts=True)))
    player.advance(beats=8.5)
    assert gaps(player) == [0.5, 0.5, 1, 1] * 2


def test_a_typed_tempo_scales_them_and_the_next_pass_does_not_undo_it(player):
    player.send(play(a=loop(SLOWING, conducts=True)))
    player.send(play("now", 240))
    player.advance(beats=8.5)
    assert gaps(player) == [0.25, 0.25, 0.5, 0.5] * 2


def test_another_loop_does_not_move_the_clock(player):
    player.send(play(a=loop([*SLOWING, meter(0, 3)])))
    player.advance(beats=4.5)
    assert gaps(player) == [0.5] * 4
    assert str(player.status.meter) == "4/4"


def test_a_conductor_swapped_in_part_way_brings_the_tempo_of_that_place(player):
    player.send(play(a=loop([], 8, conducts=True)))
    player.advance(beats=3)
    player.send(play(a=loop(SLOWING, 8, conducts=True)))
    player.advance(beats=1.5)
    assert player.status.bpm == 60


def test_a_conductors_meters_move_the_bar_lines(player):
    player.send(play(a=loop([meter(0, 3), meter(3, 5, 8)], 5.5, conducts=True)))
    player.advance(beats=3.25)
    assert (str(player.status.meter), bar_and_beat(player)) == ("5/8", (2, 1))
    player.send(play(b=loop(run(60), 100)))
    player.advance(beats=3.5)
    assert player.port.beats() == [5.5]
    assert (str(player.status.meter), bar_and_beat(player)) == ("3/4", (3, 2))


def test_a_change_lands_where_a_new_meter_cuts_the_bar_short(player):
    player.send(play(a=loop([meter(0, 4), meter(1, 3)], 7, conducts=True)))
    player.advance(beats=0.5)
    player.send(play(b=loop(run(60), 100)))
    player.advance(beats=5)
    assert player.port.beats() == [1]


def test_neither_the_next_pass_nor_a_save_undoes_a_typed_meter(player):
    player.send(play(a=loop([meter(0, 4)], conducts=True)))
    player.advance(beats=1)
    player.send(Change(meter=meter(0, 3)))
    player.advance(beats=8)
    player.send(play(a=loop([meter(0, 4), note(0, 60)], conducts=True)))
    player.advance(beats=4.5)
    assert (str(player.status.meter), bar_and_beat(player)) == ("3/4", (5, 1))


def test_a_ramp_gets_there_smoothly_in_its_beats(player):
    player.send(play(bpm=60, a=loop(QUARTERS)))
    player.send(Change("now", bpm=Fraction(180), ramp=8 * BEAT))
    player.advance(beats=9.5)
    assert gaps(player) == sorted(gaps(player), reverse=True)
    assert player.port.onsets()[8] == pytest.approx(8 * 60 / 120 * log(3), abs=1e-4)
    assert player.status.bpm == 180


@pytest.mark.parametrize("step", [{"seconds": 0.02}, {"beats": 0.25}, {"beats": 0.37}])
@pytest.mark.parametrize("lead_ns", [0, 2_000_000])
def test_changing_tempo_mid_beat_on_a_note_or_fifty_times_a_second_loses_nothing(step, lead_ns):
    player = SimulatedPlayer(Settings(clock_out=True), lead_ns=lead_ns)
    player.send(play(a=loop(run(*range(60, 76), step=0.25))))
    tempos = cycle([97, 203, 61, 140])
    while len(player.pitches()) < 48:
        player.advance(**step)
        player.send(play("now", next(tempos)))
    assert player.pitches()[:48] == list(range(60, 76)) * 3
    sent = player.port.messages()
    notes = [index for index, data in enumerate(sent) if data[0] == 0x90]
    assert {sent[a:b].count(b"\xf8") for a, b in pairwise(notes)} == {6}


def test_after_the_slowest_tempo_a_new_one_applies_at_once_and_so_does_hush(player):
    player.send(play(bpm=MIN_BPM, a=loop([note(0, 60, 1), note(1, 61, 1)])))
    player.advance(seconds=6)
    player.send(play("now", 120))
    player.advance(seconds=0.6)
    assert player.port.onsets() == pytest.approx([0, 6.495])
    player.send(play("now", MIN_BPM))
    player.send("hush")
    assert not player.hanging()
