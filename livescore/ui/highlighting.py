"""Colour for the entry being typed, with its mistake underlined."""

from collections.abc import Callable

from prompt_toolkit.document import Document
from prompt_toolkit.formatted_text import StyleAndTextTuples
from prompt_toolkit.formatted_text.utils import split_lines
from prompt_toolkit.lexers import Lexer

from livescore.score.errors import ScoreError
from livescore.score.source import Source
from livescore.ui.colours import colours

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
            for start, end, kind in colours(source.span, self._dialect()):
                styles[start:end] = [f"class:pygments.{'.'.join(kind).lower()}"] * (end - start)
            if (fault := self._fault()) and fault.span.source.text == source.text:
                for index in range(fault.span.start, min(fault.span.end, len(styles))):
                    styles[index] += " class:fault"
        lines = list(split_lines(zip(styles, document.text, strict=False)))
        return lambda number: lines[number] if number < len(lines) else []
