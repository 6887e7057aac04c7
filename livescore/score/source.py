"""Text, and places in it."""

import re
from pathlib import Path
from typing import NamedTuple

# What word processors and web pages put in place of the characters on a keyboard.
_LOOKALIKES = {
    **dict.fromkeys([0xA0, *range(0x2000, 0x200B), 0x202F, 0x205F, 0x3000], " "),
    **dict.fromkeys([0x2018, 0x2019, 0x2032], "'"),
    **dict.fromkeys([*range(0x2010, 0x2015), 0x2212], "-"),
    **dict.fromkeys([0x85, 0x2028, 0x2029], "\n"),
    **dict.fromkeys([0xAD, 0x200B, 0x2060, 0xFEFF], ""),
}
_STRING_OR_CURLY_QUOTE = r'("[^"\n]*")|[\u201c-\u201e]'


class Source:
    """A file or a typed entry, with plain line ends, spaces and quotes.

    `data` holds a binary file's bytes, and `path` is where its includes are looked for.
    """

    __slots__ = ("data", "first_line", "name", "path", "text")

    def __init__(
        self, name: str, text: str, path: Path | None = None, data: bytes = b"", first_line: int = 1
    ) -> None:
        self.name = name
        self.text = _as_typed(text)
        self.path = path
        self.data = data
        self.first_line = first_line

    def __repr__(self) -> str:
        return f"Source({self.name!r})"

    @property
    def span(self) -> "Span":
        return Span(self, 0, len(self.text))


class Span(NamedTuple):
    source: Source
    start: int
    end: int

    @property
    def text(self) -> str:
        return self.source.text[self.start : self.end]

    @property
    def line_number(self) -> int:
        return self.source.text.count("\n", 0, self.start) + self.source.first_line

    @property
    def column(self) -> int:
        return self.start - self.source.text.rfind("\n", 0, self.start)

    @property
    def line(self) -> "Span":
        """The whole line on which this span starts."""
        end = self.source.text.find("\n", self.start)
        start = self.start - self.column + 1
        return Span(self.source, start, end if end >= 0 else len(self.source.text))


def _as_typed(text: str) -> str:
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    if text.isascii():
        return text
    # Curly quotes inside a plain string are part of a title or a lyric.
    return re.sub(_STRING_OR_CURLY_QUOTE, lambda m: m[1] or '"', text.translate(_LOOKALIKES))


def printable_lines(text: str) -> str:
    return "\n".join(map(printable, text.split("\n")))


def printable(text: str) -> str:
    """Text that cannot act on a terminal, with every character still in its column."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() else " " if c.isspace() else "\ufffd" for c in text)
