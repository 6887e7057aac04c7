"""Highlights Csound scores."""

from typing import ClassVar

from pygments.lexer import inherit
from pygments.lexers.csound import CsoundScoreLexer
from pygments.token import Comment, Keyword, Name, Number, Operator, Punctuation, Text, Whitespace

from livescore.dialects.csound import tokens as words


class CsoundLexer(CsoundScoreLexer):
    """Pygments' own lexer, with the statements that it lacks, our comments, and half-typed text."""

    name = "Csound score (livescore)"
    # Pygments keeps `csound`, `csound-score` and `csound-sco` for its own lexers.
    aliases: ClassVar[list[str]] = ["livescore-csound", "sco"]
    filenames: ClassVar[list[str]] = ["*.sco"]
    priority = 0.1

    tokens: ClassVar = {
        "root": [
            (rf"{words.SETTINGS_COMMENT}[^\n]*", Comment.Special),
            (words.BLOCK_COMMENT, Comment.Multiline),
            (r"</?Cs[A-Za-z]*>", Name.Tag),
            (words.HEXADECIMAL, Number.Hex),
            (words.REFERENCE, Name.Builtin),
            (r"r(?=[ \t]*[0-9$\[])", Keyword, "repeat"),
            (r"\{", Punctuation, "repeat"),
            (r"\}", Punctuation),
            (r"[mn]", Keyword, "mark"),
            (rf"[{words.STATEMENT_LETTERS}]", Keyword),
            (words.RAMP, Operator),
            inherit,
            (r"\w+|.", Text),
        ],
        "repeat": [
            (r"[ \t]+", Whitespace),
            (r"[0-9]+", Number.Integer),
            (words.MACRO_USE, Comment.Preproc),
            (words.NAME, Comment.Preproc, "#pop"),
            ("", Text, "#pop"),
        ],
        "mark": [(r"[ \t]+", Whitespace), (r"\w*", Name.Label, "#pop")],
    }
