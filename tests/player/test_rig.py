"""A hardware rig, played by the real process on real JACK ports."""

import json
import os
import shutil
import signal
import subprocess
import sys
import time
from importlib.util import find_spec
from pathlib import Path
from statistics import median

import mido
import pytest

from livescore.player.protocol import Change, Heard, PortSettings, Record, Route, UsePort
from livescore.score.midi import CONTINUE, PULSE, START, STOP
from tests.support.jack import PERIOD_SECONDS, Listener, Sender, wait_until
from tests.support.loops import line, loop, message, note, off, on, play, run

SCALE = run(*range(60, 68), step=0.5)
DUET = Change(loops={"a": loop(SCALE), "b": loop(SCALE)}, routes={"b": Route("drums")})


def states(player):
    return [port.state for port in player.status.ports]


@pytest.fixture
def drums(jack_server):
    with Listener("drums") as listener:
        yield listener


def test_a_second_port_plays_later_by_its_latency(synth, drums, launch):
    launch(ports={"drums": PortSettings(latency_ms=30)}).send(DUET._replace(bpm=240))
    drums.wait_for(12)
    lags = [b - a for a, b in zip(synth.wall_onsets(), drums.wall_onsets(), strict=False)]
    assert median(lags) == pytest.approx(0.03, abs=2 * PERIOD_SECONDS)


def test_a_port_is_waited_for_lost_and_found_again_with_its_program(synth, launch):
    player = launch()
    player.send(
        DUET._replace(loops={"a": loop(SCALE), "b": loop([*SCALE, message(0, b"\xc0\x07")])})
    )
    wait_until(lambda: states(player) == ["open", "waiting"])
    for _ in range(2):
        with Listener("drums") as drums:
            drums.wait_for(1)
            assert b"\xc0\x07" in drums.messages()[: drums.arrivals.index(drums.ons()[0])]
        wait_until(lambda: states(player) == ["open", "lost"])
    synth.wait_for(len(synth.ons()) + 1)


def test_another_port_can_be_chosen_while_playing(synth, drums, launch):
    player = launch()
    player.send(play(a=loop(SCALE)))
    synth.wait_for(1)
    player.send(UsePort("drums"))
    drums.wait_for(2)
    assert not synth.hanging()


def test_the_old_port_plays_on_until_the_built_in_synth_has_started(synth, launch):
    player = launch()
    player.send(play(bpm=240, a=loop(run(60, step=0.125), 0.125)))
    synth.wait_for(1)
    player.send(UsePort("builtin"))
    wait_until(lambda: player.status.commands_taken == 2)
    synth.wait_for(len(synth.ons()) + 1)
    wait_until(lambda: [port.name for port in player.status.ports] == ["builtin"])
    synth.wait_for_silence()
    assert not synth.hanging()


def test_the_virtual_port_can_be_connected_to(synth, launch):
    player = launch("livescore")
    player.send(play(a=loop(SCALE)))
    (port,) = wait_until(lambda: synth.client.get_ports(":livescore$"))
    synth.client.connect(port, synth.port)
    synth.wait_for(2)


def test_clock_goes_out_locked_to_the_notes_through_a_pause_and_ends_with_stop(synth, launch):
    player = launch(clock_out=True)
    player.send(play(bpm=200, a=loop(SCALE)))
    synth.wait_for(4)
    player.send("pause")
    synth.wait_for(lambda _: STOP in synth.messages())
    player.send("resume")
    synth.wait_for(10)
    player.close()
    sent = synth.messages()
    assert sent[:3] == [START, PULSE, on(60)]
    assert sent[sent.index(on(60)) : sent.index(on(62))].count(PULSE) == 24
    assert sent[sent.index(CONTINUE) - 1][0] == 0xF2
    assert [data for data in sent if data[0] > 0xF0][-1] == STOP


