"""Colour for the entry being typed: commands by their table, music by its Pygments lexer."""

from collections.abc import Callable, Iterator
from functools import cache
from importlib import import_module
from typing import TYPE_CHECKING

from prompt_toolkit.document import Document
from prompt_toolkit.formatted_text import StyleAndTextTuples
from prompt_toolkit.formatted_text.utils import split_lines
from prompt_toolkit.lexers import Lexer

from livescore.score.errors import ScoreError
from livescore.score.source import Source, Span
from livescore.session import values
from livescore.session.commands import statements

if TYPE_CHECKING:
    from pygments.lexer import Lexer as PygmentsLexer

_LONGEST_HIGHLIGHTED = 20_000


class EntryLexer(Lexer):
    def __init__(self, dialect: Callable[[], str], fault: Callable[[], ScoreError | None]) -> None:
        self._dialect = dialect
        self._fault = fault

    def invalidation_hash(self) -> tuple[str, ScoreError | None]:
        return self._dialect(), self._fault()

    def lex_document(self, document: Document) -> Callable[[int], StyleAndTextTuples]:
        source = Source("", document.text)
        styles = [""] * len(document.text)
        if len(source.text) == len(styles) <= _LONGEST_HIGHLIGHTED:
            for start, end, style in self._runs(source.span):
                styles[start:end] = [style] * (end - start)
            if (fault := self._fault()) and fault.span.source.text == source.text:
                for index in range(fault.span.start, min(fault.span.end, len(styles))):
                    styles[index] += " class:fault"
        lines = list(split_lines(zip(styles, document.text, strict=False)))
        return lambda number: lines[number] if number < len(lines) else []

    def _runs(self, entry: Span) -> Iterator[tuple[int, int, str]]:
        for text, name, command in statements(entry):
            if name:
                yield name.start, name.end, "class:command"
                words = values.words(text)
                if not (command and command.takes_code and words):
                    continue
                text = text._replace(start=words[0].end)
                if command.kind_of_argument(1) == "ENTRY":
                    yield from self._runs(text)
                    continue
            for offset, token, value in _lexer(self._dialect()).get_tokens_unprocessed(text.text):
                start = text.start + offset
                yield start, start + len(value), "class:" + ".".join(("pygments", *token)).lower()


@cache
def _lexer(dialect: str) -> "PygmentsLexer":
    module = import_module(f"livescore_lexers.{dialect}")
    lexer: PygmentsLexer = getattr(module, f"{dialect.capitalize()}Lexer")()
    return lexer
