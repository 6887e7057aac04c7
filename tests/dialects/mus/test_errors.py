import pytest

from livescore.dialects.context import Block, Context, Mode, OvertakenError
from livescore.dialects.mus import DIALECT
from livescore.score.errors import ScoreError, UnfinishedError
from livescore.score.source import Source
from tests.support.scores import error_in, read


@pytest.mark.parametrize(
    ("text", "culprit", "advice"),
    [
        ("a h2", "h2", "write a to g"),
        ("a2b2", "a2b2", "a space between notes"),
        ("a2.", "a2.", "a2:4."),
        ("a16", "a16", "a:16"),
        ("a'4", "a'4", "an octave is one digit"),
        ("a٣", "a٣", "is not a note"),
        ("a:6", "a:6", ":1, :2, :4"),
        ("a:4....", "a:4....", "three at most"),
        ("a/0", "a/0", "above 0"),
        ("a/1e9", "a/1e9", "milliseconds"),
        ("a :8", ":", "no space"),
        ("a9", "a9", "pitch 129"),
        ("a | b", "|", "no bar lines"),
        ("a { b }", "{", "directly inside << >>"),
        ("a :|", ":|", "open it with |:"),
        ("<< { a ) >>", ")", "close the { with }"),
        ("<< { a >>", "{", "never closed"),
        ("|: << a :|", "<<", "never closed"),
        ("<a b:8>", "b:8", "only pitches"),
        ("<a r>", "r", "only pitches"),
        ("<a b\nc:8 <d e>", "<", "never closed"),
        ("<>", "<", "empty"),
        ("<a>:5", ">:5", "not a length"),
        ("|: a :| (0)", "0", "from 1"),
        ("|: a :| (x)", "x", ":| (4)"),
        (r"\triplet{a b c d}", r"\triplet", "exactly 3"),
        (r"|: \swung a :|", r"\swung", "exactly 2"),
        (r"\swung{a << b >>}", "<<", "exactly 2"),
        (r"\tempi 90", r"\tempi", r"did you mean \tempo?"),
        (r"\tempo", r"\tempo", r"\tempo 96"),
        (r"\tempo 0", "0", "from 0.1 to 60000"),
        (r"\tempo 0 = 60", "0", "base note"),
        (r"\time 3", r"\time", "6/8"),
        (r"\time 3/5", r"\time 3/5", "power of two"),
        (r"\key h", "h", "f#m"),
        (r"\clef soprano", "soprano", "treble"),
        (r"\voice 0", "0", "1 to 16"),
        (r"\include part", "part", '"drums.mid"'),
        ("&<a.b>{ a }", "&<a.b>", "letters, digits"),
        ("&<x> a", "a", "braces"),
        ("&<bass>{ a } *<bas>", "*<bas>", "did you mean bass?"),
    ],
)
def test_an_error_points_at_the_fault_and_gives_the_way_out(text, culprit, advice):
    with pytest.raises(ScoreError) as caught:
        DIALECT.step(DIALECT.initial, Source("test", text).span, Context(Mode.ENTRY))
    assert not isinstance(caught.value, UnfinishedError)
    assert caught.value.span.text == culprit
    assert advice in caught.value.message


@pytest.mark.parametrize(
    "text",
    ["<< a", "<< { a", "<a b", "|: a", "/* a", "%{ a", "&<x>{", r"\swung{a b", r"\triplet a b"],
)
def test_the_prompt_takes_another_line_after_something_open(text):
    with pytest.raises(UnfinishedError):
        DIALECT.step(DIALECT.initial, Source("test", text).span, Context(Mode.ENTRY))


def doubling(seed):
    return f"&<x0>{{ {seed} }}" + "".join(f"&<x{n + 1}>{{ *<x{n}> *<x{n}> }}" for n in range(60))


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        pytest.param("|: a :| (2000001)", "expands past", id="a repeat"),
        pytest.param("|: " * 40 + "a" + " :|" * 40, "expands past", id="nested repeats"),
        pytest.param("|: |: :| (9999) :| (9999)", "expands past", id="empty repeats"),
        pytest.param("|: <a b c d e> :| (500000)", "expands past", id="chords"),
        pytest.param("|: a :| (900000) " * 3, "expands past", id="repeats in a row"),
        pytest.param(doubling("a"), "expands past", id="groups"),
        pytest.param(doubling(""), "expands past", id="empty groups"),
        pytest.param("|: r:1 :| (3000000)", "goes on past", id="a long silence"),
        pytest.param("a/" + "9" * 30, "goes on past", id="a long note"),
        pytest.param("|: a :| (" + "9" * 5000 + ")", "40 digits", id="a long number"),
        pytest.param("<<" * 5000, "nested more than", id="brackets"),
        pytest.param("&<x>{ a }" + "&<x>{ *<x> }" * 200, "nested more than", id="deep groups"),
    ],
)
def test_a_runaway_is_refused_before_it_is_built(text, reason):
    assert reason in error_in("mus", text).message


def test_a_long_chain_of_typed_groups_does_not_exhaust_the_stack():
    blocks = {
        f"x{n}": Block(f"x{n}", "mus", Source("test", f"*<x{n + 1}>").span, DIALECT.initial)
        for n in range(120)
    }
    assert "nested more than" in error_in("mus", "*<x0>", blocks=blocks).message


@pytest.mark.parametrize("text", ["a " * 5000, "|: a :| (5000)"], ids=["written", "repeated"])
def test_a_newer_save_overtakes_a_long_read(text):
    answers = iter([False, True])
    with pytest.raises(OvertakenError):
        read("mus", text, is_overtaken=lambda: next(answers))
