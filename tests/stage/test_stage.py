"""The one way in: what waits for a slow entry, what does not, and what a pad is."""

from threading import Event, Thread

import pytest

from livescore import LivescoreError
from livescore.config.configuration import read_configuration
from livescore.dialects.reading import options_with
from livescore.player.protocol import Notice
from livescore.score.source import Source
from livescore.stage.stage import Opening
from tests.support.stage import SimulatedStage, eventually

SLOW_PLUGIN = """\
import time
from pathlib import Path
from livescore import routine

@routine
def slow(call):
    Path({folder!r}, "begun").touch()
    while not Path({folder!r}, "go").exists():
        time.sleep(0.005)
"""
SLOW = ":dialect adagio\n:loop {} !CALL slow()\nG4 Q"


@pytest.fixture
def stage(tmp_path):
    """Loop a plays 60 and loop b 64, each on every beat."""
    (tmp_path / "slow.py").write_text(SLOW_PLUGIN.format(folder=str(tmp_path)), encoding="utf-8")
    opening = Opening(options=options_with([tmp_path / "slow.py"]))
    with SimulatedStage(opening=opening) as stage:
        stage.evaluate(":loop a c4\n:loop b e4")
        stage.wait_until_stuck = lambda: eventually((tmp_path / "begun").exists)
        stage.go_on = lambda: ((tmp_path / "go").touch(), stage.catch_up())
        yield stage
        (tmp_path / "go").touch()


def stick(stage, loop="slow"):
    stage.submit(SLOW.format(loop))
    stage.wait_until_stuck()


def last_beat(stage):
    stage.hear(8)
    return sorted(stage.hear(1))


@pytest.mark.parametrize(
    ("entry", "meanwhile", "in_the_end"),
    [
        (":mute a", [64], [64, 67]),
        (":toggle a", [64], [64, 67]),
        (":solo a", [60], [60]),
        (":stop b", [60], [60, 67]),
        (":mute a\n:stop b", [], [67]),
    ],
)
def test_a_slow_entry_neither_holds_up_the_mix_nor_undoes_it(stage, entry, meanwhile, in_the_end):
    stick(stage)
    stage.submit(entry)
    assert last_beat(stage) == meanwhile
    stage.go_on()
    assert last_beat(stage) == in_the_end


def test_a_tempo_goes_ahead_once_and_wins_over_those_that_it_passed(stage):
    stick(stage)
    stage.submit("T60 C4")
    stage.evaluate(":tempo +2")
    assert stage.player.status.bpm == 122
    stage.go_on()
    stage.hear(8)
    assert stage.player.status.bpm == 122


def test_a_stopped_loop_is_not_brought_back_by_what_was_typed_before(stage):
    stick(stage, "a")
    stage.submit(":loop b D4 Q")
    stage.submit(":stop a b")
    stage.go_on()
    assert last_beat(stage) == []


def test_a_mute_of_the_loop_that_is_being_made_waits_for_it(stage):
    stick(stage)
    stage.submit(":mute slow")
    stage.go_on()
    assert last_beat(stage) == [60, 64]
    assert stage.session.compiled.state.mix.muted == {"slow"}


def test_undo_goes_by_the_order_of_typing(stage):
    stick(stage)
    for entry in (":loop c D4 Q", ":undo", ":mute a"):
        stage.submit(entry)
    stage.go_on()
    assert last_beat(stage) == [64, 67]
    assert stage.evaluate(":undo").text == "undid :mute a"
    assert last_beat(stage) == [60, 64, 67]
    stage.evaluate(":undo")
    assert last_beat(stage) == [60, 64]


def test_a_hush_from_one_caller_abandons_the_slow_entry_of_another(stage):
    errors = []

    def call():
        with pytest.raises(LivescoreError) as raised:
            stage.evaluate(SLOW.format("slow"))
        errors.append(str(raised.value))

    caller = Thread(target=call)
    caller.start()
    stage.wait_until_stuck()
    stage.evaluate(":hush")
    assert last_beat(stage) == []
    stage.go_on()
    caller.join()
    assert errors[0].startswith("abandoned")
    stage.evaluate(":undo")
    assert last_beat(stage) == [60, 64]


def test_a_script_keeps_its_order(stage):
    for line in (":loop c g4", ":hush", ":undo", ":stop", ":mute a", ":tempo 90", ":tempo +2"):
        stage.evaluate(line)
    assert (last_beat(stage), stage.player.status.bpm) == ([64, 67], 92)


@pytest.mark.parametrize("cause", ["an entry", "another thread"])
def test_a_listener_may_answer_with_an_entry(stage, cause):
    answered = Event()

    def answer(happening):
        if isinstance(happening, Notice) and "follows the clock" in happening.text:
            stage.evaluate(":loop answer g4")
            answered.set()

    stage.listen(answer)
    if cause == "an entry":
        stage.evaluate(":loop b T90 r4")
    else:
        stage.tell(Notice("follows the clock"))
    assert answered.wait(60)
    assert 67 in last_beat(stage)


def test_while_silenced_no_note_hangs_and_afterwards_the_music_goes_on(stage):
    stage.hear(0.5)
    with stage.silenced():
        assert stage.hear(4) == []
        assert not stage.player.hanging()
    assert last_beat(stage) == [60, 64]


@pytest.mark.parametrize(
    ("status", "values", "presses"),
    [
        (0xB0, [40, 90, 127, 90, 0], 1),
        (0xB0, [40, 127, 127, 0, 30, 30, 0], 2),
        (0xB0, [127, 90, 127, 0], 1),
        (0xB0, [127, 0, 127, 0], 2),
        (0xB0, [127, 127, 127], 3),
        (0x90, [40, 0, 90, 90], 3),
    ],
)
def test_a_pad_runs_its_entry_once_for_each_press(status, values, presses):
    text = 'input = "pads"\n[pads]\n"cc 20" = ":tempo +1"\n"note 20" = ":tempo +1"'
    with SimulatedStage(read_configuration(Source("", text)), inputs=["pads"]) as stage:
        for value in values:
            stage.player.inputs["pads"].play((status, 20, value))
            stage.player.advance(seconds=0.05)
        stage.catch_up()
        assert stage.session.compiled.state.bpm == 120 + presses