def test_an_outside_clock_is_followed(synth, launch):
    with Sender("drums") as machine:
        player = launch(clock_in="drums")
        player.send(play(a=loop(SCALE)))
        machine.wait_for_a_listener()
        wait_until(lambda: player.status.commands_taken)
        start_ns, period_ns = time.perf_counter_ns() + 10**8, 10**9 // 60
        machine.send(START)
        for pulse in range(24 * 4 - 6):
            machine.send(PULSE, start_ns + pulse * period_ns)
        machine.send(STOP)
        wait_until(lambda: player.status.is_paused)
        machine.wait_until_sent()
        synth.wait_for_silence()
    errors = [
        at - (start_ns + (pitch - 60) * 12 * period_ns) / 1e9
        for at, pitch in zip(synth.wall_onsets(), synth.pitches(), strict=True)
    ]
    assert synth.pitches()[-1] == 67
    # Nearer to its own pulse than to any other.
    assert abs(median(errors)) < period_ns / 2e9
    assert not synth.hanging()


def test_a_keyboard_is_heard(synth, launch):
    with Sender() as keys:
        player = launch(input_port="keys")
        keys.wait_for_a_listener()
        wait_until(lambda: player.status.ports)
        for data in (on(60), PULSE, off(60)):
            keys.send(data)
        wait_until(lambda: sum(isinstance(each, Heard) for each in player.reports) == 2)
    assert [each.data for each in player.reports if isinstance(each, Heard)] == [on(60), off(60)]


def test_a_microtone_is_bent_on_a_spare_channel(synth, launch):
    launch(ports={"synth": PortSettings(spare_channels=(16,))}).send(
        line([note(0, 60), note(0, 64.25)])
    )
    synth.wait_for(2)
    assert synth.messages()[6:9] == [b"\xef\x00\x48", on(60), on(64, channel=16)]


def test_long_sysex_arrives_whole_or_is_refused_aloud(synth, launch):
    dumps = [b"\xf0" + bytes([size]) * size * 1024 + b"\xf7" for size in (1, 6, 6, 6, 20)]
    player = launch()
    player.send(line([*(message(0, dump) for dump in dumps), note(0.25, 60)]))
    synth.wait_for(1)
    assert synth.messages()[:5] == [*dumps[:4], on(60)]
    wait_until(lambda: any("20,482 bytes was not sent" in text for text in player.notices()))


def test_a_recording_survives_a_kill_with_at_most_the_last_bar_missing(synth, launch, tmp_path):
    player = launch()
    player.send(Record(str(tmp_path / "take.mid")))
    player.send(line(run(*range(40, 104), step=0.25), 16))
    synth.wait_for(24)
    os.kill(player.pid, signal.SIGKILL)
    wait_until(lambda: any("take.mid ends there" in text for text in player.notices()))
    pitches = [each.note for each in mido.MidiFile(tmp_path / "take.mid") if each.type == "note_on"]
    assert pitches[: len(synth.pitches())] == synth.pitches()[: len(pitches)]
    assert len(pitches) >= len(synth.pitches()) - 16


@pytest.mark.xdist_group("jack")
def test_two_commands_on_link_share_tempo_bar_and_transport(record_property):
    if not find_spec("aalink"):
        pytest.skip("needs aalink")
    if not all(map(shutil.which, ("unshare", "ip", "jackd"))):
        pytest.skip("needs unshare, ip (Debian: iproute2) and jackd")
    # Link would otherwise find, and disturb, every session on the network.
    alone = ["unshare", "--net"] + ["--map-root-user"] * (os.geteuid() != 0)
    if subprocess.run([*alone, "true"], capture_output=True).returncode:
        pytest.skip("needs a network namespace of its own")
    script = 'ip link set lo up && exec "$0" -m tests.support.linked'
    root = Path(__file__).parents[2]
    result = json.loads(
        subprocess.check_output([*alone, "sh", "-c", script, sys.executable], cwd=root, timeout=120)
    )
    record_property("link", result)
    assert result["median_apart_ms"] <= 2 * PERIOD_SECONDS * 1000
