"""What the prompt says of text that plays, but not as it was meant; `:edit`; `:help WORD`."""

import pytest


def said(rig):
    return "\n".join(notice.text for notice in rig.notices)


def channels_heard(rig):
    rig.advance(beats=8)
    rig.port.clear()
    rig.advance(beats=4)
    return {on.channel for on in rig.port.ons()}


@pytest.mark.parametrize(
    ("entry", "warning"),
    [
        ("eb8 g bb", "eb8 is two notes; a flat is written e&8"),
        (":loop a c <e;bb>", "a flat is written b&"),
        ("<c e g>", "a chord is written <c;e;g>"),
        (":loop c8 d e", "c8 is this loop's name"),
        (":loop a c { pass 1 2 pass 2 4 } d", "never plays"),
        ("c { chance 0 } d", "never plays"),
        ("c { pass 2 4 } d", "put it in a :loop"),
    ],
)
def test_a_likely_slip_plays_with_one_warning(rig, entry, warning):
    rig.type(entry)
    assert rig.hear(1)
    assert warning in said(rig)
    assert len(rig.notices) == 1


@pytest.mark.parametrize(
    "entry",
    ["cdefgab", "a b8 e& b", "(c)=ab $ab // eb", "<c e ; g>", "<c>", ":loop b c { pass 2 4 } d"],
)
def test_what_is_meant_gets_none(rig, entry):
    rig.type(entry)
    assert not rig.notices


def test_a_loop_typed_again_takes_the_sticky_channel_and_says_so(rig):
    rig.type(":loop lead e g a g", "{ ch 10 } c16", ":loop lead e g a b")
    assert "moves lead from channel 1 to channel 10" in said(rig)
    assert channels_heard(rig) == {10}


def test_a_channel_in_its_own_text_is_no_surprise(rig):
    rig.type(":loop lead e g", "o4", ":loop lead { ch 2 } e g")
    assert not rig.notices


def test_edit_fetches_a_loops_text_and_changes_it_in_its_own_state_and_dialect(rig):
    rig.type("{ ch 3 } o4", ":loop lead e2 g", "{ ch 10 } o2", ":dialect mus")
    text = rig.session.evaluate(":edit lead").offer
    assert text == ":edit lead e2 g"
    rig.type(text.replace("g", "a"))
    assert (channels_heard(rig), rig.port.pitches()) == ({3}, [52, 57])


@pytest.mark.parametrize(("bass", "name"), [("{ name bass } e1", "bass"), ("e1", "track 2")])
def test_a_save_that_moves_a_track_to_another_channel_says_so(rig, bass, name):
    rig.watch("set.ahs", f"c1 \\ {bass} \\ {{ ch 9 }} a1")
    rig.save("set.ahs", f"d1 \\ {bass} \\ {{ ch 9 }} a1")
    assert "moves" not in said(rig)
    rig.save("set.ahs", f"d1 \\ g1 \\ {bass} \\ {{ ch 9 }} a1")
    assert f"moves {name} from channel 2 to 3;" in said(rig)


@pytest.mark.parametrize(
    ("word", "found"),
    [
        ("euclid", "{ euclid 3 8 }"),
        ("Drums", "drum"),
        ("chance", "{ chance 50 }"),
        ("sysex", "docs/"),
    ],
)
def test_help_finds_any_word_of_the_manual(rig, word, found):
    lines = rig.type(f":help {word}").splitlines()
    assert any(found in line for line in lines)
    assert len(lines) < 20
