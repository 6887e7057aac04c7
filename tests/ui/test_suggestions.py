"""What is offered at the cursor."""

import pytest

from livescore.dialects import TEXT_DIALECTS, dialect_named
from livescore.ui.suggestions import suggestions


def offered(rig, typed, asked=True):
    """Each way that the line could go on."""
    found = suggestions(typed, rig.session.compiled, rig.player.status, asked=asked)
    assert all(suggestion.help for suggestion in found)
    return [typed[: len(typed) - replaces] + text for text, replaces, _ in found]


@pytest.mark.parametrize(
    ("typed", "lines"),
    [
        (":so", [":song", ":solo"]),
        ("c d\n:hu", ["c d\n:hush"]),
        (":stop ", [":stop set", ":stop bass", ":stop all"]),
        (":cue 4 :stop ba", [":cue 4 :stop bass"]),
        (":mute bass dr", [":mute bass drums"]),
        (":unwatch ", [":unwatch set"]),
        (":port YNT", [":port synth"]),
        (":route drums sc", [":route drums screen"]),
        (":dialect a", [":dialect ahs", ":dialect adagio"]),
        (":quantize b", [":quantize bar", ":quantize beat"]),
        (":help ke", [":help keys"]),
        (":watch se", [":watch set.ahs"]),
        (":watch my s", [":watch my songs/"]),
        (":loop x c8$ri", [":loop x c8$riff"]),
        ("@ve", ["@verse"]),
        (":tempo 1", []),
        (":loop ", [":loop bass"]),
        (":edit b", [":edit bass"]),
        (":def ", [":def riff"]),
        (":unmute ", []),
        (":stop set ", [":stop set bass"]),
        (":load se", []),
        ("c eu", []),
        ("c { eu", ["c { euclid"]),
    ],
)
def test_commands_loops_tracks_ports_files_blocks_and_marks(rig, monkeypatch, typed, lines):
    monkeypatch.chdir(rig.folder)
    (rig.folder / "my songs").mkdir()
    rig.watch("set.ahs", "{ name drums } (c)=riff $riff")
    rig.type(":loop bass c", "^verse")
    assert offered(rig, typed) == lines


@pytest.mark.parametrize("dialect", TEXT_DIALECTS)
def test_every_keyword_and_block_of_a_dialect_completes(rig, dialect):
    rig.type("(c)=riff", f":dialect {dialect}")
    for word in (*dialect_named(dialect).keywords, dialect_named(dialect).insertion.format("riff")):
        opening = "{ " if dialect == "ahs" and word[0].isalpha() else ""
        assert opening + word in offered(rig, opening + (word[:-1] or word))


def test_plain_music_opens_no_menu_unasked(rig):
    assert offered(rig, "c d e", asked=False) == []
