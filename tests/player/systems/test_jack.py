"""Real JACK ports, by each way that there is of reaching them."""

import subprocess
import sys
import time
from fractions import Fraction
from itertools import pairwise
from statistics import median

import psutil
import pytest

from livescore.player.protocol import Change, Route, UsePort
from tests.support.jack import SAMPLE_RATE, Listener, Sender, wait_until
from tests.support.loops import line, loop, message, note, off, on, play, run

SCALE = run(*range(60, 68), step=0.25)
WAYS = {
    "JACK-Client": {},
    "python-rtmidi": {"LIVESCORE_JACK": "rtmidi", "LIVESCORE_RTMIDI": "python-rtmidi"},
    "supriya-midi": {"LIVESCORE_JACK": "rtmidi", "LIVESCORE_RTMIDI": "supriya-midi"},
}
if sys.version_info >= (3, 13):
    del WAYS["python-rtmidi"]


@pytest.fixture(params=WAYS)
def any_way(request, monkeypatch):
    for name, value in WAYS[request.param].items():
        monkeypatch.setenv(name, value)


def in_a_process(program):
    prelude = "from livescore.player.systems import *\n"
    return subprocess.run(
        [sys.executable, "-c", prelude + program], capture_output=True, text=True, timeout=120
    )


@pytest.mark.usefixtures("any_way")
class TestEachWay:
    def test_ports_are_listed_with_no_noise_from_a_system_that_is_down(self, synth):
        with Sender():
            result = in_a_process("print(*list_ports())")
        assert "'synth:in'" in result.stdout
        assert "'keys:out'" in result.stdout
        assert result.stderr == ""

    def test_notes_and_sysex_arrive_whole_and_in_order(self, synth, launch):
        dump = bytes((0xF0, *range(100), 0xF7))
        player = launch()
        player.send(line([message(0, dump), note(0, 60), note(1, 62, 400)], 400))
        synth.wait_for(2)
        player.close()
        assert synth.messages() == [dump, on(60), off(60), on(62), off(62)]

    def test_a_keyboard_is_heard(self, synth, launch):
        with Sender() as keys:
            player = launch(input_port="keys")
            keys.wait_for_a_listener()
            wait_until(
                lambda: keys.send(on(50)) or on(50) in [report[0] for report in player.reports]
            )

    def test_a_synth_that_comes_back_gets_its_program(self, jack_server, launch):
        player = launch()
        player.send(line([message(0, b"\xc0\x05")]))
        player.send(play(a=loop(SCALE, 2)))
        with Listener() as synth:
            synth.wait_for(1)
        wait_until(lambda: player.status.ports[0].state == "lost")
        with Listener() as synth:
            synth.wait_for(1)
            assert b"\xc0\x05" in synth.messages()

    def test_naming_the_port_opens_it_afresh(self, synth, launch):
        player = launch()
        player.send(play(a=loop(SCALE, 2)))
        synth.wait_for(1)
        synth.cut()
        player.send(UsePort("synth"))
        synth.wait_for(len(synth.ons()) + 3)
        player.close()
        assert not synth.hanging()

    @pytest.mark.long
    def test_reopening_under_a_stream_of_clock_leaks_no_client(self, synth):
        program = """
import time, psutil
systems, heard, descriptors = Systems(Hooks()), 0, []
systems.scan()
for _ in range(10):
    keys, synth = systems.open_input("keys:out"), systems.open_output("synth:in")
    while not keys.arrivals:
        time.sleep(0.002)
    keys.close()
    synth.close()
    descriptors.append(psutil.Process().num_fds())
systems.close()
print(descriptors[-1] - descriptors[0])
"""
        with Sender() as keys:
            start_ns = time.perf_counter_ns()
            for pulse in range(40_000):
                keys.send(b"\xf8", start_ns + pulse * 3_000_000)
            result = in_a_process(program)
        assert (result.returncode, result.stdout) == (0, "0\n")


def test_a_connection_that_is_cut_is_made_again_and_its_note_released(synth, launch):
    player = launch()
    player.send(line([note(0, 40, 400)], 400))
    synth.wait_for(1)
    synth.cut()
    synth.wait_for(lambda _: off(40) in synth.messages())
    player.close()
    assert not synth.hanging()


def test_one_client_serves_every_port(synth, launch):
    with Listener("moog") as moog, Sender():
        player = launch(input_port="keys")
        player.send(play(a=loop(SCALE, 2), b=loop(SCALE, 2)))
        synth.wait_for(1)
        threads = psutil.Process(player.pid).num_threads()
        player.send(Change("now", routes={"b": Route("moog")}))
        moog.wait_for(1)
        ours = [port.name for port in synth.client.get_ports("^livescore")]
        assert sorted(ours) == ["livescore:in", "livescore:out", "livescore:out-2"]
        assert psutil.Process(player.pid).num_threads() == threads


def test_notes_fall_between_the_starts_of_periods(synth, launch):
    """How near they come to their frames is for the benchmarks."""
    launch().send(line(run(*range(40, 64), step=Fraction(1, 7))))
    synth.wait_for(12)
    frames = [round(seconds * SAMPLE_RATE) for seconds in synth.onsets()]
    assert median((b - a) % synth.client.blocksize for a, b in pairwise(frames)) > 0
