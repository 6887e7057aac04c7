"""Text cut and padded to a width on the screen. All that is drawn passes through here."""

from functools import lru_cache
from textwrap import wrap
from typing import TypeAlias

from livescore.score.errors import cells
from livescore.score.source import printable

# Style and text, as prompt_toolkit takes them: never parsed, so text cannot act as markup.
Fragments: TypeAlias = list[tuple[str, str]]

_remembered_cells = lru_cache(maxsize=1024)(cells)


@lru_cache(maxsize=1024)
def fitted(text: str, width: int) -> str:
    text = printable(text[: max(0, 2 * width)])
    if cells(text) > width:
        text = text[:width]
        while text and cells(text) >= width:
            text = text[:-1]
        text += "…"
    return text + " " * (width - cells(text))


def width_of(row: Fragments) -> int:
    return sum([_remembered_cells(text) for _, text in row])


def cut_between_words(text: str, width: int) -> str:
    cut = fitted(text, width).rstrip()
    is_whole = cut == printable(text[: 2 * width]).rstrip()
    return cut if is_whole or " " not in cut else cut.rpartition(" ")[0] + "…"


def wrapped(text: str, width: int) -> list[str]:
    """Between words. An indented line is an excerpt or its caret, and is left as it is."""
    rows: list[str] = []
    for line in text.split("\n"):
        is_kept = len(line) <= width or line.startswith("  ")
        rows += [line] if is_kept else wrap(line, max(10, width), break_on_hyphens=False)
    return rows


def joined(rows: list[Fragments]) -> Fragments:
    return [fragment for row in rows for fragment in (*row, ("", "\n"))][:-1]
