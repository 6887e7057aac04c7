"""Any entry can be taken back, and lands on the bar when it is."""

import pytest


def test_undo_and_redo_of_a_block_change_its_loop_on_the_bar(rig):
    rig.type("(c2)=riff", ":loop a $riff")
    rig.advance(beats=1)
    rig.type("(e2)=riff")
    assert rig.hear(4) == [60, 64]
    assert rig.type(":undo") == "undid (e2)=riff"
    assert rig.hear(4) == [64, 60]
    rig.type(":redo")
    assert rig.hear(4) == [60, 64]


def test_undo_takes_back_sticky_state(rig):
    rig.type("o2", "o7", ":undo", "c")
    rig.advance(beats=1)
    assert rig.port.pitches() == [24]


def test_undo_takes_back_a_tempo_at_once(rig):
    rig.type(":loop a c4")
    rig.advance(beats=1)
    rig.type(":tempo 60")
    rig.advance(beats=1)
    rig.type(":undo")
    rig.advance(beats=4)
    assert rig.port.onsets() == pytest.approx([0, 0.5, 1.5, 2, 2.5, 3])


def test_undo_brings_back_what_was_hushed(rig):
    rig.watch("set.ahs", "c1")
    rig.type(":loop a { ch 2 } e1", ":hush")
    rig.advance(beats=3)
    rig.port.clear()
    rig.type(":undo")
    rig.advance(beats=4)
    assert sorted(rig.port.pitches()) == [60, 64]


def test_undo_leaves_alone_what_a_save_has_changed_since(rig):
    rig.watch("set.ahs", "T100 c1")
    rig.type(":loop a e1")
    rig.save("set.ahs", "T150 d1")
    rig.type(":undo")
    rig.advance(beats=4)
    assert rig.hear(4) == [62]
    assert rig.player.status.bpm == 150


def test_questions_and_mistakes_are_not_steps(rig):
    rig.type(":loop a c", ":loops", ":help", ":state", ":blocks")
    rig.refused("c3")
    assert rig.type(":undo") == "undid :loop a c"
    assert "nothing to undo" in rig.refused(":undo").message


def test_a_new_entry_ends_the_chance_to_redo(rig):
    rig.type("o2", ":undo", "o3")
    assert "nothing to redo" in rig.refused(":redo").message


def test_undoing_one_stop_leaves_a_file_that_a_save_has_restarted(rig):
    rig.watch("a.ahs", "c1")
    rig.watch("b.ahs", "e1")
    rig.type(":stop a", ":stop b")
    rig.save("a.ahs", "d1")
    rig.type(":undo")
    assert list(rig.session.compiled.takes) == ["a", "b"]


def test_undoing_a_tempo_leaves_one_that_was_saved_since(rig):
    rig.watch("set.ahs", "T100 c1")
    rig.type(":tempo 140")
    rig.save("set.ahs", "T90 c1")
    rig.type(":undo")
    rig.advance(beats=5)
    assert rig.player.status.bpm == 90


def test_undoing_a_watch_takes_back_its_tempo_and_meter(rig):
    rig.type(":loop a c4")
    rig.watch("waltz.ahs", "T90 M3/4 e2.")
    rig.advance(beats=5)
    rig.type(":undo")
    rig.advance(beats=5)
    assert (rig.player.status.bpm, str(rig.player.status.meter)) == (120, "4/4")


def test_what_follows_an_undo_in_one_entry_is_a_step(rig):
    rig.type(":loop a c1", ":loop b d1", ":undo\n:loop c e1", ":undo")
    assert list(rig.state.loops) == ["a"]


def test_undo_does_not_bring_back_a_block_that_a_save_has_taken_over(rig):
    rig.watch("set.ahs", "(c1)=r $r")
    rig.type("(d1)=r", "(e1)=r")
    rig.save("set.ahs", "(g1)=r $r")
    rig.type(":undo")
    assert rig.hear(8)[-1] == 67
