"""Connections that fail with no word, choices among ports, and what a port cannot take at once."""

import pytest

from livescore.player.clock import MILLISECOND
from livescore.player.protocol import ChoosePort, Heard, PortChoice, Route, Settings, UsePort
from tests.support.loops import line, loop, message, note, off, on, play, run
from tests.support.simulation import SimulatedPlayer

QUARTERS = run(60, 62, 64, 65)
SOCKETS = ("minilogue xd MIDI OUT", "minilogue xd SOUND")


def test_a_cut_connection_is_made_again_and_the_off_that_it_lost_is_sent(player):
    player.send(line([message(0, b"\xc0\x05"), note(0, 40, 1.25)]))
    player.send(play(a=loop(QUARTERS)))
    player.advance(beats=1.1)
    player.port.is_connected = False
    player.port.clear()
    player.advance(beats=2)
    assert {off(40), b"\xc0\x05"} <= set(player.port.messages())
    assert player.port.connections == 1
    assert player.pitches()


def test_a_cut_input_is_heard_again():
    player = SimulatedPlayer(Settings(input_port="keys"), inputs=["keys"])
    keys = player.inputs["keys"]
    keys.is_connected = False
    player.advance(seconds=1.1)
    keys.play(on(50))
    player.advance(seconds=0.1)
    assert [report.data for report in player.reports if isinstance(report, Heard)] == [on(50)]
    assert keys.connections == 1


def test_a_name_that_fits_two_ports_is_a_choice_and_the_music_waits_for_it():
    player = SimulatedPlayer(Settings("minilogue"), ports=SOCKETS)
    player.send(play(a=loop(QUARTERS)))
    player.advance(seconds=2)
    assert player.status.choice == PortChoice("minilogue", SOCKETS)
    player.send(ChoosePort("minilogue", SOCKETS[1]))
    player.advance(beats=4)
    assert [player.ports[name].pitches() for name in SOCKETS] == [[], [60, 62, 64, 65]]
    assert player.status.choice is None


def test_an_exclusive_port_is_closed_once_its_last_note_has_ended():
    player = SimulatedPlayer(Settings("juno"), ports=["juno", "moog"])
    juno = player.ports["juno"]
    juno.is_exclusive = True
    player.send(play(a=loop([note(0, 40, 3.5)])))
    player.advance(beats=0.5)
    player.send(UsePort("moog"))
    player.advance(beats=2)
    assert juno.connections == 1
    player.advance(beats=6)
    assert (juno.connections, juno.hanging()) == (0, set())


def test_a_burst_of_sysex_never_overfills_the_systems_buffer_and_loses_no_off(monkeypatch):
    monkeypatch.setattr("tests.support.simulation.FakePort.sysex_buffer", 2048)
    player = SimulatedPlayer()
    dumps = [bytes((0xF0, *[number] * 254, 0xF7)) for number in range(20)]
    player.send(line([note(0, 60, 1.01), *(message(1, dump) for dump in dumps)]))
    player.advance(seconds=4)
    assert player.port.messages() == [on(60), *dumps, off(60)]
    arrivals = player.port.arrivals[1:]
    for count, arrival in enumerate(arrivals, 1):
        drained = (arrival.seconds - arrivals[0].seconds) * 3125
        assert sum(len(each.data) for each in arrivals[:count]) - drained < 2048 + 4


@pytest.mark.parametrize("stop", ["hush", "panic"])
def test_a_port_that_is_served_ahead_stays_in_step_and_falls_silent_within_that_time(stop):
    player = SimulatedPlayer(Settings("alsa"), ports=["alsa", "jack"])
    alsa, jack = player.ports.values()
    jack.ahead_ns = 24 * MILLISECOND
    quick = loop(run(*range(40, 104), step=1 / 16))
    player.send(play(a=quick, b=quick)._replace(routes={"b": Route("jack")}))
    player.advance(seconds=1.01)
    hushed_ns = player.now_ns
    player.send(stop)
    player.advance(seconds=1)
    assert jack.ons()[: len(alsa.ons())] == alsa.ons()
    assert jack.arrivals[-1].at_ns <= hushed_ns + jack.ahead_ns
    assert not player.hanging()
