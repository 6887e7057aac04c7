"""Transforms over an AHS track, and the way out of mini-notation typed into AHS."""

import pytest

from tests.support.patterns import each, notes, wire
from tests.support.scores import error_in, read


@pytest.mark.parametrize(
    ("text", "bars", "expected"),
    [
        ("{ with every 2 rev } c2 d", 2, "0:62 1/2:60 1:60 3/2:62"),
        ("c2 d { name a  with rev | add 1 }", 1, "0:63 1/2:61"),
        ("{ with add 1 } c1 \\ e1", 1, "0:61 0:64"),
        ("{ with rev } { with add 1 } c2 d", 1, "0:61 1/2:63"),
        ("{ with rev } { with } c2 d", 1, "0:60 1/2:62"),
        ("{ with add <0 1 2> } c1", 3, "0:60 1:61 2:62"),
        ("{ with mask {1 0 0}%2 } c2 d", 2, "0:60 3/2:62"),
        ("{ with rev // back\n | add /* up */ 1 } c2 d", 1, "0:63 1/2:61"),
        ("{ loop  with rev } c4 d e", 1, "0:60 1/4:64 1/2:62 3/4:60"),
        ("{ ch 10  with add 2 } c1", 1, "0:60"),
        ("{ with add 1 } c2 { pass 2 2 } d", 2, "0:61 1:61 3/2:63"),
    ],
)
def test_with_holds_for_its_whole_track_and_no_other(text, bars, expected):
    assert notes(text, bars, dialect="ahs") == expected


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("{ program 5  with rev } c2 d", "0:c0,5"),
        ("{ program 5  with ch 3 } c2 d", "0:c2,5"),
        ("{ cc 74 1 } c2 { cc 74 2 } d { with rev }", "0:b0,74,2 1/2:b0,74,1"),
        (
            "{ nrpn 1 2 3 } c2 { nrpn 1 2 4 } d { with rev }",
            "0:b0,99,1 0:b0,98,2 0:b0,6,0 0:b0,38,4 1/2:b0,99,1 1/2:b0,98,2 1/2:b0,6,0 1/2:b0,38,3",
        ),
        ("{ ch 4  with cc cutoff [1 2] } c1", "0:b3,74,1 1/2:b3,74,2"),
    ],
)
def test_each_note_still_has_the_controls_that_it_was_written_under(text, expected):
    assert wire(text, dialect="ahs") == expected


@pytest.mark.parametrize(
    ("text", "token", "way_out"),
    [
        ("c { with revv }", "revv", "did you mean rev?"),
        ("{ with every 4 }", "every", "every N F"),
        ("c { with rev", "{", "add }"),
        ("c { with fast 99999 }", "fast 99999", "10,000"),
    ],
)
def test_a_mistake_in_with_has_its_place(text, token, way_out):
    error = error_in("ahs", text)
    assert error.span.text == token
    assert way_out in error.message


@pytest.mark.parametrize(
    ("habit", "equivalent"),
    [
        ("c*4", "(c)*4"),
        ("d e&*2", "(e&)*2"),
        ("c?", "{ chance 50 } c"),
        ("f#8?0.3", "{ chance 70 } f#8"),
        ("c(3,8)", "{ euclid 3 8 } c"),
        ("c16(3, 8, 2)", "{ euclid 3 8 2 } c16"),
        ("bd sd", "{ ch 10 } o3 c d"),
        ("hh*8", "{ ch 10 } o3 (f#)*8"),
        ("bd cr sh", "{ ch 10 } o3 c c#' b&''"),
    ],
)
def test_mini_notation_is_answered_with_its_equivalent_and_its_dialect(habit, equivalent):
    message = error_in("ahs", habit).message
    assert f"in AHS write {equivalent}, or switch with :dialect mini" in message
    assert read("ahs", equivalent).notes


def test_the_equivalent_of_drum_words_has_their_keys():
    words = "bd rim sd cp hh lt oh mt cr ht rd tb cb sh"
    equivalent = error_in("ahs", words).message.partition("write ")[2].partition(", or")[0]
    assert each("pitch", equivalent, None, dialect="ahs") == each("pitch", words)
