"""What holds on every real MIDI system. Starting takes long in the guest, so a set is shared."""

import os
import signal
import time
from types import SimpleNamespace

import psutil
import pytest

from tests.support.piped import Piped

START, PULSE, STOP = b"\xfa", b"\xf8", b"\xfc"
RIFF = [60, 62, 64, 65]


class TestARunningSet:
    @pytest.fixture(scope="class")
    @staticmethod
    def rig(bed):
        rig = SimpleNamespace(synth=bed.Synth("moog"), keys=bed.Keys("keys"))
        with Piped("--port", "moog", "--in", "keys", "--clock-out") as rig.set:
            rig.set.enter(":loop riff { program 5 } c4 d e f", ":thru moog 2")
            rig.set.plays_to(rig.synth)
            yield rig
        rig.set.leaves_silent(rig.synth)
        rig.synth.close()
        rig.keys.close()

    @staticmethod
    def hears_the_keys(rig, key):
        rig.set.wait_for(lambda: rig.keys.is_connected, "a listener to the keys")

        def is_passed_on():
            rig.keys.send([0x90, key, 100])
            rig.keys.send([0x80, key, 0])
            time.sleep(0.2)
            return key in rig.synth.pitches()

        rig.set.wait_for(is_passed_on, "a key to be passed on")

    def test_it_plays_and_sends_clock(self, rig):
        rig.set.plays_to(rig.synth)
        # A stalled machine may drop a note, but the order holds.
        assert " 60, 62, 64, 65" in f" {rig.synth.pitches()}".replace("[", "")
        messages = rig.synth.messages()
        assert messages.index(START) < messages.index(PULSE)
        assert messages.count(PULSE) > 3 * 24

    def test_it_hears_a_keyboard(self, rig):
        self.hears_the_keys(rig, 40)

    @pytest.mark.parametrize("seconds", [0.05, 0.2, 2])
    def test_a_synth_that_comes_back_gets_its_program_and_plays(self, rig, bed, seconds):
        rig.synth.close()
        time.sleep(seconds)
        rig.synth = bed.Synth("moog")
        rig.set.plays_to(rig.synth)
        assert bytes([0xC0, 5]) in rig.synth.messages()

    @pytest.mark.parametrize(("seconds", "key"), [(0.05, 41), (2, 42)])
    def test_a_keyboard_that_comes_back_is_heard(self, rig, bed, seconds, key):
        rig.keys.close()
        time.sleep(seconds)
        rig.keys = bed.Keys("keys")
        self.hears_the_keys(rig, key)

    def test_connections_that_are_cut_are_made_again(self, rig):
        rig.synth.cut()
        rig.keys.cut()
        rig.set.plays_to(rig.synth)
        self.hears_the_keys(rig, 43)

    def test_a_killed_player_is_replaced(self, rig):
        for player in psutil.Process(rig.set.process.pid).children():
            player.kill()
        rig.set.plays_to(rig.synth)
        self.hears_the_keys(rig, 44)


def test_a_killed_command_leaves_no_note_sounding(bed):
    with bed.Synth("moog") as synth, Piped("--port", "moog") as running:
        running.enter(":loop drone { cc 64 127 } c1*64")
        running.plays_to(synth, 1)
        assert synth.hanging() == {(1, 60), (1, "pedal 64")}
        os.kill(running.process.pid, signal.SIGKILL)
        running.leaves_silent(synth)


def test_it_follows_a_clock_and_leaves_the_processor_to_others(bed):
    with (
        bed.Synth("moog") as synth,
        bed.Keys("drummer") as drummer,
        Piped("--port", "moog", "--clock-in", "drummer") as running,
    ):
        running.enter(":loop riff c4 d e f", ":quantize")
        running.says("bar")
        running.wait_for(lambda: drummer.is_connected, "a listener to the clock")
        [player] = psutil.Process(running.process.pid).children()
        before = _wakings(player)
        time.sleep(2)
        # Polling each millisecond would make 2,000.
        assert _wakings(player) - before < 400
        assert not synth.ons()

        def pulse():
            drummer.send(PULSE)
            return len(synth.ons()) >= 6

        drummer.send(START)
        running.wait_for(pulse, "notes on the clock")
        drummer.send(STOP)
        running.leaves_silent(synth)
        assert set(synth.pitches()) == set(RIFF)


def _wakings(process):
    """Of its timing thread."""
    return process.num_ctx_switches().voluntary
