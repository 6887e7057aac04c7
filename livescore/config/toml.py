"""TOML files, read so that a mistake in one is shown where it stands."""

import re
from collections.abc import Callable, Collection, Iterator
from typing import Any, TypeVar

from livescore.score.errors import ScoreError, did_you_mean
from livescore.score.source import Source, Span

_Value = TypeVar("_Value")

_KINDS = {
    str: "text in quotes",
    bool: "true or false",
    int: "a whole number",
    float: "a number",
    list: "a list in [ ]",
    dict: "a table",
}


class Table:
    """A table's values, checked as they are taken. tomllib keeps no places, so keys are sought."""

    def __init__(self, values: dict[str, Any], at: Span) -> None:
        self._values = values
        self._at = at

    @classmethod
    def parse(cls, source: Source) -> "Table":
        import tomllib

        try:
            return cls(tomllib.loads(source.text), Span(source, 0, 0))
        except (ValueError, RecursionError) as error:
            raise _syntax_error(source, str(error)) from None

    def __iter__(self) -> Iterator[str]:
        return iter(self._values)

    def place(self, key: str) -> Span:
        source = self._at.source
        pattern = rf"""^[^#\n]*?(?<![\w-])(["']?{re.escape(key)}["']?)[ \t]*[=.\]]"""
        found = re.compile(pattern, re.MULTILINE).search(source.text, self._at.line.start)
        return Span(source, *found.span(1)) if found else self._at

    def allow(self, keys: Collection[str]) -> None:
        for key in self._values:
            if key not in keys:
                hint = did_you_mean(key, keys, f"the keys here are {', '.join(keys)}")
                raise ScoreError(self.place(key), f"no key {key}{hint}")

    def get(self, key: str, kind: type[_Value]) -> _Value | None:
        value = self._values.get(key)
        if value is not None and type(value) is not kind and (kind, type(value)) != (float, int):
            raise ScoreError(self.place(key), f"{key} takes {_KINDS[kind]}")
        return value

    def need(self, key: str, kind: type[_Value]) -> _Value:
        value = self.get(key, kind)
        if value is None:
            raise ScoreError(self._at, f"{key} is missing here; give it {_KINDS[kind]}")
        return value

    def within(self, key: str, kind: type[_Value], low: float, high: float) -> _Value | None:
        value = self.get(key, kind)
        if isinstance(value, int | float) and not low <= value <= high:
            raise ScoreError(self.place(key), f"{key} is from {low} to {high}, not {value}")
        return value

    def words(self, key: str, read: Callable[[Span], _Value]) -> _Value | None:
        """A value that is written as it would be typed after a command."""
        if key not in self._values:
            return None
        try:
            return read(Source("", str(self._values[key])).span)
        except ScoreError as error:
            raise ScoreError(self.place(key), error.message) from None

    def table(self, key: str) -> "Table":
        return Table(self.get(key, dict) or {}, self.place(key))

    def tables(self, key: str) -> Iterator[tuple[str, "Table"]]:
        outer = self.table(key)
        return ((name, outer.table(name)) for name in outer)


def _syntax_error(source: Source, message: str) -> ScoreError:
    start = len(source.text.rstrip())
    if place := re.search(r"\(at line (\d+), column (\d+)\)", message):
        lines_before = source.text.split("\n")[: int(place[1]) - 1]
        start = sum(len(line) + 1 for line in lines_before) + int(place[2]) - 1
    reason = message.split(" (at ")[0]
    way_out = 'write key = "text", key = 1 or [table]'
    return ScoreError(Span(source, start, start + 1), f"not TOML: {reason}; {way_out}")
