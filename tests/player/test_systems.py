"""Against a stand-in for RtMidi, for what the real one here cannot be made to do."""

import subprocess
import sys
import time
from types import SimpleNamespace

import pytest

from livescore.player.engine import Engine
from livescore.player.protocol import Settings
from livescore.player.systems import Systems, list_ports
from livescore.score.errors import LivescoreError
from tests.support.jack import Sender


@pytest.fixture
def windows(monkeypatch):
    """The clients that are alive."""
    alive = []

    class Client:
        def __init__(self, api, name):
            if api == "alsa":
                raise SystemError("error creating ALSA sequencer client object")
            alive.append(self)

        def set_error_callback(self, callback, data):
            self.fail = lambda text: callback(0, text, data)

        def get_ports(self):
            return ["Juno 1", "Busy 2"]

        def open_port(self, index, name):
            if index:
                self.fail("error creating Windows MM MIDI output port")

        def open_virtual_port(self, name):
            raise NotImplementedError

        def close_port(self):
            pass

        def delete(self):
            alive.remove(self)

    rtmidi = SimpleNamespace(
        MidiOut=Client, MidiIn=Client, get_compiled_api=lambda: ["alsa", "winmm"], get_api_name=str
    )
    monkeypatch.setitem(sys.modules, "rtmidi", rtmidi)
    return alive


def test_the_ports_of_every_system_that_is_up_are_listed(windows):
    assert list_ports() == (("Juno 1", "Busy 2"), ("Juno 1", "Busy 2"), None)
    assert not windows


def test_rescanning_and_reopening_leak_no_client(windows):
    systems = Systems(lists_inputs=False)
    for _ in range(10_000):
        systems.scan()
    for _ in range(200):
        systems.open_output("Juno 1").close()
    assert len(windows) == 1


def test_a_port_that_fails_to_open_does_not_look_open(windows):
    systems = Systems()
    systems.scan()
    with pytest.raises(LivescoreError, match="error creating Windows MM"):
        systems.open_output("Busy 2")


def test_with_no_virtual_ports_a_loopback_driver_is_named_and_the_real_ports_listed(windows):
    reports = []
    Engine(Settings("livescore"), Systems(), lambda: 0, reports.append)
    assert "loopMIDI" in reports[0].text
    assert "present: Juno 1, Busy 2" in reports[0].text


def test_a_missing_rtmidi_is_explained(monkeypatch):
    monkeypatch.setitem(sys.modules, "rtmidi", None)
    assert "python-rtmidi cannot be loaded" in list_ports().advice


def test_without_aalink_it_plays_on_and_says_how_to_install_it(windows, monkeypatch):
    monkeypatch.setitem(sys.modules, "aalink", None)
    reports = []
    Engine(Settings("juno", link=True), Systems(), lambda: 0, reports.append).publish()
    assert 'pip install ".[link]"' in reports[1].text
    assert reports[-1].sync == "internal"


def in_a_process(program):
    """RtMidi brings its own JACK library, which cannot share a process with the listener's."""
    prelude = "from livescore.player.systems import *\n"
    return subprocess.run(
        [sys.executable, "-c", prelude + program], capture_output=True, text=True, timeout=120
    )


def test_real_ports_are_listed_with_no_noise_from_a_system_that_is_down(synth):
    with Sender():
        result = in_a_process("print(*list_ports())")
    assert "'synth:in'" in result.stdout
    assert "'keys:out'" in result.stdout
    assert result.stderr == ""


def test_an_input_can_be_opened_and_closed_two_hundred_times_under_a_stream_of_clock(jack_server):
    program = """
import time
systems, heard = Systems(), 0
systems.scan()
for _ in range(200):
    keys = systems.open_input("keys:out")
    time.sleep(0.006)
    heard += len(keys.receive())
    keys.close()
systems.close()
print(heard)
"""
    with Sender() as keys:
        start_ns = time.perf_counter_ns()
        for pulse in range(40_000):
            keys.send(b"\xf8", start_ns + pulse * 3_000_000)
        result = in_a_process(program)
    assert result.returncode == 0
    assert int(result.stdout) > 50
