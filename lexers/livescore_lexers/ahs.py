"""Colours AHS with the parser's own tokens."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

from pygments.lexer import Lexer
from pygments.token import Token

from livescore.dialects.ahs.braces import COMMANDS
from livescore.dialects.ahs.tokens import TOKEN, TOKEN_IN_BRACES

if TYPE_CHECKING:
    from pygments.token import _TokenType

_KINDS = {
    Token.Name: "note",
    Token.Name.Constant: "rest",
    Token.Keyword: "zero_note octave octave_step volume volume_step transpose staccato glissando "
    "arpeggiator",
    Token.Keyword.Namespace: "tempo meter track",
    Token.Punctuation: "bar_line group part group_end brace",
    Token.Operator: "block repeat",
    Token.Name.Function: "definition insertion",
    Token.Name.Label: "mark move_to_mark check_mark",
    Token.String: "include string word",
    Token.Comment: "comment open_comment",
    Token.Error: "stray",
}
_COLOURS = {kind: colour for colour, kinds in _KINDS.items() for kind in kinds.split()}


class AhsLexer(Lexer):
    name = "Ann Hell Scripting"
    aliases = ["ahs"]  # noqa: RUF012
    filenames = ["*.ahs"]  # noqa: RUF012

    def get_tokens_unprocessed(self, text: str) -> Iterator[tuple[int, _TokenType, str]]:
        position = 0
        for start, colour, token in _tokens(text):
            if start > position:
                yield position, Token.Whitespace, text[position:start]
            yield start, colour, token
            position = start + len(token)
        if position < len(text):
            yield position, Token.Whitespace, text[position:]


def _tokens(text: str) -> Iterator[tuple[int, _TokenType, str]]:
    for match in TOKEN.finditer(text):
        is_braces = match.lastgroup == "braces"
        for token in TOKEN_IN_BRACES.finditer(text, *match.span()) if is_braces else [match]:
            yield token.start(), _colour(str(token.lastgroup), token[0]), token[0]
            if token[0] == "with":
                yield from _transforms(text, token.end(), match.end())
                break


def _transforms(text: str, start: int, end: int) -> Iterator[tuple[int, _TokenType, str]]:
    from livescore_lexers.mini import MiniLexer

    for offset, colour, token in MiniLexer().get_tokens_unprocessed(text[start:end]):
        yield start + offset, colour, token


def _colour(kind: str, text: str) -> _TokenType:
    if kind == "word" and text in COMMANDS:
        return Token.Name.Builtin
    if kind == "word" and text.lstrip("+-")[:1].isdigit():
        return Token.Number
    return _COLOURS[kind]
