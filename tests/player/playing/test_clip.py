"""Where a new version of a loop begins."""

import pytest


def letters(rig, beats):
    return "".join("c d ef g a b"[key % 12] for key in rig.hear(beats))


@pytest.mark.parametrize("before", ["c4 c c c", "c4 c c"])
def test_after_a_change_of_meter_a_rewritten_loop_is_in_step_with_a_new_one(rig, before):
    rig.type(f":loop a {before}")
    rig.advance(beats=1)
    rig.type(":meter 3/4")
    rig.advance(beats=5)
    rig.type(":loop a o4 c4 d e", ":loop b o5 c4 d e")
    rig.advance(beats=1)
    assert letters(rig, 3) == "ccddee"


@pytest.mark.parametrize("bars", [1, 2, 3])
def test_a_file_saved_into_another_meter_opens_on_its_first_note(rig, bars):
    rig.watch("set.ahs", "M4/4 c4 c c c")
    rig.advance(beats=4 * bars - 1)
    rig.save("set.ahs", "M7/8 c8 d e f g a b")
    rig.advance(beats=1)
    assert letters(rig, 3.5) == "cdefgab"


def test_a_new_phrase_that_waited_for_the_loop_opens_at_its_first_bar(rig):
    rig.type(":quantize loop", ":loop a c1")
    rig.advance(beats=1)
    rig.type(":loop a e1 g1")
    rig.advance(beats=3)
    assert letters(rig, 8) == "eg"


@pytest.mark.parametrize("typo", [None, "c1 d1 e1 f2", "c1 d1 e1 f1 f8"])
def test_a_phrase_of_whole_bars_keeps_its_place_even_through_a_slip_in_its_length(rig, typo):
    rig.type(":loop a c1 c1 c1 c1")
    rig.advance(beats=1)
    if typo:
        rig.type(f":loop a {typo}")
    rig.advance(beats=4)
    rig.type(":loop a c1 d1 e1 f1")
    rig.advance(beats=3)
    assert letters(rig, 16) == "efcd"


def test_a_loop_across_the_bar_keeps_its_place_while_its_length_stays(rig):
    rig.type(":loop a c4 c c")
    rig.advance(beats=1)
    rig.type(":loop a c4 d e")
    rig.advance(beats=3)
    assert letters(rig, 3) == "dec"


def test_a_file_with_meters_of_its_own_keeps_its_place_in_the_pass_when_it_grows(rig):
    rig.watch("set.ahs", "M4/4 c1 M3/4 d2.")
    rig.advance(beats=8)
    rig.save("set.ahs", "M4/4 c1 M3/4 d2. e2.")
    rig.advance(beats=3)
    assert letters(rig, 10) == "dec"
