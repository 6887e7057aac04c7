"""The real process, on real JACK ports."""

import os
import signal
import subprocess
import sys
import threading
import time
from fractions import Fraction
from pathlib import Path

import pytest

from livescore.player.client import PlayerProcess
from livescore.player.protocol import Settings, Shown
from tests.support.jack import wait_until
from tests.support.loops import PEDAL_DOWN, line, loop, message, note, off, on, play, run

DRONE = [message(0, PEDAL_DOWN), note(0, 48, 400), message(0, on(30))]
SCALE = run(*range(60, 68), step=0.5)
ROOT = Path(__file__).parents[2]


def wait_for_release(synth):
    synth.wait_for(lambda _: not synth.hanging())
    assert {off(48), off(30)} <= set(synth.messages())


def test_a_line_sent_before_the_ports_are_open_loses_no_note(synth, launch):
    player = launch()
    player.send(line(run(60, 62, 64, step=0.25), 0.75))
    wait_until(lambda: player.status.commands_taken and player.status.is_idle)
    player.close()
    assert synth.messages() == [data for key in (60, 62, 64) for data in (on(key), off(key))]


def test_close_returns_once_every_note_has_had_its_off(synth, launch):
    player = launch()
    player.send(play(a=loop(DRONE, 400)))
    synth.wait_for(2)
    player.close()
    assert not synth.hanging()


@pytest.mark.parametrize("name", ["SIGTERM", "SIGHUP", "SIGINT", "SIGKILL"])
def test_a_signal_to_the_player_leaves_no_note_hanging(synth, launch, name):
    player = launch()
    player.send(line(DRONE, 400))
    synth.wait_for(2)
    os.kill(player.pid, getattr(signal, name))
    wait_for_release(synth)


def test_a_player_killed_as_it_is_closed_leaves_no_note_hanging(synth, launch):
    player = launch()
    player.send(line(DRONE, 400))
    synth.wait_for(2)
    os.kill(player.pid, signal.SIGKILL)
    player.close()
    wait_for_release(synth)


def test_killing_the_main_process_and_its_whole_group_leaves_no_note_hanging(synth):
    program = """
import time
from tests.player.test_client import *
PlayerProcess(Settings("synth"), lambda _: None).send(line(DRONE, 400))
time.sleep(60)
"""
    with subprocess.Popen([sys.executable, "-c", program], cwd=ROOT, process_group=0) as main:
        try:
            synth.wait_for(2)
        finally:
            os.killpg(main.pid, signal.SIGKILL)
    wait_for_release(synth)


def test_a_dead_player_is_restarted_and_carries_on_in_phase(synth, launch):
    player = launch()
    player.send(play(bpm=150, a=loop(SCALE)))
    synth.wait_for(3)
    before, first = player.status, player.pid
    os.kill(first, signal.SIGKILL)
    player.send(play(b=loop([note(0, 90)])))
    synth.wait_for(lambda _: 90 in synth.pitches())
    assert player.pid != first
    assert (player.status.anchor_ns, player.status.bpm) == (before.anchor_ns, 150)
    assert synth.pitches()[synth.pitches().index(90) - 1] == 60
    assert any("restarted" in text for text in player.notices())


def test_after_a_freeze_there_is_no_burst(synth, launch, monkeypatch):
    monkeypatch.delenv("LIVESCORE_LATE_MS")
    player = launch()
    player.send(play(a=loop(run(*range(40, 104), step=0.25), 16)))
    synth.wait_for(2)
    os.kill(player.pid, signal.SIGSTOP)
    time.sleep(1)
    os.kill(player.pid, signal.SIGCONT)
    synth.wait_for(lambda _: synth.pitches()[-1] >= 54)
    player.close()
    assert synth.pitches()[-1] - 40 - len(synth.pitches()) >= 5
    assert any("behind" in text for text in player.notices())
    assert not synth.hanging()


def test_the_environment_can_ask_for_late_notes_to_be_played(synth, launch, monkeypatch):
    monkeypatch.setenv("LIVESCORE_LATE_MS", "20000")
    player = launch()
    player.send(line(run(*range(40, 52), step=0.25)))
    synth.wait_for(1)
    os.kill(player.pid, signal.SIGSTOP)
    time.sleep(0.4)
    os.kill(player.pid, signal.SIGCONT)
    synth.wait_for(lambda _: synth.pitches()[-1] == 51)
    assert synth.pitches() == list(range(40, 52))


def test_a_very_large_pattern_is_swapped_in_on_the_bar(synth, launch):
    large = loop(run(*[72] * 100_000, step=Fraction(1, 2)), 50_000)
    player = launch()
    player.send(play(bpm=240, a=loop(SCALE)))
    synth.wait_for(1)
    player.send(play(a=large))
    synth.wait_for(lambda _: 72 in synth.pitches())
    assert synth.pitches()[synth.pitches().index(72) - 1] == 67


def test_a_main_process_that_reads_no_report_does_not_hold_up_the_notes(synth):
    awake = threading.Event()
    player = PlayerProcess(Settings("synth"), lambda _: awake.wait())
    try:
        player.send(play(bpm=240, a=loop(SCALE)))
        for name in range(500):
            player.send(play("now", **{f"loop with a long name {name}": loop([])}))
        synth.wait_for(16)
    finally:
        awake.set()
        player.close()


def test_when_jack_is_restarted_the_loops_come_back(jack_server):
    """In a process of its own, as a listener can know only one server at a time."""
    program = """
from tests.player.test_client import *
from tests.support.jack import Listener, running_jack_server
with running_jack_server(), Listener() as synth:
    player = PlayerProcess(Settings(), lambda _: None)
    player.send(play(a=loop(SCALE)))
    synth.wait_for(1)
with running_jack_server(), Listener() as synth:
    synth.wait_for(2)
    player.close()
"""
    subprocess.run([sys.executable, "-c", program], cwd=ROOT, check=True, timeout=60)


def test_with_no_midi_system_it_says_how_to_get_sound_and_makes_no_noise(monkeypatch, capfd):
    if Path("/dev/snd").exists() or sys.platform != "linux":
        pytest.skip("this machine has a sound system")
    monkeypatch.setenv("JACK_DEFAULT_SERVER", f"absent{os.getpid()}")
    reports = []
    player = PlayerProcess(Settings(), reports.append)
    player.send(line(run(60)))
    wait_until(lambda: Shown(on(60), 0) in reports)
    player.close()
    assert "no MIDI system is up" in reports[0].text
    assert capfd.readouterr() == ("", "")
