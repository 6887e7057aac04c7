"""Blocks are late-bound, and shared by every dialect, loop and watched file."""

import pytest

from livescore.dialects import TEXT_DIALECTS, dialect_named

TWO_NOTES = {
    "ahs": "o5 e4 g",
    "mus": "e4:4 g",
    "adagio": "E4 Q; G4",
    "fomus": "time 0 dur 1 pitch 64; time 1 pitch 67;",
    "csound": "i1 0 1 100 64\ni1 1 1 100 67",
    "mini": "[e4 g4]*2",
}


def test_every_loop_that_uses_a_block_changes_on_the_bar_however_indirectly(rig):
    rig.type("(c2)=note", "($note $note)=pair", ":loop a $pair")
    rig.advance(beats=1)
    rig.type("(e2)=note")
    assert rig.hear(7) == [60, 64, 64]


@pytest.mark.parametrize("host", TEXT_DIALECTS)
@pytest.mark.parametrize("guest", TEXT_DIALECTS)
def test_a_block_of_any_dialect_brings_its_notes_to_any_other(rig, guest, host):
    rig.type(f":dialect {guest}", f":def riff {TWO_NOTES[guest]}", f":dialect {host}")
    rig.type(f":loop a {dialect_named(host).insertion.format('riff')}")
    rig.advance(beats=4)
    assert rig.port.pitches() == [64, 67] * 2
    assert rig.port.beats() == [0, 1, 2, 3]


def test_a_loop_picks_up_a_redefined_mus_group(rig):
    rig.type(":dialect mus", "&<g>{c4:1}", ":loop a *<g>")
    rig.advance(beats=1)
    rig.type("&<g>{d4:1}")
    assert rig.hear(7) == [62]


def test_a_block_may_use_one_that_is_still_to_come(rig):
    rig.type(":def outer $inner $inner", ":def inner g", "$outer")
    rig.advance(beats=4)
    assert rig.port.pitches() == [67, 67]


def test_a_redefinition_that_breaks_a_loop_leaves_it_playing_and_says_which(rig):
    rig.type("(c1)=riff", ":loop strict $riff |\n:loop easy { ch 2 } $riff")
    rig.advance(beats=1)
    rig.type("(e2)=riff")
    assert sorted(rig.hear(7)) == [60, 64, 64]
    [problem] = rig.problems
    assert "loop strict plays on" in problem
    rig.type("(g1)=riff")
    assert not rig.session.compiled.errors
    assert rig.hear(4) == [67, 67]


def test_a_files_blocks_are_visible_at_the_prompt_and_follow_its_saves(rig):
    rig.watch("set.ahs", "(c1)=riff r1")
    rig.type(":loop a $riff")
    assert "set.ahs" in rig.type(":blocks")
    rig.advance(beats=5)
    rig.save("set.ahs", "(d1)=riff r1")
    assert rig.hear(7) == [62]


def test_a_block_from_the_prompt_stands_in_until_the_file_changes_its_own(rig):
    rig.watch("set.ahs", "(c1)=riff $riff")
    rig.advance(beats=1)
    rig.type("(e1)=riff")
    assert rig.hear(4) == [64]
    rig.save("set.ahs", "(c1)=riff v1 $riff")
    assert rig.hear(4) == [64]
    rig.save("set.ahs", "(g1)=riff v1 $riff")
    assert rig.hear(4) == [67]


def test_the_last_good_text_of_a_broken_file_still_takes_up_new_blocks(rig):
    rig.watch("set.ahs", "(c1)=riff $riff")
    rig.advance(beats=1)
    rig.save("set.ahs", "oops (c1)=riff $riff")
    rig.type("(e1)=riff")
    assert rig.hear(4) == [64]
    assert len(rig.problems) == 1


def test_a_file_that_waits_for_a_block_starts_when_it_is_typed(rig):
    rig.watch("set.ahs", "$riff")
    rig.type("(e1)=riff")
    rig.advance(beats=8)
    assert rig.port.pitches() == [64, 64]


def test_watched_files_share_blocks_in_either_order(rig):
    rig.watch("song.ahs", "$riff")
    rig.watch("library.ahs", "(e1)=riff")
    rig.advance(beats=8)
    assert set(rig.port.pitches()) == {64}
    assert not rig.session.compiled.errors


def test_a_new_file_that_takes_over_a_block_says_so(rig):
    rig.type("(c1)=riff")
    rig.watch("set.ahs", "(g1)=riff $riff")
    assert rig.hear(4) == [67]
    assert [notice.text for notice in rig.notices] == ["riff now comes from set"]
