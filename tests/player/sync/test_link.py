import pytest

from livescore.player.protocol import Settings
from tests.support.loops import loop, note, play, run, tempo
from tests.support.simulation import SimulatedPlayer

QUARTERS = run(60, 61, 62, 63)


def linked(peers):
    """With peers, their session is at 100 bpm and has got to beat 41.5."""
    player = SimulatedPlayer(Settings(link=True), lead_ns=2_000_000)
    player.link.num_peers = peers
    if peers:
        player.link.tempo = 100
    player.advance(seconds=2)
    player.link.request_beat(41.5)
    return player


def phases(player, beats):
    """Each note of the next beats, with the session's place in its bar as it sounded."""
    heard, send = [], player.port.send

    def spy(parcel, due_ns):
        if parcel.data[0] == 0x90:
            heard.append((parcel.data[1], round(player.link.beat, 3) % 4))
        send(parcel, due_ns)

    player.port.send = spy
    player.advance(beats=beats)
    player.port.send = send
    return heard


IN_PHASE = [(60, 0), (61, 1), (62, 2), (63, 3)]


def test_alone_it_starts_at_once_and_sets_the_sessions_tempo_and_bar():
    player = linked(peers=0)
    player.send(play(bpm=90, a=loop(QUARTERS)))
    assert phases(player, 3.9) == IN_PHASE
    assert player.port.onsets()[0] < 2.02
    assert (player.link.tempo, player.link.playing) == (90, True)


def test_it_joins_peers_on_their_next_bar_at_their_tempo():
    player = linked(peers=2)
    player.send(play(bpm=90, a=loop(QUARTERS)))
    assert phases(player, 6) == IN_PHASE
    assert (player.status.sync, player.status.peers, player.status.bpm) == ("link", 2, 100)


@pytest.fixture
def playing():
    player = linked(peers=1)
    player.send(play(a=loop(QUARTERS)))
    player.advance(beats=5.75)
    return player


def test_a_peers_tempo_is_followed_in_phase(playing):
    playing.link.tempo = 150
    playing.advance(seconds=0.02)
    assert phases(playing, 4) == IN_PHASE
    assert playing.status.bpm == 150


@pytest.mark.parametrize(("typed", "shared"), [(133, 133), (5, 20)])
def test_a_typed_tempo_goes_to_the_peers_within_links_range(playing, typed, shared):
    playing.send(play("now", typed))
    playing.advance(seconds=0.02)
    assert phases(playing, 4) == IN_PHASE
    assert playing.link.tempo == playing.status.bpm == shared


def test_a_conductors_changes_go_to_the_peers(playing):
    playing.send(play(a=loop([tempo(0, 100), tempo(2, 50), *QUARTERS], conducts=True)))
    assert phases(playing, 4) == IN_PHASE
    assert playing.link.tempo == 50


@pytest.mark.parametrize("jump", [-1.5, 0.01, 1.9])
def test_when_the_session_jumps_it_finds_the_bar_again_with_no_burst(playing, jump):
    playing.link.request_beat(playing.link.beat + jump)
    heard = phases(playing, 6)
    assert len(heard) >= 4
    assert set(heard) == set(IN_PHASE)


def test_a_peer_stops_and_starts_us(playing):
    playing.send(play("now", b=loop([note(3.5, 40, 8)])))
    playing.advance(beats=0.5)
    playing.link.playing = False
    playing.advance(seconds=0.02)
    assert playing.status.is_paused
    assert not playing.hanging()
    playing.send(play("now", b=None))
    assert phases(playing, 2.3) == []
    playing.link.playing = True
    assert phases(playing, 8)[:4] == IN_PHASE


def test_we_stop_and_start_the_peers(playing):
    playing.send("pause")
    assert not playing.link.playing
    playing.send("resume")
    playing.advance(seconds=0.02)
    assert playing.link.playing
