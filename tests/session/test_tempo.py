"""Nudging the tempo, and taking back a wrong one without waiting out its bar."""

import pytest


def test_a_sign_makes_a_tempo_relative(rig):
    rig.type(":loop a c4", ":tempo +2", ":tempo +2", ":tempo -0.5")
    assert rig.player.status.bpm == 123.5
    assert "-76.5 bpm" in rig.refused(":tempo -200").message


def test_relative_ramps_add_up(rig):
    rig.type(":loop a c4", ":tempo +20 4", ":tempo +20 4")
    rig.advance(beats=2)
    assert 135 < rig.player.status.bpm < 145
    rig.advance(beats=3)
    assert rig.player.status.bpm == 160


def test_a_nudge_in_the_middle_of_a_ramp_is_from_what_is_heard(rig):
    rig.type(":loop a c4", ":tempo 200 8")
    rig.advance(beats=4)
    rig.type(":tempo +2")
    rig.advance(beats=8)
    assert rig.player.status.bpm == pytest.approx(162, abs=0.5)


@pytest.mark.parametrize("slip", [":tempo 12", "T12", "T12 e1", "e8 T12 e1 e1", ":tempo 12 1"])
def test_undo_ends_a_crawl_at_once(rig, slip):
    rig.type(":loop a c4", slip)
    rig.advance(beats=1.25)
    assert rig.player.status.bpm == 12
    rig.type(":undo")
    assert rig.player.status.bpm == 120
    rig.advance(beats=16)
    assert rig.player.status.bpm == 120


def test_a_tempo_that_is_undone_before_its_line_starts_never_comes(rig):
    rig.type(":loop a c4", "e1", "T12 g1", ":undo")
    rig.advance(beats=8)
    assert rig.player.status.bpm == 120


def test_redo_is_as_quick(rig):
    rig.type(":loop a c4", ":tempo 12", ":tempo 130")
    rig.advance(beats=1)
    rig.type(":undo", ":redo")
    assert rig.player.status.bpm == 130


@pytest.mark.parametrize(("corrected", "bpm"), [("T120 e1", 120), ("T126 e1", 126), ("e1", 120)])
def test_a_corrected_save_ends_a_crawl_at_once_and_its_notes_wait_for_the_bar(rig, corrected, bpm):
    rig.watch("set.ahs", "T120 c4 c c c")
    rig.save("set.ahs", "T12 c4 c c c")
    rig.advance(beats=5)
    assert rig.player.status.bpm == 12
    rig.save("set.ahs", corrected)
    assert rig.player.status.bpm == bpm
    assert rig.hear(4) == [60, 60, 60, 64]


def test_so_does_one_that_corrects_a_tempo_inside_the_file(rig):
    rig.watch("set.ahs", "T120 c4 T13 d e f")
    rig.advance(beats=1.5)
    rig.save("set.ahs", "T120 c4 T130 d e f")
    assert rig.player.status.bpm == pytest.approx(130)
    assert rig.hear(3) == [64, 65, 60]


@pytest.mark.parametrize(("old", "new"), [(90, 180), (40, 44), (40, 20)])
def test_a_tempo_that_is_no_correction_still_lands_on_the_bar(rig, old, new):
    rig.watch("set.ahs", f"T{old} c1")
    rig.advance(beats=1)
    rig.save("set.ahs", f"T{new} c1")
    rig.advance(beats=2.5)
    assert rig.player.status.bpm == old
    rig.advance(beats=1)
    assert rig.player.status.bpm == new
