from pathlib import Path

import pytest
from pygments.lexers import get_lexer_by_name, get_lexer_for_filename
from pygments.token import Comment, Error, Keyword, Name, Number

from livescore_lexers.csound import CsoundLexer

EXAMPLE = Path(__file__).parents[3] / "examples" / "tide.sco"


@pytest.mark.parametrize(
    ("text", "word", "kind"),
    [
        ("i1 0 .5", ".5", Number.Float),
        ("r 4 PASS", "r", Keyword),
        ("r 4 PASS", "PASS", Comment.Preproc),
        ("{ $N STEP\ni1", "i", Keyword),
        ("w 0 60", "w", Keyword),
        ("n verse", "verse", Name.Label),
        ("i1 0 1 np5", "np5", Name.Builtin),
        ("; livescore i1 pitch=36", "; livescore i1 pitch=36", Comment.Special),
        ("/* half typed", "/* half typed\n", Comment.Multiline),
    ],
)
def test_words_are_coloured_by_their_kind(text, word, kind):
    assert (kind, word) in CsoundLexer().get_tokens(text)


def test_pygments_finds_the_lexer_and_it_takes_the_example():
    assert isinstance(get_lexer_by_name("livescore-csound"), CsoundLexer)
    lexer = get_lexer_for_filename(EXAMPLE.name)
    assert isinstance(lexer, CsoundLexer)
    assert Error not in {kind for kind, _ in lexer.get_tokens(EXAMPLE.read_text())}
