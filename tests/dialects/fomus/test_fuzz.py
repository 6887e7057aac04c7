"""Any text gives a sound Score or a ScoreError, and the lexer gives it back."""

from hypothesis import given, settings
from hypothesis import strategies as st
from pygments.token import Comment, Keyword, Name, Number

from livescore.dialects.context import Context, Mode
from livescore.dialects.fomus import DIALECT
from livescore.score.errors import ScoreError
from livescore.score.source import Source
from livescore_lexers.fomus import FomusLexer
from tests.support.scores import error_in

SCRAPS = """time t dur d pitch p grace voice dyn part rest mark meas macro include block all k
    + - * / = : ; , { } x{ }x ... ( ) < > | [ ] " ' // /- -/ \\ @x 0 1 1/3 2.5 60 999 c4 q. id inst
    parts template fill yes timesig note-symbols dur-tie markaliases"""
CLAUSES = """t+|t0|t1/3|t+1|d+|d-|d0|d1/8|d2|p60|p127.9|p0|p claves|g0|g+|v2|v(1 2)|y1
    |rest|mark|all|;|;|;
    |[(..]|[..)]|[.(.]|[<..]|[..<]|[>..]|[ped..]|[..ped]|[/]|[arp]|[trem]|[trem2]|[longtr]|[!]|[-]
    |[longtr2]|[fp]|[ff]|[tempo 50]|[pizz]|part <id x inst cello>|fill yes|dyns yes|left touch
    |metapart <id w parts (default <part all partmap-tpose 1>)>|meas <>|t*0 ...|macro k(x) "@x;\""""
events = st.lists(st.sampled_from(CLAUSES.split("|")), max_size=4).map(" ".join)
texts = st.one_of(
    st.text(max_size=40),
    st.lists(st.sampled_from([*SCRAPS.split(), "\n"]), max_size=12).map(" ".join),
    st.lists(st.sampled_from(SCRAPS.split()), max_size=12).map("".join),
    st.lists(events, max_size=10).map(lambda events: "d1 p60 " + ";".join(events)),
)


@settings(max_examples=300)
@given(st.lists(texts, max_size=3), st.sampled_from(Mode))
def test_any_text_gives_a_score_or_an_error(entries, mode):
    state = DIALECT.initial
    for entry in entries:
        try:
            state, score = DIALECT.step(state, Source("soup", entry).span, Context(mode))
        except ScoreError as error:
            report = str(error)
        else:
            report = "soup:"
            check(score)
            DIALECT.step(
                DIALECT.initial, Source("", DIALECT.restate(state)).span, Context(Mode.ENTRY)
            )
        assert report.startswith("soup:")


def check(score):
    for note in score.notes:
        assert note.start >= 0
        assert note.duration > 0
        assert 0 <= note.pitch <= 127
        assert 1 <= note.velocity <= 127
        assert score.tracks[note.track].name
    assert all(message.start >= 0 for message in score.messages)


@given(texts)
def test_the_lexer_loses_nothing(text):
    assert "".join(piece for _, _, piece in FomusLexer().get_tokens_unprocessed(text)) == text


def test_the_lexer_tells_words_apart():
    text = "t12 pitch e [ff] part <id a> /- x"
    styles = {piece: style for _, style, piece in FomusLexer().get_tokens_unprocessed(text)}
    assert [styles[piece] for piece in ("t", "12", "e", "ff", "id", "a", " x")] == [
        *(Keyword, Number, Name.Builtin, Name.Decorator),
        *(Name.Attribute, Name, Comment.Multiline),
    ]


def test_an_empty_symbol_is_shown_in_its_quotes():
    assert error_in("fomus", 't+d""').message.startswith('"" is not a value for dur')
