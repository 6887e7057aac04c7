"""The keyboard played through to a port, and the clock nudged by hand."""

import pytest

from livescore.player.protocol import Nudge, PortSettings, Settings, Thru
from livescore.score.midi import CONTROL, NOTE_ON, bend, control
from tests.support.loops import PEDAL_DOWN, loop, off, on, play, run
from tests.support.simulation import SimulatedPlayer
from tests.support.synth import ModelChannel, synth_after


@pytest.fixture
def player():
    settings = Settings("synth", ports={"synth": PortSettings(latency_ms=50)}, input_port="keys")
    return SimulatedPlayer(settings, ports=["synth", "other"], inputs=["keys"])


def press(player, *messages):
    for data in messages:
        player.inputs["keys"].play(data)
    player.advance(seconds=0.004)


def test_keys_pass_at_once_on_the_chosen_channel_but_mapped_knobs_and_pads_do_not(player):
    kept = frozenset({(CONTROL, 21, None), (NOTE_ON, 36, 10)})
    player.send(play(a=loop(run(40, channel=5))))
    player.send(Thru("synth", 3, kept))
    pad = [on(36, channel=10), off(36, channel=10)]
    press(player, on(36), control(1, 21, 5), control(1, 22, 5), off(36), *pad, b"\xf8")
    assert player.port.messages() == [on(36, channel=3), control(3, 22, 5), off(36, channel=3)]


@pytest.mark.parametrize("end", [Thru(None), Thru("other"), Thru("synth", 2), "hush", "unplug"])
def test_nothing_hangs_when_the_path_is_cut(player, end):
    player.send(Thru("synth"))
    press(player, on(60), PEDAL_DOWN, bend(1, 100))
    assert len(player.port.hanging()) == 2
    if end == "unplug":
        player.unplug("keys")
    else:
        player.send(end)
    player.advance(seconds=1)
    assert not player.hanging()
    assert synth_after(player.port.messages())[1].state == ModelChannel().state


def test_a_key_that_is_mapped_while_it_is_down_is_still_released(player):
    player.send(Thru("synth"))
    press(player, on(60))
    player.send(Thru("synth", None, frozenset({(NOTE_ON, 60, None)})))
    press(player, off(60))
    assert player.port.messages() == [on(60), off(60)]


@pytest.mark.parametrize("ms", [20, -20, 300, -200])
def test_a_nudge_moves_every_later_note_and_loses_none(ms):
    player = SimulatedPlayer()
    player.send(play(a=loop(run(60, 61, 62, 63))))
    player.advance(beats=0.1)
    player.send(Nudge(ms))
    player.advance(seconds=1.4)
    assert player.port.onsets()[:3] == pytest.approx([0, 0.5 + ms / 1000, 1 + ms / 1000])
    assert not any(notice.startswith("fell") for notice in player.notices())


def test_a_nudge_holds_against_link():
    player = SimulatedPlayer(Settings(link=True))
    player.send(play(a=loop(run(60, 61, 62, 63))))
    player.advance(seconds=1.2)
    player.send(Nudge(20))
    player.advance(seconds=4)
    first, *_, last = player.port.onsets()
    assert (last - first) % 0.5 == pytest.approx(0.02, abs=0.001)


@pytest.mark.parametrize("ms", [20, -90])
def test_a_nudge_holds_against_an_outside_clock(ms):
    player = SimulatedPlayer(Settings(clock_in="drums"), inputs=["drums"])
    player.send(play(a=loop(run(60, 61, 62, 63))))
    player.inputs["drums"].play(b"\xfa")
    for pulse in range(24 * 8):
        player.inputs["drums"].play(b"\xf8", round(pulse * 1e9 / 48))
    player.advance(seconds=1.2)
    player.send(Nudge(ms))
    player.advance(seconds=2)
    assert player.port.onsets()[-1] == pytest.approx(3 + ms / 1000, abs=0.002)
