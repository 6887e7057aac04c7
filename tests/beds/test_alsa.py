"""What only ALSA has: USB devices, the kernel's buffers, and JACK beside it."""

import subprocess
import time

import mido
import pytest

from tests.beds.alsa import UsbSynth
from tests.support.jack import Listener, running_jack_server
from tests.support.piped import Piped
from tests.support.terminal import COMMAND


@pytest.fixture(scope="module")
def usb():
    return UsbSynth()


@pytest.fixture
def juno(usb):
    usb.clear()
    return usb


@pytest.mark.parametrize("binding", ["rtmidi", "supriya_midi"])
def test_a_usb_synth_and_its_keys_rejoin_however_briefly_they_were_unplugged(juno, binding):
    def is_key_passed_on():
        juno.send([0x90, 40, 100, 0x80, 40, 0])
        time.sleep(0.2)
        return 40 in juno.pitches()

    with Piped("--port", "juno", "--in", "juno", LIVESCORE_RTMIDI=binding) as running:
        running.enter(":loop riff { cc 74 20 } c4 d e f", ":thru juno 2")
        running.plays_to(juno)
        for seconds in (0.05, 0.2, 2):
            juno.set_plugged(False)
            time.sleep(seconds)
            juno.clear()
            juno.set_plugged(True)
            running.plays_to(juno)
            assert bytes([0xB0, 74, 20]) in juno.messages()
            running.wait_for(is_key_passed_on, "a key to be passed on")
    running.leaves_silent(juno)


def test_a_burst_of_sysex_arrives_whole_and_costs_no_note_off(juno, tmp_path):
    dumps = [mido.Message("sysex", data=[0x7D, *[number] * 253]) for number in range(20)]
    note = [mido.Message("note_on", note=60), mido.Message("note_off", note=60, time=1)]
    track = mido.MidiTrack([note[0], dumps[0].copy(time=240), *dumps[1:], note[1]])
    mido.MidiFile(tracks=[track]).save(tmp_path / "dump.mid")
    with Piped("play", tmp_path / "dump.mid", "--port", "juno") as running:
        running.plays_to(juno, 1)
    assert running.process.returncode == 0
    running.leaves_silent(juno)
    assert [data for data in juno.messages() if data[0] == 0xF0] == [m.bin() for m in dumps]


def test_beside_jack_a_bridged_device_is_one_and_the_virtual_port_is_on_both(juno, monkeypatch):
    monkeypatch.setattr("tests.support.jack.PERIOD", 2048)

    def output(*command):
        return subprocess.run(command, capture_output=True, text=True, check=True).stdout

    with running_jack_server() as name, subprocess.Popen(["a2jmidid", "-e", "-j", name]) as bridge:
        try:
            with Listener("daw") as daw, Piped("--port", "livescore") as running:
                running.enter(":loop riff c4 d e f")
                running.wait_for(lambda: daw.client.get_ports("a2j:Juno"), "the bridge")
                [ours] = running.wait_for(lambda: daw.client.get_ports("^livescore.*:livescore"))
                daw.client.connect(ours, daw.port)
                running.wait_for(lambda: "livescore" in output("aconnect", "-i"))
                output("aconnect", "livescore:0", "Juno:0")
                running.plays_to(daw)
                running.plays_to(juno)
                outputs = output(COMMAND, "ports").split("inputs:")[0]
        finally:
            bridge.terminate()
    assert len([line for line in outputs.splitlines() if "Juno" in line]) == 1
    assert "daw:in" in outputs
