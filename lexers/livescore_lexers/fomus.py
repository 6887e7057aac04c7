"""A Pygments lexer for FOMUS, on the reader's own tokens."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import TYPE_CHECKING

from pygments.lexer import RegexLexer, default, include
from pygments.token import (
    Comment,
    Keyword,
    Name,
    Number,
    Operator,
    Punctuation,
    String,
    Text,
    Whitespace,
)

from livescore.dialects.fomus import tokens as fomus

if TYPE_CHECKING:
    from pygments.token import _TokenType

_SYMBOLIC = "|".join((*fomus.SPELLINGS["pitch"], *fomus.SPELLINGS["dur"]))
_UNCLOSED_STRING = r"""["'][\s\S]*"""


def _word(_: RegexLexer, match: re.Match[str]) -> Iterator[tuple[int, _TokenType, str]]:
    start, word = match.start(), match[0].lower()
    touching = fomus.TOUCHING_KEYWORD.match(word)
    if word in fomus.KEYWORDS or word == fomus.BLOCK:
        yield start, Keyword, match[0]
    elif touching and touching[0] in fomus.KEYWORDS:
        yield start, Keyword, match[0][: touching.end()]
        yield start + touching.end(), Number, match[0][touching.end() :]
    else:
        yield start, Name.Attribute if fomus.is_setting(word) else Name, match[0]


def _name(_: RegexLexer, match: re.Match[str]) -> Iterator[tuple[int, _TokenType, str]]:
    """Inside an object, where `a` or `t` is an id and no keyword."""
    is_key = match[0].lower() in fomus.OBJECT_KEYS or fomus.is_setting(match[0].lower())
    yield match.start(), Name.Attribute if is_key else Name, match[0]


class FomusLexer(RegexLexer):
    name = "FOMUS"
    aliases = ["fomus", "fms"]  # noqa: RUF012
    filenames = ["*.fms"]  # noqa: RUF012
    flags = re.IGNORECASE

    tokens = {  # noqa: RUF012
        "gap": [
            (r"\s+", Whitespace),
            (fomus.LINE_COMMENT, Comment.Single),
            (fomus.COMMENT_START, Comment.Multiline, "comment"),
        ],
        "literals": [
            (fomus.STRING.pattern, String),
            (_UNCLOSED_STRING, String),
            (fomus.NUMBER.pattern, Number),
        ],
        "root": [
            include("gap"),
            (fomus.REGION_START.pattern, Name.Label),
            (fomus.REGION_END.pattern, Name.Label),
            include("literals"),
            (r"\[", Name.Decorator, "mark"),
            (r"[<(]", Punctuation, "group"),
            (rf"(?:{_SYMBOLIC})(?=[ \t=:]++[a-z])", Keyword, "symbol"),
            (fomus.OPERATOR.pattern, Operator),
            (fomus.NAME.pattern, _word),
            (r".", Punctuation),
        ],
        "symbol": [
            (r"[ \t]+", Whitespace),
            (fomus.ASSIGN.pattern, Punctuation),
            (fomus.SYMBOL.pattern, Name.Builtin, "#pop"),
            default("#pop"),
        ],
        "mark": [
            (r"\]", Name.Decorator, "#pop"),
            (r"\n", Whitespace, "#pop"),
            (fomus.STRING.pattern, String),
            (_UNCLOSED_STRING, String),
            (fomus.MARK_WORD.pattern, Name.Decorator),
            (r".", Text),
        ],
        "group": [
            include("gap"),
            include("literals"),
            (r"[<(]", Punctuation, "#push"),
            (r"[>)]", Punctuation, "#pop"),
            (fomus.bare_word(",=:()>").pattern, _name),
            (r".", Punctuation),
        ],
        "comment": [
            (fomus.COMMENT_START, Comment.Multiline, "#push"),
            (fomus.COMMENT_END, Comment.Multiline, "#pop"),
            (r"[^/-]+|.", Comment.Multiline),
        ],
    }
