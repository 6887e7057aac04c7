"""A Pygments lexer for MUS, on the parser's own tokens."""

from collections.abc import Iterator

from pygments.lexer import Lexer
from pygments.token import (
    Comment,
    Error,
    Keyword,
    Name,
    Number,
    Operator,
    Punctuation,
    String,
    Text,
    Whitespace,
    _TokenType,
)

from livescore.dialects.mus.tokens import COMMANDS, NOTE, SYNONYMS, TOKEN, Comments

_STYLES = {
    "repeat": Operator,
    "repeat_end": Operator,
    "definition": Name.Function,
    "insertion": Name.Variable,
    "number": Number,
    "string": String,
    "other": Error,
}


class MusLexer(Lexer):
    name = "MUS"
    aliases = ["mus"]  # noqa: RUF012
    filenames = ["*.mus"]  # noqa: RUF012

    def get_tokens_unprocessed(self, text: str) -> Iterator[tuple[int, _TokenType, str]]:
        position = 0
        for style, end in _runs(text):
            if end > position:
                yield position, style, text[position:end]
                position = end


def _runs(text: str) -> Iterator[tuple[_TokenType, int]]:
    """Each style in turn, and where it ends."""
    comments = Comments(text, 0, len(text))
    end, previous = 0, ""
    while end < len(text) and (match := TOKEN.match(text, end)):
        kind = match.lastgroup or "other"
        token, (start, end) = match[kind], match.span(kind)
        yield Whitespace, start
        if kind == "comment":
            unclosed = len(text) if token == "/*" else None
            block_end = comments.end_of_block(token, end) or unclosed
            end = block_end or comments.end_of_line(end)
            yield (Comment.Multiline if block_end else Comment.Single), end
        elif kind == "word" and SYNONYMS.get(previous, previous) in (r"\key", r"\clef"):
            yield Name.Constant, end
        elif kind == "word" and (note := NOTE.fullmatch(token)):
            yield (Name.Builtin if note["letter"] else Name.Label), start + note.start("length")
            yield Number, end
        elif kind == "word":
            yield Text, end
        elif kind == "chord_end":
            yield Punctuation, start + 1
            yield Number, end
        elif kind == "command":
            yield (Keyword if token in COMMANDS or token in SYNONYMS else Text), end
        else:
            yield _STYLES.get(kind, Punctuation), end
        previous = token
