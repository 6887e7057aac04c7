"""What is offered at the cursor."""

import os

import pytest

from livescore.config.configuration import Configuration
from livescore.dialects import TEXT_DIALECTS, dialect_named
from livescore.instruments import STARTER
from livescore.ui.suggestions import suggestions
from tests.support.rig import Rig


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
        (":watch my s", [f":watch my songs{os.sep}"]),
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
    places = {"ahs": ("", "{ "), "mini": ("", "c | ", "c | arp ")}.get(dialect, ("",))
    for word in (*dialect_named(dialect).keywords, dialect_named(dialect).insertion.format("riff")):
        assert any(at + word in offered(rig, at + (word[:-1] or word)) for at in places), word


@pytest.mark.parametrize(
    ("dialect", "typed", "words"),
    [
        ("ahs", ":with ", ["bass", "bass.0", "all"]),
        ("ahs", ":with bass pal", ["palindrome"]),
        ("ahs", ":with bass every 4 r", ["rev"]),
        ("ahs", ":with bass every 4 (r", ["rev", "ribbon", "rarely", "range", "rpn"]),
        ("ahs", ":with bass rev | vel si", ["sine"]),
        ("ahs", ":with bass rev | vel (kn", ["knob"]),
        ("ahs", ":with bass rev ", []),
        ("ahs", ":with bass add $ri", ["$riff"]),
        ("ahs", ":cue 4 :with all cc cut", ["cutoff"]),
        ("ahs", ":go ", ["verse"]),
        ("ahs", ":song verse 8 v", ["verse"]),
        ("ahs", ":song ", ["verse", "off"]),
        ("ahs", ":cue 4 :go v", ["verse"]),
        ("ahs", ":thru of", ["off"]),
        ("ahs", ":controls b", ["bass", "bass.0"]),
        ("ahs", ":nonesuch ", []),
        ("ahs", "{ ch 2 cc res", ["resonance"]),
        ("ahs", "{ ch ", []),
        ("ahs", "{ loop pro", ["program"]),
        ("ahs", "{ with fast {1 2} | pal", ["palindrome"]),
        ("ahs", '{ instrument "synth.csv" } c { cc lfo', ["lfo_1_rate"]),
        ("ahs", '{ instrument "synth.csv" cc wave s', ["saw", "square"]),
        ("ahs", '{ instrument "synth.csv" } \\ { cc lfo', []),
        ("ahs", '{ instrument "missing.csv" cc cut', ["cutoff"]),
        ("mini", "drums: bd sn", ["snare", "sn"]),
        ("mini", "drums: bd [~ fa", []),
        ("mini", "bd(3,c", []),
        ("mini", "[bd | cl", ["clap"]),
        ("mini", "drums: bd\n  | la", ["late", "lastOf"]),
        ("mini", "a: bd | rev\nb: ar", ["arrange"]),
        ("mini", "bd | rev // pal", []),
        ("mini", "tempo b", []),
        ("mini", "c'sus", ["c'sus", "c'sus2", "c'sus4"]),
        ("mini", "0 2 | scale c4:do", ["c4:dorian"]),
        ("mini", "0 2 | scale <c4:major a3:ly", ["a3:lydian", "a3:lydian:dominant"]),
        ("mini", "c'm | arp up", ["up", "updown"]),
        ("mini", 'c | instrument "synth.csv" | cc wave [saw tr', ["triangle"]),
        ("mini", ":loop a c | off 1/8 (add 12 | ga", ["gain"]),
        ("mini", ":edit bass { eu", ["euclid"]),
    ],
)
def test_only_what_fits_is_offered(rig, monkeypatch, dialect, typed, words):
    monkeypatch.chdir(rig.folder)
    (rig.folder / "synth.csv").write_text(STARTER, encoding="utf-8")
    rig.type("(c)=riff", ":loop bass c", ":scene verse", f":dialect {dialect}")
    found = suggestions(typed, rig.session.compiled, rig.player.status, asked=True)
    assert sorted(suggestion.text for suggestion in found) == sorted(words)


def test_every_start_of_a_piece_can_be_completed(rig):
    for dialect in ("ahs", "mini"):
        rig.type(f":dialect {dialect}")
        text = dialect_named(dialect).starter + ')) ]| "x\n:with a ((| 1:'
        for end in range(len(text)):
            assert all(len(line) >= end for line in offered(rig, text[:end]))


def test_plain_music_opens_no_menu_unasked(rig):
    assert offered(rig, "c d e", asked=False) == []


@pytest.mark.parametrize("typed", ["{ cc wa", ":with bass cc wa"])
def test_the_controls_of_the_ports_instrument_are_offered(tmp_path, typed):
    (tmp_path / "synth.csv").write_text(STARTER, encoding="utf-8")
    rig = Rig(tmp_path, configuration=Configuration(instruments={"synth": tmp_path / "synth.csv"}))
    rig.type(":loop bass c")
    assert offered(rig, typed) == [f"{typed}ve"]
