import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pygments.token import Comment, Keyword, Name, Number, Operator, Text

from livescore.dialects.adagio import DIALECT
from livescore.dialects.context import Context, Mode
from livescore.score.errors import ScoreError
from livescore.score.source import Source
from livescore_lexers.adagio import AdagioLexer
from tests.support.scores import read, read_by_line, sounds

WORDS = "C4 FS3 P70 Q IT. W/7 U13 Q+U5 R #50 Lp V2 T0 T77 TH N0 NI X9 ~10(3)"
SPECIALS = [
    *["!TEMPO 60", "!TEMPO 133", "!RATE 75", "!MSEC", "!CSEC", "!END", "!SETI a 1 NQ", "* hum"],
    *["!RAMP X1 X9 I H", "!CALL trill(C4,Q,1,S,Lf)", "!DEF m Bv %1 ^2\n~m(1,Q)"],
]
SCRAPS = [
    *["!TEMPO", "!RATE", "!DEF", "!RAMP", "!CALL", "!SETV", "!BLOCK", "!CLOCK"],
    *"!~()'\"*,;+/.%^#",
    *["trill(", "~m(", "F0", "F7", "Bv", "%1", "0", "-1", "9" * 30, "\u0663", "\u017f", "\t", "\n"],
]

commands = st.lists(st.sampled_from(WORDS.split()), max_size=4).map(" ".join)
chords = st.lists(commands, min_size=1, max_size=3).map(", ".join)
lines = st.lists(chords | st.sampled_from(SPECIALS), max_size=12)
pieces = st.sampled_from([*WORDS.split(), *SPECIALS, *SCRAPS])
soups = st.lists(st.tuples(pieces, st.sampled_from(["", " ", "\n"])).map("".join), max_size=12)
any_text = soups.map("".join) | st.text(max_size=40)


@settings(max_examples=200)
@given(lines.map("\n".join), st.booleans())
def test_lines_one_by_one_give_the_notes_of_the_whole_file(text, has_clock):
    text = "!TEMPO 90; !CLOCK\nR H\n!TEMPO 70; !CLOCK\n" * has_clock + text
    assert sounds(*read_by_line("adagio", text)) == sounds(read("adagio", text))


@pytest.mark.parametrize("mode", Mode)
@settings(max_examples=200)
@given(any_text | st.lists(chords | st.sampled_from([*SPECIALS, "!CLOCK"])).map("\n".join))
def test_any_text_gives_a_playable_score_or_a_placed_error(mode, text):
    source = Source("fuzz", text)
    try:
        state, score = DIALECT.step(DIALECT.initial, source.span, Context(mode))
    except ScoreError as error:
        fault = error.span
    else:
        fault = source.span
        assert all(note.start >= 0 and note.duration > 0 for note in score.notes)
        assert all(each.start >= 0 and each.data[0] > 127 for each in score.messages)
        again, _ = DIALECT.step(DIALECT.initial, Source("", DIALECT.restate(state)).span, Context())
        assert DIALECT.describe(again) == DIALECT.describe(state)
    assert 0 <= fault.start <= fault.end <= len(source.text)


@settings(max_examples=200)
@given(any_text)
def test_the_lexer_loses_no_character(text):
    assert "".join(token for _, _, token in AdagioLexer().get_tokens_unprocessed(text)) == text


@pytest.mark.parametrize(
    ("text", "word", "style"),
    [
        ("bf3 q", "bf3", Name.Builtin),
        ("C Q.+IT", "Q.+IT", Number),
        ("C TQ3", "TQ3", Operator),
        ("C; !tempo 9", "!tempo", Keyword),
        ("C * a; b", "* a; b", Comment.Single),
        ("!DEF a F0 %1 F7\nF7", "%1", Name.Variable),
        ("!CALL trill(A5,Lm", "A5", Name.Builtin),
        ("C Lm", "Lm", Text),
    ],
)
def test_the_lexer_tells_words_apart(text, word, style):
    assert (style, word) in AdagioLexer().get_tokens(text)
