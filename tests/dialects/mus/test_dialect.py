"""Laws that hold for any text."""

import re
from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pygments.token import Comment, Error, Keyword, Name, Number, Text

from livescore.dialects.context import Context, Mode
from livescore.dialects.mus import DIALECT
from livescore.score.errors import ScoreError
from livescore.score.source import Source, Span
from livescore_lexers.mus import MusLexer
from tests.support.scores import pitches, read, read_by_line, sounds

SOUNDS = st.sampled_from(
    ["a", "f#3", "Bb:8.", "c5:16", "d/70", "r", "r2", "<c4 e g'>", "<d a3>/125", "e4 e,"]
)
COMMANDS = st.sampled_from(
    [r"\tempo 91.7", r"\tempo 8 = 200", r"\voice 3 r", r"\time 5/8", "*<x>", "/* a\nb */"]
)
GAPS = st.sampled_from([" ", "\n"])
SOUP = [
    *DIALECT.keywords,
    *["<<", ">>", "<", ">", "{", "}", "|:", ":|", "(", ")", "&<x>", "*<x>", "&<x>{a}", "=", "/"],
    *["%", "%{", "%}", "/*", "*/", "a", "r", "bb2", ":8", "/9", ".", "'", ",", "0", "3", "16"],
    *['"x"', '""', '"\0"', "bass", "\n", " ", " ", " "],
]
ANY_TEXT = st.text() | st.builds(
    str.join, st.sampled_from(["", " "]), st.lists(st.sampled_from(SOUP), max_size=12)
)


def sequences(items):
    return st.builds(str.join, GAPS, st.lists(items, min_size=1, max_size=4))


def bracketed(inner):
    shapes = ["|: {} :|", "<< {{ {} }}\n{{ {} }} >>", r"\voice 2 {{ {} }}", "&<x>{{ {} }}"]
    return st.builds(str.format, st.sampled_from(shapes), sequences(inner), sequences(inner))


FIGURES = st.sampled_from(["\\swung g3\n<a b>:8", r"\triplet{ a r/100 b }"])
PIECES = sequences(st.recursive(SOUNDS | COMMANDS | FIGURES, bracketed, max_leaves=8)).map(
    "&<x>{{ g }}\n{}".format
)


def step(state, text):
    return DIALECT.step(state, Source("test", text).span, Context())


@settings(max_examples=150)
@given(PIECES)
def test_lines_read_one_by_one_give_the_whole_file(text):
    whole, lines = read("mus", text), read_by_line("mus", text)
    assert sounds(*lines) == sounds(whole)
    assert tuple(tempo for line in lines for tempo in line.tempos) == whole.tempos
    assert lines[-1].end == whole.end


@given(PIECES | st.sampled_from(["c0 c,", "c0 b#,,", "c9 cbbbbb'", r"\tempo 3. = 50 r/0.5"]))
def test_restating_brings_the_sticky_state_back(text):
    state, _ = step(DIALECT.initial, text)
    restated, _ = step(DIALECT.initial, DIALECT.restate(state))
    assert DIALECT.rewind(restated) == DIALECT.rewind(state)


def test_the_toolbar_shows_what_sticks():
    state, _ = step(DIALECT.initial, r"\voice 2 a3 r8.")
    assert DIALECT.describe(state) == "octave 3  length :8.  voice 2"


def test_only_the_given_span_is_read():
    text = Span(Source("test", "a %{ b\nc5 %}"), 2, 8)
    assert pitches(DIALECT.step(DIALECT.initial, text, Context())[1]) == [60]


def test_the_starter_is_whole_bars_and_is_recognised():
    score = read("mus", DIALECT.starter)
    assert score.notes
    assert score.end == score.loop_length
    assert len(re.findall(DIALECT.signature, DIALECT.starter)) > 10


def test_the_crib_fits_a_screen_and_has_every_command():
    lines = DIALECT.crib.splitlines()
    assert len(lines) <= 20
    assert max(map(len, lines)) <= 78
    assert [word for word in DIALECT.keywords if word not in DIALECT.crib] == []


@settings(max_examples=500)
@given(ANY_TEXT, st.sampled_from(Mode))
def test_any_text_gives_a_score_or_an_error(text, mode):
    with suppress(ScoreError):
        for note in read("mus", text, mode=mode).notes:
            assert 0 <= note.pitch <= 127
            assert note.duration > 0


@settings(max_examples=200)
@given(ANY_TEXT)
def test_the_lexer_loses_no_character(text):
    assert "".join(value for _, _, value in MusLexer().get_tokens_unprocessed(text)) == text


@pytest.mark.parametrize(
    ("text", "styles"),
    [
        ("f#3:8.", [Name.Builtin, Number]),
        (r"\key am", [Keyword, Text.Whitespace, Name.Constant]),
        (r"\tem", [Text]),
        ("/* half\ntyped", [Comment.Multiline]),
        ("%{ a\nb", [Comment.Single, Name.Builtin]),
        ("*<x>?", [Name.Variable, Error]),
    ],
)
def test_the_lexer_styles_whole_and_half_typed_text(text, styles):
    assert [style for _, style, _ in MusLexer().get_tokens_unprocessed(text)] == styles
