"""A mistake has its place and its way out, and nothing can make a pattern take long."""

from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from livescore.dialects.mini import DIALECT
from livescore.patterns.pattern import CYCLE, PatternError, Query
from livescore.patterns.table import SOURCES, TRANSFORMS
from livescore.score.endless import MAX_EVENTS_IN_A_BAR, ClockBar, Playback
from livescore.score.errors import ScoreError
from livescore.score.time import WHOLE_NOTE
from livescore_lexers.mini import MiniLexer
from tests.support.patterns import notes, played
from tests.support.scores import error_in, read, read_by_line


@pytest.mark.parametrize(
    ("text", "token", "way_out"),
    [
        ("c | revv", "revv", "did you mean rev?"),
        ("c | lastof2 rev", "lastof2", "did you mean lastOf?"),
        ("snar", "snar", "did you mean snare?"),
        ("0 | scale c:minr", "c:minr", "did you mean minor?"),
        ("c'maj77", "c'maj77", "did you mean maj7?"),
        ("c | every 4", "every", "write every N F"),
        ("c | every 4 fast 2", "fast", "(fast N)"),
        ("c | fast 2 rev", "rev", "put | before it"),
        ("arpy*4", "arpy", "this plays MIDI"),
        ("bd | room 0.3", "room", "this plays MIDI"),
        ("bd # room 0.3", "room", "this plays MIDI"),
        ('s("bd sd")', '"bd sd"', "this plays MIDI"),
        ("bd sd.fast(2)", "fast", "joined by |"),
        ("setcpm(30)", "setcpm", "tempo 124"),
        ("bd | jux rev", "jux", "superimpose"),
        ("c [d\nb: e", "[", "add ]"),
        ("c <d]", "]", "write >"),
        ("c | d", "d", "[a | b]"),
        ("c | ch 17", "17", "from 1 to 16"),
        ("c | late 1/0", "1/0", "over 0"),
        ("c | rev | zoom 1 0", "zoom", "smaller first"),
        ("e c(9,8)", "c(9,8)", "hits first"),
        ("sine", "sine", "segment 8"),
        ("a = $a\n$a", "$a", "inserts itself"),
        ("bars 0", "0", "from 1 to"),
    ],
)
def test_a_mistake_names_its_token_and_the_way_out(text, token, way_out):
    error = error_in("mini", text)
    assert error.span.text == token
    assert way_out in error.message


@pytest.mark.parametrize("text", ["c | vel 0.8", "c | vel sine", "c | cc 74 saw", "a: c\na: d"])
def test_what_plays_but_cannot_be_meant_has_a_warning(text):
    assert len(read("mini", text).remarks) == 1


def test_an_open_bracket_or_a_last_bar_takes_another_line():
    assert len(read_by_line("mini", "[c\nd] |\nrev\ne\n")) == 2


@pytest.mark.parametrize(
    "chain",
    [
        "[[c*1000]*1000]*1000",
        "c | segment 1000000",
        "c | ply 1000000",
        "run 1000000",
        "0 .. 1000000",
        "c | linger 1/1000000",
        "c | fast 999983 | fast 999979 | mask 0",
    ],
)
def test_a_bar_that_is_too_dense_is_refused_before_it_is_built(chain):
    assert "at most 10,000 events" in error_in("mini", chain).message
    pattern = read("mini", f"pick <0 1> c ({chain})").tracks[0].pattern.pattern
    query = Query(ClockBar(1, WHOLE_NOTE, WHOLE_NOTE), Playback())
    with pytest.raises(PatternError):
        pattern(CYCLE, 2 * CYCLE, query)
    assert query.work < 100


def test_the_limit_is_exact():
    assert len(played("c*10000").notes) == MAX_EVENTS_IN_A_BAR
    assert "at most 10,000 events" in error_in("mini", "c*5000, d*5001").message


def test_a_later_bar_that_is_too_dense_rests_and_says_so():
    text = "1*<1 100000>\n2"
    assert notes(text, 3) == "0:1 0:2 1:2 2:1 2:2"
    assert "rests in bar 2" in played(text, 3).remarks[0].message


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[" * 5000, "deep"),
        ("c" + "?" * 5000, "deep"),
        ("c" + " | rev" * 5000, "deep"),
        ("~" + " | superimpose rev" * 30, "too long"),
        ("c*9000 | mask 0 | mask 0 | mask 0 | mask 0\n" * 200, "together"),
        ("c | late 1000001", "at most 1,000,000"),
        ("[[c!999]!999]!999", "50,000 steps"),
    ],
    ids=lambda text: text[:20],
)
def test_depth_work_and_numbers_have_limits(text, message):
    assert message in error_in("mini", text).message


pieces = st.sampled_from(
    [*DIALECT.keywords, *DIALECT.crib.split(), *"[]<>{}()|*/@!?%_.,~$:=\"'\n", "0", "-1", "1/3"]
)
examples = st.sampled_from([row.example for row in (TRANSFORMS | SOURCES).values()])


@settings(max_examples=300, derandomize=True, deadline=None)
@given(examples, st.lists(st.tuples(st.integers(0, 9), st.booleans(), pieces), max_size=3))
def test_any_edit_gives_valid_notes_or_an_error_and_keeps_its_colours(example, edits):
    words = example.split()
    for place, replaces, piece in edits:
        words[place : place + replaces] = [piece]
    text = " ".join(words)
    assert "".join(piece for *_, piece in MiniLexer().get_tokens_unprocessed(text)) == text
    with suppress(ScoreError):
        for note in played(text, 2).notes:
            assert (0 <= note.pitch <= 127, 1 <= note.velocity <= 127) == (True, True)
