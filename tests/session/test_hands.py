"""Tapping, nudging and playing the keyboard through."""

import pytest

from livescore.config.configuration import read_configuration
from livescore.score.source import Source
from tests.support.rig import Rig


def tap(rig, *gaps):
    for seconds in gaps:
        rig.advance(seconds=seconds)
        rig.type(":tap")


def test_taps_set_the_tempo_and_are_undone_together(rig):
    rig.type(":loop a c4")
    tap(rig, 1, 0.58, 0.62, 0.6)
    assert rig.player.status.bpm == 100
    tap(rig, 5, 0.4, 0.01, 0.39)
    assert rig.player.status.bpm == 150
    rig.type(":undo")
    assert rig.player.status.bpm == 120


def test_a_nudge_moves_the_beat_and_undo_moves_it_back(rig):
    rig.type(":loop a c1")
    rig.advance(beats=1)
    rig.type(":nudge 20")
    rig.advance(beats=4)
    rig.type(":undo")
    rig.advance(beats=4)
    assert rig.port.onsets() == pytest.approx([0, 2.02, 4])


@pytest.fixture
def keys(tmp_path):
    configuration = read_configuration(Source("", 'input = "keys"\n[pads]\n"note 36" = ":hush"'))
    return Rig(
        tmp_path, configuration=configuration, settings=configuration.player, inputs=["keys"]
    )


def play(rig, *keys):
    for key in keys:
        rig.player.inputs["keys"].play((0x90, key, 100))
    rig.advance(seconds=0.1)


@pytest.mark.parametrize("ending", [":thru off", ":undo"])
def test_thru_plays_the_keys_but_not_the_pads_and_leaves_nothing_hanging(keys, ending):
    keys.type(":thru synth 3")
    play(keys, 36, 60)
    assert keys.player.hanging() == {(3, 60)}
    keys.type(ending)
    play(keys, 62)
    assert (keys.port.pitches(), keys.player.hanging()) == ([60], set())


def test_thru_is_saved(keys):
    keys.type(":thru synth 3", f":save {keys.folder}/set.toml", ":thru off")
    keys.type(f":load {keys.folder}/set.toml")
    play(keys, 60)
    assert keys.player.hanging() == {(3, 60)}


def test_thru_needs_a_keyboard(rig):
    assert "--in" in rig.refused(":thru synth").message
