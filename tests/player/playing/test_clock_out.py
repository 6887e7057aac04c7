import pytest

from livescore.player.protocol import PortSettings, Settings
from livescore.score.midi import CONTINUE, PULSE, START, STOP
from livescore.score.time import BEAT
from tests.support.loops import loop, on, play, run
from tests.support.simulation import SimulatedPlayer

QUARTERS = run(60, 61, 62, 63)


def position(sixteenths):
    return bytes((0xF2, sixteenths % 128, sixteenths // 128))


def transport_of(port):
    return [data for data in port.messages() if data[0] > 0xF0 and data != PULSE]


def follower_beats(port):
    """Where a drum machine that counts pulses believes itself to be as each note arrives."""
    beats, pulses, is_running = [], 0, False
    for arrival in port.arrivals:
        data = arrival.data
        if data in (START, CONTINUE, STOP):
            is_running, pulses = data != STOP, 0 if data == START else pulses
        elif data[0] == 0xF2:
            pulses = 6 * (data[1] + 128 * data[2])
        elif data == PULSE and is_running:
            pulses += 1
        elif arrival.is_on:
            beats.append((pulses - 1) / 24)
    return beats


@pytest.fixture
def leader():
    player = SimulatedPlayer(Settings(clock_out=True))
    player.advance(seconds=1)
    assert not player.port.arrivals
    player.send(play(a=loop(QUARTERS)))
    return player


def test_start_comes_first_and_the_first_pulse_is_the_first_note(leader):
    leader.advance(beats=4)
    assert leader.port.messages()[:3] == [START, PULSE, on(60)]
    assert follower_beats(leader.port) == [0, 1, 2, 3]
    assert leader.status.ports[0].clock_out


def test_the_clock_never_ends_without_a_stop(leader):
    leader.advance(beats=1.25)
    leader.close()
    assert transport_of(leader.port) == [START, STOP]
    assert leader.port.messages()[-1] == STOP


def test_resume_sends_song_position_and_continue(leader):
    leader.advance(beats=5.3)
    leader.send("pause")
    leader.advance(seconds=3)
    leader.send("resume")
    leader.advance(beats=2)
    assert transport_of(leader.port) == [START, STOP, position(22), CONTINUE]
    assert follower_beats(leader.port) == list(range(8))


def test_after_a_stall_the_follower_is_told_where_we_are(leader):
    leader.advance(beats=0.5)
    leader.stall(100)
    leader.advance(beats=1)
    assert follower_beats(leader.port) == [0, 201]
    assert leader.port.messages().count(PULSE) <= 36


def test_a_port_that_comes_back_joins_late(leader):
    leader.advance(beats=0.5)
    leader.unplug("synth")
    leader.advance(beats=8)
    leader.plug("synth")
    leader.port.clear()
    leader.advance(beats=3)
    assert [data[0] for data in transport_of(leader.port)] == [STOP[0], 0xF2, CONTINUE[0]]
    assert follower_beats(leader.port) == leader.port.beats() != []


def test_song_position_comes_round_after_its_last_bar(leader):
    leader.stall(4100 / 2 - 0.01)
    leader.advance(beats=0.5)
    assert position(16) in leader.port.messages()


def test_a_port_may_get_clock_and_no_notes():
    settings = Settings("synth", ports={"drum": PortSettings(clock_out=True)})
    player = SimulatedPlayer(settings, ports=["synth", "Drum Box"])
    player.send(play(a=loop(QUARTERS)))
    player.advance(beats=1)
    assert player.ports["Drum Box"].messages() == [START] + [PULSE] * 24
    assert PULSE not in player.port.messages()


def test_the_bars_asked_for_get_all_their_pulses_and_then_a_stop():
    player = SimulatedPlayer(Settings(clock_out=True, bars=2))
    player.send(play(a=loop(QUARTERS)))
    player.advance(beats=12)
    assert player.port.messages().count(PULSE) == 192
    assert player.port.times_of(STOP) == [4]


@pytest.mark.parametrize("conducts", [True, False])
def test_a_conductor_may_ask_for_clock_which_stops_when_it_does(player, conducts):
    player.send(play(a=loop(QUARTERS, conducts=conducts, clock_from=BEAT), b=loop([])))
    player.advance(beats=6)
    player.send(play(a=None))
    player.advance(beats=8)
    assert transport_of(player.port) == [START, STOP] * conducts
    assert player.port.times_of(PULSE) == pytest.approx([n / 48 for n in range(24, 192)] * conducts)
