"""The synth's own process, playing into a JACK server."""

import os
import signal
import subprocess
import sys
import time
from contextlib import closing

import numpy as np
import pytest

from livescore.render.speaker import Speaker
from livescore.score.errors import LivescoreError
from livescore.score.midi import control, program
from tests.render.music import level, onset_frames, pitch_of
from tests.support.jack import SAMPLE_RATE, wait_until

OUTPUT = "livescore-synth:playback0"
CLAVES = bytes([0x99, 75, 100])


class Recorder:
    def __init__(self):
        import jack

        self.blocks = []
        self.client = jack.Client("recorder", no_start_server=True)
        self.port = self.client.inports.register("in")
        self.client.set_process_callback(lambda _: self.blocks.append(self.port.get_array().copy()))
        self.client.activate()

    def last(self, seconds):
        return np.concatenate([[0], *self.blocks])[-round(seconds * SAMPLE_RATE) :]

    def take(self, seconds):
        self.blocks.clear()
        wait_until(lambda: sum(map(len, list(self.blocks))) >= seconds * SAMPLE_RATE)
        return self.last(seconds)


@pytest.fixture
def recorder(jack_server):
    recorder = Recorder()
    yield recorder
    recorder.client.deactivate()
    recorder.client.close()


@pytest.fixture
def speaker(recorder):
    with closing(Speaker()) as speaker:
        recorder.client.connect(OUTPUT, recorder.port)
        yield speaker


def test_a_microtone_sounds_until_the_note_off_of_its_key(speaker, recorder):
    speaker.send(program(2, 71), time.perf_counter_ns())
    speaker.send(b"\xf0\x7e\x7f\x09\x01\xf7", time.perf_counter_ns())
    speaker.send_note(2, 68.7, 100, time.perf_counter_ns())
    wait_until(lambda: level(recorder.last(0.05)) > 0.01, what="the note")
    assert pitch_of(recorder.take(0.4), SAMPLE_RATE) == pytest.approx(68.7, abs=0.03)
    speaker.send(bytes([0x81, 69, 0]), time.perf_counter_ns())
    wait_until(lambda: level(recorder.last(0.05)) < 1e-4, what="silence")


def test_a_note_sent_as_soon_as_it_is_ready_is_heard(speaker, recorder):
    speaker.send(CLAVES, time.perf_counter_ns())
    wait_until(lambda: len(onset_frames(recorder.last(60), 1e-3)), what="the note")


@pytest.mark.skipif(not hasattr(signal, "SIGSTOP"), reason="needs SIGSTOP")
def test_sends_do_not_wait_for_a_synth_that_is_held_up_and_none_is_lost(speaker, recorder):
    speaker._process.send_signal(signal.SIGSTOP)
    try:
        for _ in range(10_000):
            speaker.send(control(1, 7, 100), 0)
        speaker.send(CLAVES, 0)
    finally:
        speaker._process.send_signal(signal.SIGCONT)
    wait_until(lambda: recorder.last(60).any(), what="the last message")


def test_a_send_to_a_dead_synth_fails(speaker):
    speaker._process.terminate()
    speaker._process.wait()
    with pytest.raises(OSError, match="has stopped"):
        speaker.send(CLAVES, 0)


def test_it_ends_when_its_parent_is_killed(recorder):
    script = (
        "from livescore.render.speaker import Speaker\n"
        "speaker = Speaker(); speaker.send(b'\\xc0\\x10', 0); speaker.send(b'\\x90<d', 0)\n"
        "print(flush=True); input()"
    )
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", script], **pipes) as parent:
        parent.stdout.readline()
        assert recorder.client.get_ports(OUTPUT)
        parent.kill()
    wait_until(lambda: not recorder.client.get_ports(OUTPUT), what="the synth to end")


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux's devices can be hidden")
def test_with_no_audio_device_it_says_so_and_nothing_else(monkeypatch, tmp_path, capfd):
    monkeypatch.setenv("JACK_DEFAULT_SERVER", f"absent{os.getpid()}")
    monkeypatch.setenv("PULSE_SERVER", f"unix:{tmp_path}/absent")
    monkeypatch.setenv("ALSA_CONFIG_PATH", os.devnull)
    with pytest.raises(LivescoreError, match="no audio device"):
        Speaker()
    assert capfd.readouterr() == ("", "")


def test_importing_it_loads_nothing_heavy():
    script = "import sys, livescore.render.speaker; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert not {"numpy", "miniaudio"} & set(loaded)
