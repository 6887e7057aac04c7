"""Colours mini with the parser's own tokens."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

from pygments.lexer import Lexer
from pygments.token import Token

from livescore.dialects.mini.tokens import lexemes
from livescore.patterns.table import SOURCES, TRANSFORMS

if TYPE_CHECKING:
    from pygments.token import _TokenType

_COLOURS = {
    "track": Token.Name.Label,
    "definition": Token.Name.Function,
    "block": Token.Name.Function,
    "setting": Token.Keyword.Namespace,
    "comment": Token.Comment,
    "number": Token.Number,
    "word": Token.Name,
    "string": Token.String,
    "sign": Token.Operator,
    "stray": Token.Error,
}
_WORDS = {
    **dict.fromkeys(map(str.lower, TRANSFORMS), Token.Keyword),
    **dict.fromkeys(SOURCES, Token.Name.Builtin),
    **dict.fromkeys("[]<>{}(),|.", Token.Punctuation),
    **dict.fromkeys("~-", Token.Name.Constant),
}


class MiniLexer(Lexer):
    name = "livescore mini"
    aliases = ["mini"]  # noqa: RUF012
    filenames = ["*.mini"]  # noqa: RUF012

    def get_tokens_unprocessed(self, text: str) -> Iterator[tuple[int, _TokenType, str]]:
        position = 0
        for kind, token, start, end, _ in lexemes(text, 0, len(text)):
            if start > position:
                yield position, Token.Whitespace, text[position:start]
            yield start, _WORDS.get(token.lower(), _COLOURS[kind]), token
            position = end
        if position < len(text):
            yield position, Token.Whitespace, text[position:]
