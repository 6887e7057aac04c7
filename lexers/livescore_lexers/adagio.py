"""A Pygments lexer for Adagio, on the reader's own tokens."""

import re
from collections.abc import Callable

from pygments.lexer import RegexLexer, bygroups, default, include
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

from livescore.dialects.adagio import tokens

# The stubs of Pygments give it no type.
_by_groups: Callable[..., object] = bygroups


def _whole(pattern: str) -> str:
    return rf"(?:{pattern})(?![^\s,;)])"


class AdagioLexer(RegexLexer):
    name = "Adagio"
    aliases = ["adagio"]  # noqa: RUF012
    filenames = ["*.gio", "*.adagio"]  # noqa: RUF012
    flags = re.IGNORECASE

    tokens = {  # noqa: RUF012
        "root": [
            (r"\s+", Whitespace),
            (tokens.COMMENT, Comment.Single),
            (r"[,;]", Punctuation),
            (r"(!DEF)([ \t]+)([^\s*]*)", _by_groups(Keyword, Whitespace, Name.Function), "bytes"),
            (
                rf"(!(?:INCLUDE|BLOCK|SET[IV]))([ \t]+)((?!\*){tokens.WORD})",
                _by_groups(Keyword, Whitespace, Name.Variable),
            ),
            (tokens.SPECIAL, Keyword),
            (rf"(~?{tokens.NAME})(\()", _by_groups(Name.Function, Punctuation), "parameters"),
            (_whole(tokens.REST), Name.Label),
            (_whole(tokens.TIMING), Operator),
            (_whole(f"{tokens.VOICE}|{tokens.ARTICULATION}"), Name.Attribute),
            (_whole(tokens.CONTROL), Name.Function),
            include("values"),
            (tokens.WORD, Text),
        ],
        "values": [
            (_whole(tokens.PITCH), Name.Builtin),
            (_whole(tokens.DURATION), Number),
            (_whole(tokens.LOUDNESS), Name.Attribute),
            (_whole(tokens.INTEGER), Number.Integer),
        ],
        "parameters": [
            (tokens.CHARACTER, String.Char),
            include("values"),
            (r",", Punctuation),
            (r"\)", Punctuation, "#pop"),
            (r"[^\s,;)]+", Text),
            default("#pop"),
        ],
        "bytes": [
            (r"[ \t]+", Whitespace),
            (f"{tokens.HEX_DIGIT}+", Number.Hex),
            (tokens.PLACEHOLDER, Name.Variable),
            (r"[^\n*]", Text),
            default("#pop"),
        ],
    }
