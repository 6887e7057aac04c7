"""Several MIDI systems as one, and what is said when a library is missing."""

import sys

import pytest

from livescore.player.ports.names import matches
from livescore.player.sync.link import join_link
from livescore.player.systems import list_ports
from livescore.player.systems.bridges import without_bridged
from livescore.player.systems.virtual import EverySystem
from livescore.score.errors import LivescoreError
from tests.support.loops import loop, play, run
from tests.support.simulation import FakePort, SimulatedPlayer

SOUND = "minilogue xd:minilogue xd _ SOUND 20:1"
DIN = "minilogue xd:minilogue xd _ MIDI OUT 20:0"


def test_a_missing_rtmidi_is_explained(monkeypatch):
    monkeypatch.setenv("JACK_DEFAULT_SERVER", "nobody-runs-this")
    for module in ("rtmidi", "supriya_midi", "jack"):
        monkeypatch.setitem(sys.modules, module, None)
    assert "python-rtmidi or supriya-midi cannot be loaded" in list_ports().advice


def test_a_missing_aalink_is_explained(monkeypatch):
    monkeypatch.setitem(sys.modules, "aalink", None)
    with pytest.raises(LivescoreError, match=r'pip install ".\[link\]"'):
        join_link(120)


@pytest.mark.parametrize(
    "bridged",
    [
        "a2j:minilogue xd [20] (playback): minilogue xd _ SOUND",
        "Midi-Bridge:minilogue xd 3:(playback_1) minilogue xd _ SOUND",
    ],
)
def test_a_bridged_device_is_listed_once_and_found_by_either_name(bridged):
    listed, others = without_bridged([DIN, SOUND, bridged, "daw:in"], {bridged: bridged})
    assert listed == (DIN, SOUND, "daw:in")
    assert matches(bridged, listed, others) == matches("sound", listed, others) == [SOUND]


def test_with_alsa_down_a_bridged_device_is_listed():
    name = "Midi-Bridge:Juno (playback)"
    assert without_bridged([name], {name: name}) == ((name,), {})


def test_the_virtual_port_keeps_jack_and_alsa_in_step(monkeypatch):
    jack, alsa = (FakePort(lambda: player.now_ns) for _ in range(2))
    jack.ahead_ns = 24_000_000
    monkeypatch.setattr(FakePort, "open", lambda _: EverySystem([alsa, jack]))
    player = SimulatedPlayer()
    player.send(play(a=loop(run(60, 62, 64, 65))))
    player.advance(beats=7.75)
    assert len(jack.ons()) == 8
    assert jack.arrivals == alsa.arrivals
