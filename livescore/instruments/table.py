"""The rows of a CSV file, however a spreadsheet saved it."""

import csv
import re
from collections.abc import Collection, Iterator
from io import StringIO
from typing import NamedTuple

from livescore.instruments.names import name_of
from livescore.score.errors import ScoreError
from livescore.score.source import Source, Span

_SEPARATORS = ",;\t|"
_NO_VALUE = frozenset(("", "-", "--", "n/a", "na", "#n/a", "none", "null", "nan"))
# 16383 may come as 16,383 or 16.383,00. No cell has a fraction, so neither is ambiguous.
_GROUPED = re.compile(r"([1-9][0-9]?)[,.' ]([0-9]{3})(?:[.,]0+)?")
_NUMBER = re.compile(r"\+?[0-9]{1,9}(?:[.,][0-9]+)?(?:[eE][-+]?[0-9]{1,2})?")


class TableRow(NamedTuple):
    """Its cells by column, in the spelling of `name_of`."""

    cells: dict[str, str]
    span: Span

    def text(self, column: str) -> str:
        return self.cells.get(column, "")

    def number(self, column: str, highest: int, lowest: int = 0) -> int | None:
        """None for an empty cell, or a column that the file does not have."""
        text = self.text(column).strip("'=\"")
        if text.lower() in _NO_VALUE:
            return None
        # But 12.000 is twelve where twelve thousand is out of range.
        grouped = _GROUPED.fullmatch(text) if highest >= 1000 else None
        if grouped or _NUMBER.fullmatch(text):
            number = float(grouped[1] + grouped[2] if grouped else text.replace(",", "."))
            if number.is_integer() and lowest <= number <= highest:
                return int(number)
        raise self.error(column, f"{column} is {text}; write {lowest} to {highest}, or nothing")

    def error(self, column: str, message: str) -> ScoreError:
        position = self.span.start
        for name, cell in self.cells.items():
            start = self.span.source.text.find(cell, position, self.span.end)
            if name == column and cell and start >= 0:
                return ScoreError(Span(self.span.source, start, start + len(cell)), message)
            position = start + len(cell) if start >= 0 else position
        return ScoreError(self.span, message)


def table_rows(source: Source, key_columns: Collection[str]) -> Iterator[TableRow]:
    """The header is the first line that has one of `key_columns`. What is above it is a title."""
    start, separator = _header(source, key_columns)
    lines = StringIO(source.text)
    lines.seek(start)
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    columns: list[str] = []
    try:
        for cells in reader:
            span = Span(source, start, lines.tell())
            start = span.end
            if span.end == len(source.text) and _has_open_quote(span.text, separator):
                raise ScoreError(span.line, "a quote in this row is never closed; add the other")
            if any(name_of(cell) in key_columns for cell in cells if "name" in cell.lower()):
                columns = [name_of(cell) for cell in cells]
            elif any(cell.strip() for cell in cells):
                yield TableRow(dict(zip(columns, map(str.strip, cells), strict=False)), span)
    except csv.Error:
        at = Span(source, start, start).line
        raise ScoreError(at, "a cell in this row is far too long; close its quote") from None


def _header(source: Source, key_columns: Collection[str]) -> tuple[int, str]:
    for line in re.finditer(r"(?im)^.*name.*$", source.text):
        separator = max(_SEPARATORS, key=line[0].count)
        if any(name_of(cell) in key_columns for cell in line[0].split(separator)):
            return line.start(), separator
    raise ScoreError(
        source.span.line,
        f"this is no instrument file, as no column is headed {' or '.join(key_columns)}; "
        "livescore new synth.csv writes one to fill in",
    )


def _has_open_quote(row: str, separator: str) -> bool:
    """An open quote takes in all that follows it, and so would lose rows in silence."""
    return len(list(csv.reader([row, "more"], delimiter=separator, skipinitialspace=True))) == 1
