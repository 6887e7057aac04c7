"""Ports on a five-pin cable, and synths that are slow to change their program."""

from fractions import Fraction

import pytest

from livescore.player.protocol import PortSettings, Settings
from livescore.score.midi import bend, control, program
from tests.support.loops import line, loop, message, note, on, play, run
from tests.support.simulation import SimulatedPlayer
from tests.support.synth import synth_after

STEPS = 128


def player_with(**settings):
    return SimulatedPlayer(Settings(ports={"synth": PortSettings(**settings)}, clock_out=True))


def ramps(*steps):
    """Each function gives the messages of one step of a four-beat ramp."""
    places = [(Fraction(4 * value, STEPS), value) for value in range(STEPS)]
    return [message(at, data) for step in steps for at, value in places for data in step(value)]


def plain(number):
    return lambda value: [control(1, number, value)]


def wide(number):
    return lambda value: [control(1, number, value), control(1, number + 32, 127 - value)]


def nrpn(number):
    return lambda value: list(map(control, [1] * 4, (99, 98, 6, 38), (1, number, value, number)))


TWENTY = ramps(*map(plain, range(70, 90)))
MIXED = ramps(*map(wide, range(16, 22)), *map(nrpn, range(4)), lambda value: [bend(2, value * 9)])


def lateness_ms(port):
    """Of each note and pulse after the first beat, as it leaves a real cable."""
    free, late = 0, []
    for arrival in port.arrivals:
        free = max(free, arrival.seconds) + len(arrival.data) / 3125
        if arrival.seconds > 0.5 and (arrival.is_on or arrival.data == b"\xf8"):
            late.append(1000 * (free - arrival.seconds))
    return late


@pytest.mark.parametrize(("events", "most_ms"), [(TWENTY, 3), (MIXED, 6)])
def test_notes_and_clock_stay_on_time_among_ramps(events, most_ms):
    thinned, flooded = player_with(din=True), player_with()
    for player in (thinned, flooded):
        player.send(play(a=loop([*events, *run(*[60] * 16, step=0.25)])))
        player.advance(beats=16)
    assert thinned.port.onsets() == pytest.approx([step / 8 for step in range(64)])
    assert max(lateness_ms(thinned.port)) < most_ms
    assert max(lateness_ms(flooded.port)) > 1000
    assert [sum("din = true" in text for text in p.notices()) for p in (thinned, flooded)] == [0, 1]


@pytest.mark.parametrize("events", [TWENTY, MIXED, [*TWENTY, message(3.99, program(1, 3))]])
def test_every_ramp_moves_and_reaches_its_last_value(events):
    player = player_with(din=True)
    player.send(line(events))
    player.advance(beats=5)
    written = [event.data for event in sorted(events, key=lambda event: event.start)]
    for channel in (1, 2):
        assert (
            synth_after(player.port.messages())[channel].state
            == synth_after(written)[channel].state
        )
    first = written[0][:2]
    assert sum(data[:2] == first for data in player.port.messages()) > STEPS // 4


def test_a_value_for_each_note_and_a_microtones_bend_still_come_before_their_notes():
    player = player_with(din=True)
    locks = [message(step / 4, control(1, 20, step)) for step in range(16)]
    tune = [note(step / 8, 60 + step % 4 / 8, 0.1, channel=2) for step in range(32)]
    player.send(line([*TWENTY, *locks, *tune]))
    player.advance(beats=4)
    messages = player.port.messages()
    strokes = [index for index, data in enumerate(messages) if data[0] == 0x91]
    for step, index in enumerate(strokes):
        synth = synth_after(messages[:index])
        assert synth[2].values.get("bend", 8192) == 8192 + 512 * (step % 4)
        assert synth[1].values[20] == step // 2
    assert len(strokes) == 32


def test_banks_and_programs_leave_ahead_of_their_note():
    player = player_with(program_lead_ms=80)
    sounds = [message(0, program(1, 1)), message(2, control(1, 0, 3)), message(2, program(1, 2))]
    player.send(line([*sounds, note(0, 60), note(1.9, 61), note(2, 62)]))
    player.advance(beats=4)
    port = player.port
    assert port.onsets() == pytest.approx([0.08, 1.03, 1.08])
    assert port.times_of(program(1, 1)) == [0]
    assert port.times_of(control(1, 0, 3)) == port.times_of(program(1, 2)) == [1]
    assert port.messages().index(control(1, 0, 3)) < port.messages().index(program(1, 2))


def test_an_early_program_does_not_overtake_a_reset():
    player, reset = player_with(program_lead_ms=80), b"\xf0\x7e\x7f\x09\x01\xf7"
    player.send(line([message(1, reset), message(1, program(1, 2)), note(1, 60)]))
    player.advance(beats=1.4)
    assert [data for data in player.port.messages() if data[0] <= 0xF0] == [
        reset,
        program(1, 2),
        on(60),
    ]
