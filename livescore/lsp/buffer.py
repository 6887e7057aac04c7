"""One version of an editor's text, and the way between its positions and a Source's offsets."""

import re
from bisect import bisect_left, bisect_right
from collections.abc import Callable
from functools import cache, cached_property, lru_cache
from itertools import accumulate
from pathlib import Path
from typing import TypeAlias

from livescore.dialects import EXTENSIONS, dialect_name_of
from livescore.score.source import Source, Span

# A line and a column, from 0, as the editor counts them.
Place: TypeAlias = tuple[int, int]

_PARAGRAPH = re.compile(r"(?:^[^\S\n]*\S.*\n?)+", re.MULTILINE)


def utf16_units(text: str) -> int:
    return len(text.encode("utf-16-le", "surrogatepass")) // 2


class Buffer:
    """A Source drops some characters and takes others for line ends, so its columns are not the
    editor's. `units` measures text as the editor does."""

    def __init__(
        self, path: Path, text: str, dialect: str = "ahs", units: Callable[[str], int] = utf16_units
    ) -> None:
        self.dialect = dialect
        self.source = Source(path.name, text.rstrip("\x1a\0"), path)
        self.path = path
        self._text = text
        self._units = units
        self._columns: dict[int, list[int]] = {}

    @property
    def text(self) -> str:
        return self.source.text

    def place(self, offset: int, *, is_end: bool = False) -> Place:
        """An end stays with the character before it, where a dropped one lies between."""
        line = bisect_right(self._starts, offset) - 1
        index = offset - self._starts[line]
        if self._lines[line].isascii():
            return line, index
        columns = self._columns_of(line)
        if is_end and index:
            return line, columns[index - 1] + self._units(_kept(self._lines[line])[index - 1])
        return line, columns[index]

    def offset(self, line: int, column: int) -> int:
        if line >= len(self._lines):
            return len(self.text)
        if self._lines[line].isascii():
            index = min(column, len(self._lines[line]))
        else:
            columns = self._columns_of(line)
            index = min(bisect_left(columns, column), len(columns) - 1)
        return min(self._starts[line] + index, len(self.text))

    def paragraphs(self) -> list[Span]:
        """The runs of lines between blank ones."""
        return [Span(self.source, *found.span()) for found in _PARAGRAPH.finditer(self.text)]

    def paragraph_at(self, offset: int) -> Span | None:
        line_start = Span(self.source, offset, offset).line.start
        return next(
            (each for each in self.paragraphs() if each.start <= line_start < each.end), None
        )

    def entry(self, part: Span) -> Source:
        """For a running set, with the buffer's own lines and columns, dialect and folder."""
        path = self.path
        if dialect_name_of(path) != self.dialect:
            path = path.parent / f"{path.name}{EXTENSIONS[self.dialect][0]}"
        text = " " * (part.column - 1) + part.text
        return Source(self.source.name, text, path, first_line=part.line_number)

    @cached_property
    def _lines(self) -> list[str]:
        return re.split(r"\r\n|\r|\n", self._text)

    @cached_property
    def _starts(self) -> list[int]:
        return [0, *accumulate(len(_kept(line)) + 1 for line in self._lines[:-1])]

    def _columns_of(self, line: int) -> list[int]:
        """Of each character that the Source keeps, and of the line's end."""
        if line not in self._columns:
            text = self._lines[line]
            *starts, end = accumulate(map(self._units, text), initial=0)
            kept = (start for start, c in zip(starts, text, strict=True) if _is_kept(c))
            self._columns[line] = [*kept, end]
        return self._columns[line]


@lru_cache(maxsize=1)
def _kept(line: str) -> str:
    return line if line.isascii() else "".join(filter(_is_kept, line))


@cache
def _is_kept(character: str) -> bool:
    return bool(Source("", character).text)
