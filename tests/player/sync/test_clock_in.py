import random
from itertools import pairwise
from statistics import fmean, pstdev

import pytest

from livescore.player.clock import MILLISECOND, MINUTE, SECOND
from livescore.player.protocol import Settings, Status
from livescore.score.midi import CONTINUE, PULSE, START, STOP
from tests.support.loops import PEDAL_DOWN, loop, message, note, play, run
from tests.support.simulation import SimulatedPlayer

TWO_BARS = run(*range(60, 68))


class DrumMachine:
    def __init__(self, events=TWO_BARS, length=8):
        settings = Settings(clock_in="drums")
        self.player = SimulatedPlayer(settings, inputs=["drums"], lead_ns=2 * MILLISECOND)
        self.player.send(play(bpm=77, a=loop(events, length)))
        # When each pulse was meant to leave.
        self.ideal_ns = []
        self._next_ns = SECOND
        self._dice = random.Random(5)
        self.player.advance(seconds=0.99)

    def send(self, *messages):
        for data in messages:
            self.player.inputs["drums"].play(data)

    def pulse(self, beats, bpm=120, jitter_ms=0):
        for _ in range(round(beats * 24)):
            jitter_ns = round(self._dice.uniform(-jitter_ms, jitter_ms) * MILLISECOND)
            self.player.inputs["drums"].play(PULSE, round(self._next_ns) + jitter_ns)
            self.ideal_ns.append(self._next_ns)
            self._next_ns += MINUTE / bpm / 24
        self.wait(0)

    def wait(self, seconds):
        """Until shortly before the next pulse."""
        self._next_ns += seconds * SECOND
        self.player.advance(seconds=(self._next_ns - self.player.now_ns) / SECOND - 0.008)

    def errors_ms(self, first_pulse=0):
        """How far each note, one to a beat, fell from its pulse."""
        pairs = zip(self.player.port.ons(), self.ideal_ns[first_pulse::24], strict=True)
        return [(arrival.at_ns - ideal_ns) / MILLISECOND for arrival, ideal_ns in pairs]


@pytest.fixture
def machine():
    return DrumMachine()


def test_it_is_silent_before_start_but_shows_the_tempo(machine):
    machine.pulse(4, 93)
    assert not machine.player.port.arrivals
    assert (machine.player.status.sync, machine.player.status.bpm) == ("clock in", 93)


@pytest.mark.parametrize("beats_before", [0, 1.5])
@pytest.mark.parametrize("bpm", [30, 140, 280])
def test_the_first_pulse_after_start_is_beat_zero(beats_before, bpm):
    machine = DrumMachine()
    machine.pulse(beats_before, bpm)
    machine.send(START)
    machine.pulse(4, bpm)
    assert machine.player.pitches() == [60, 61, 62, 63]
    assert max(map(abs, machine.errors_ms(round(beats_before * 24)))) <= 1


def test_ten_minutes_of_jitter_and_a_ramp_give_no_slip_and_notes_steadier_than_the_pulses(machine):
    machine.send(START)
    machine.pulse(8, 120, jitter_ms=2)
    machine.player.reports.clear()
    machine.pulse(592, 120, jitter_ms=2)
    shown = {report.bpm for report in machine.player.reports if isinstance(report, Status)}
    for step in range(64 * 24):
        machine.pulse(1 / 24, 120 + 20 * step / (64 * 24), jitter_ms=2)
    machine.pulse(640, 140, jitter_ms=2)
    assert machine.player.now_ns > 10 * MINUTE
    errors = machine.errors_ms()
    pulse_jitter = 2 / 3**0.5
    assert pstdev(errors) < pulse_jitter / 2
    assert abs(fmean(errors)) < 0.1
    assert max(map(abs, errors[1:])) < 2
    assert shown == {120}
    assert machine.player.status.bpm == 140


@pytest.mark.parametrize("bpm", [60, 110, 200])
def test_a_sudden_new_tempo_is_caught_within_a_beat(machine, bpm):
    machine.send(START)
    machine.pulse(4, 120)
    machine.pulse(4, bpm)
    assert max(map(abs, machine.errors_ms())) < 2


def test_notes_between_pulses_are_evenly_placed():
    machine = DrumMachine(run(*[60] * 5, step=0.2), 1)
    machine.pulse(1, 100)
    machine.send(START)
    machine.pulse(4, 100)
    gaps = [b - a for a, b in pairwise(machine.player.port.onsets())]
    assert gaps == pytest.approx([0.12] * 19, abs=0.001)


def test_when_the_clock_vanishes_the_notes_are_released_and_when_it_returns_they_go_on():
    machine = DrumMachine([message(0, PEDAL_DOWN), note(0, 40, 8), *TWO_BARS])
    machine.send(START)
    machine.pulse(1.5)
    machine.wait(1)
    assert not machine.player.hanging()
    assert "has gone" in machine.player.notices()[-1]
    machine.pulse(2)
    assert machine.player.pitches() == [40, 60, 61, 40, 62, 63]


def test_stop_is_silence_though_the_pulses_go_on_and_continue_takes_up_the_place(machine):
    machine.send(START)
    machine.pulse(2.25)
    machine.send(STOP)
    machine.pulse(3.5)
    assert machine.player.pitches() == [60, 61, 62]
    assert not machine.player.hanging()
    machine.send(CONTINUE)
    machine.pulse(1)
    assert machine.player.pitches()[3:] == [63]
    assert machine.player.port.ons()[3].at_ns == pytest.approx(machine.ideal_ns[156], abs=1e6)


@pytest.mark.parametrize(
    ("sixteenths", "go", "pitches"),
    [(4, CONTINUE, [61, 62]), (24, CONTINUE, [66, 67]), (0, START, [60, 61]), (8, START, [60, 61])],
)
def test_song_position_moves_the_loops_and_start_is_always_the_top(
    machine, sixteenths, go, pitches
):
    machine.send(START)
    machine.pulse(4)
    machine.send(STOP, [0xF2, sixteenths, 0], go)
    machine.pulse(2)
    assert machine.player.pitches() == [60, 61, 62, 63, *pitches]


def test_an_edit_lands_on_the_leaders_bar_and_a_typed_tempo_is_turned_down(machine):
    machine.send(START)
    machine.pulse(1.5)
    machine.player.send(play("now", 200))
    machine.player.send(play(a=loop(run(*range(70, 78)), 8)))
    machine.pulse(4.5)
    assert machine.player.pitches() == [60, 61, 62, 63, 74, 75]
    assert max(map(abs, machine.errors_ms())) <= 1
    assert "outside clock" in machine.player.notices()[-1]
