import pytest

from livescore.dialects.context import Options
from tests.support.csound import in_beats, warnings
from tests.support.scores import onsets, read


@pytest.mark.parametrize(
    ("text", "statements"),
    [
        ("i1 0 2 7 9\ni1 3 . . 4", "i1 0 2 7 9 | i1 3 2 7 4"),
        ("i1 0 2 7 9\ni1 3", "i1 0 2 7 9 | i1 3 2 7 9"),
        ("i1 0 2 7\ni1 3 . . 4", "i1 0 2 7 | i1 3 2 7 4"),
        ("i3 1 2 7\ni . +\ni", "i3 1 2 7 | i3 3 2 7 | i3 5 2 7"),
        ("i1.1 0 2 7\ni1.2 1", "i1.1 0 2 7 | i1.2 1 2 7"),
        ("i1 0 -2\ni1 + 1", "i1 0 -2 | i1 2 1"),
        ("i1 0 2 7\ni2 1 5 3\nf1 1 8\ni1 +", "i1 0 2 7 | f1 1 8 | i2 1 5 3 | i1 2 2 7"),
        ("i1 5 1\ni2 ^+2 1\ni2 . 3\ni1 ^-1", "i1 5 1 | i1 6 1 | i2 7 1 | i2 7 3"),
        ("i1 0 1 7 9\ni1 1 1 6 !\ni1 2", "i1 0 1 7 9 | i1 1 1 6 | i1 2 1 6"),
        ("C 0\ni1 0 2 7\ni1 3\nC 1\ni1 4 . 5\ni1 5", "i1 0 2 7 | i1 3 2 | i1 4 2 5 | i1 5 2 5"),
        ("i1 0 2 7\ns\ni1 1 1", "i1 0 2 7 | s | i1 1 1"),
        ('i"a" 0 2 7\ni"b" 1 1 8\ni"a" +', 'i"a" 0 2 7 | i"b" 1 1 8 | i"a" 2 2 7'),
        ("b 4\ni1 1 1\nB 2\ni1 1 1\ni1 +\ns\ni1 1 1", "i1 5 1 | i1 7 1 | i1 8 1 | s | i1 1 1"),
        ("v 3\ni1 1 1\ni1 + .\ni1 ^+2", "i1 3 3 | i1 6 3 | i1 12 3"),
        ("i1 0 z", "i1 0 800000000000"),
    ],
)
def test_what_is_left_out_is_carried(text, statements):
    assert in_beats(text) == statements


INTERRUPTED = "i1 0 2 7\ni2 0 3 8\ni1 + 1\nf1 9 8\ni1 5 2 6\ni1 7"
CLASSIC = "i1 0 2 7 | i2 0 3 8 | i1 3 1 | i1 5 2 6 | i1 7 2 6 | f1 9 8"


def test_classic_carry_stops_at_any_other_statement():
    assert in_beats(INTERRUPTED, options=Options(classic_carry=True)) == CLASSIC
    assert in_beats(f"; livescore carry=classic\n{INTERRUPTED}") == CLASSIC
    assert in_beats("; livescore carry=classic\ni1 0 1 7\nb 0\ni1 1 1") == "i1 0 1 7 | i1 1 1"


@pytest.mark.parametrize(
    ("text", "statements", "words"),
    [
        ("i1 0 1 .", "i1 0 1 0", "nothing to carry in p4"),
        ("i1 + 1", "i1 0 1", "no note of this instrument"),
        ("f1 0 8 .", "f1 0 8 0", "nothing to carry"),
        ("i1 0 1 +", "i1 0 1 0", "+ cannot stand in p4"),
        ("i1 0 1 1e999", "i1 0 1 0", "1e999 cannot stand"),
        ("i1 2 1\ni2 ^ 1", "i1 2 1 | i2 2 1", "no spaces"),
    ],
)
def test_a_symbol_out_of_place_is_only_a_warning(text, statements, words):
    assert in_beats(text) == statements
    assert words in warnings(read("csound", text))[0]


def test_a_long_chain_of_tenths_ends_on_its_beat():
    score = read("csound", "i1 0 .1\n" + "i1 +\n" * 2999)
    assert score.loop_length == score.end == score.notes[0].length * 3000
    assert round(onsets(score)[-1] * 10) == 2999
