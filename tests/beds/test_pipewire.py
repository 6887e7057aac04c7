"""PipeWire, which is reached through the JACK library that `pw-jack` puts in place."""

from tests.beds.pipewire import Keys, Synth
from tests.support.piped import Piped


def test_its_ports_are_listed():
    with Synth("moog"), Keys("keys"), Piped("ports") as listing:
        pass
    assert listing.text.split() == [
        "outputs:",
        "moog:in",
        "builtin",
        "screen",
        "inputs:",
        "keys:out",
    ]


def test_the_only_synth_is_played_unasked():
    with Synth("moog") as synth, Piped() as running:
        running.enter("c8 e g")
        running.says("moog:in, the only MIDI device")
        running.wait_for(lambda: synth.pitches() == [60, 64, 67])


def test_the_virtual_port_can_be_connected_to():
    with Synth("daw") as daw, Piped("--port", "livescore") as running:
        running.enter(":loop riff c8 d e f")
        [ours] = running.wait_for(lambda: daw.client.get_ports("^livescore.*:livescore"))
        daw.client.connect(ours, daw.port)
        running.plays_to(daw)
