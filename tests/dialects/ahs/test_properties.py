"""Laws that hold for any text."""

from contextlib import suppress

from hypothesis import given, settings
from hypothesis import strategies as st
from pygments.token import Token

from livescore.dialects.ahs import DIALECT
from livescore.dialects.context import Context, Mode
from livescore.score.errors import ScoreError
from livescore.score.source import Source
from livescore_lexers.ahs import AhsLexer
from tests.support.scores import read, read_by_line

WORDS = [
    *["c", "e&8", "g'16.", "a4/3", "b,8*0.1234567", "d~0.4", "r", "r8/5", "z16", "$riff"],
    *["o4", "o6", "v0.5", "v-0.1", "t3", "s0.5", "l32", "x8~0.5+7", "x", "T90", "M3/4"],
    *["^a @a", "^b !b", "{ ch 5 }", "{ program 3 }", "{ swing }", "{ cc 1 0..5 4 }", "/* \n */"],
    *["{ chance 50 }\nc", "{ pass 1 2 } $riff", "{ euclid 3 8 1 } d16", "{\nloop } c"],
]
SCRAPS = [
    *"()<>;{}|\\`$^@!*=~.,'#&\"/ \n0189-+",
    *[")*2", ")*0", ")=riff", "/*", "//", "@a", "!b", "o+9", "x0@3", "T0", "c4*0", "s0", "`.`"],
    *["{ loop }", "{ euclid 2 3 }", "{ chance 5 }", "cc", "bend", "swing", "port", "name", ".."],
]


def joined(parts):
    return st.lists(st.tuples(parts, st.sampled_from(" \n")).map("".join), max_size=6).map("".join)


phrases = st.recursive(
    joined(st.sampled_from(WORDS)),
    lambda inner: joined(
        inner
        | inner.map("({})*2".format)
        | st.tuples(inner, inner).map(";".join).map("<{}>".format)
    ),
    max_leaves=8,
)
pieces = st.lists(phrases, min_size=1, max_size=3).map("\\".join).map("(c8 d)=riff\n".__add__)
soups = st.lists(st.sampled_from(WORDS + SCRAPS), max_size=14).map("".join) | st.text(max_size=30)


def events_of(*scores):
    notes = [(*note[:7], note.condition or ()) for score in scores for note in score.notes]
    messages = [message[:3] for score in scores for message in score.messages]
    return sorted(notes), sorted(messages), sorted(t for score in scores for t in score.tempos)


@given(pieces)
def test_a_score_typed_line_by_line_gives_the_notes_of_the_whole_file(text):
    assert events_of(*read_by_line("ahs", text)) == events_of(read("ahs", text))


@given(phrases, phrases)
def test_a_step_leaves_the_old_state_as_it_was(first, second):
    context = Context()
    state, _ = DIALECT.step(DIALECT.initial, Source("1", f"(c)=riff {first}").span, context)
    before = repr(state)
    DIALECT.step(state, Source("2", second).span, context)
    assert repr(state) == before


@settings(max_examples=500)
@given(st.lists(soups, max_size=3), st.sampled_from(Mode))
def test_any_text_gives_a_playable_score_or_an_error(entries, mode):
    state = DIALECT.initial
    for entry in entries:
        with suppress(ScoreError):
            state, score = DIALECT.step(state, Source("typed", entry).span, Context(mode))
            for note in score.notes:
                assert note.start >= 0 < note.duration
                assert 0 <= note.pitch <= 127 >= note.velocity >= 1 <= note.channel <= 16
    restored, _ = DIALECT.step(DIALECT.initial, Source("", DIALECT.restate(state)).span, Context())
    assert DIALECT.describe(restored) == DIALECT.describe(state)


@settings(max_examples=300)
@given(soups)
def test_the_lexer_loses_no_character(text):
    assert "".join(token for _, _, token in AhsLexer().get_tokens_unprocessed(text)) == text


def test_the_lexer_tells_the_parts_of_a_line_apart():
    tokens = AhsLexer().get_tokens("{ ch 2 } o4 c#8 $riff ? // d")
    assert {text: colour for colour, text in tokens if text.strip(" {}\n")} == {
        "ch": Token.Name.Builtin,
        "2": Token.Number,
        "o4": Token.Keyword,
        "c#8": Token.Name,
        "$riff": Token.Name.Function,
        "?": Token.Error,
        "// d": Token.Comment,
    }
