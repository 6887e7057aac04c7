"""Patterns, knobs and songs through the stage's own threads, a real player and real ports."""

import os
import signal

import pytest

from livescore.config.configuration import Configuration
from livescore.player.protocol import Settings
from livescore.score.midi import control
from livescore.stage.stage import Opening, Stage
from tests.support.jack import Sender


def stage_with(**settings):
    return Stage(Configuration(Settings("synth", **settings)), Opening(dialect="mini"))


@pytest.mark.long
def test_a_killed_player_carries_on_with_the_right_bars_of_a_pattern(synth):
    with stage_with() as stage:
        stage.evaluate("tempo 480\nup: run 120 | slow 120\ndrone: 125/999 | ch 2")
        synth.wait_for(5)
        os.kill(stage.session.player.pid, signal.SIGKILL)
        synth.wait_for(len(synth.ons()) + 4)
    climb = [pitch for pitch in synth.pitches() if pitch != 125]
    assert climb == sorted(climb)
    synth.wait_for(lambda _: not synth.hanging())


def test_a_knob_is_heard_without_waiting_for_a_bar_and_does_not_pass_thru(synth):
    with Sender() as keys, stage_with(input_port="keys") as stage:
        stage.evaluate("tempo 1\na: 60 | cc 74 (knob 21 0 127)\n:thru synth 3")
        synth.wait_for(1)
        keys.wait_for_a_listener()
        stage.wait_for(lambda status: True)
        for data in (control(1, 21, 5), control(1, 22, 9)):
            keys.send(data)
        synth.wait_for(lambda _: {control(1, 74, 5), control(3, 22, 9)} <= {*synth.messages()})
    assert control(3, 21, 5) not in synth.messages()


def test_a_song_and_a_cue_go_on_with_nobody_at_the_prompt(synth):
    with stage_with() as stage:
        stage.evaluate("tempo 960\na: 60\n:scene one\na: 62\n:scene two\n:song one 2 two 2")
        stage.evaluate(":cue 4 70")
        synth.wait_for(lambda _: {60, 62, 70} <= set(synth.pitches()))
