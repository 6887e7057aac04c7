"""What each token of an entry is: commands by their table, music by its Pygments lexer."""

from collections.abc import Iterator
from functools import cache
from importlib import import_module
from typing import TYPE_CHECKING

from livescore.score.source import Span
from livescore.session import values
from livescore.session.commands import statements

if TYPE_CHECKING:
    from pygments.lexer import Lexer

# The kind of a command's name. The others are Pygments', such as ("Name", "Function").
COMMAND = ("Command",)
# Whatever the dialect of the prompt or the file, transforms are written in this one.
TRANSFORMS_DIALECT = "mini"


def colours(entry: Span, dialect: str) -> Iterator[tuple[int, int, tuple[str, ...]]]:
    """The start, the end and the kind of each token."""
    for text, name, command in statements(entry):
        if name:
            yield name.start, name.end, COMMAND
            words = values.words(text)
            if command and command.kind_of_argument(1) == "TRANSFORMS" and words:
                yield from _tokens(text._replace(start=words[0].end), TRANSFORMS_DIALECT)
            if not (command and command.takes_code and words):
                continue
            text = text._replace(start=words[0].end)
            if command.kind_of_argument(1) == "ENTRY":
                yield from colours(text, dialect)
                continue
        yield from _tokens(text, dialect)


def _tokens(text: Span, dialect: str) -> Iterator[tuple[int, int, tuple[str, ...]]]:
    for offset, kind, value in _lexer(dialect).get_tokens_unprocessed(text.text):
        yield text.start + offset, text.start + offset + len(value), kind


@cache
def _lexer(dialect: str) -> "Lexer":
    module = import_module(f"livescore_lexers.{dialect}")
    lexer: Lexer = getattr(module, f"{dialect.capitalize()}Lexer")()
    return lexer
