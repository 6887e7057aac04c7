"""Text cut and padded to a width on the screen. All that is drawn passes through here."""

from typing import TypeAlias

from livescore.score.errors import cells
from livescore.score.source import printable

# Style and text, as prompt_toolkit takes them: never parsed, so text cannot act as markup.
Fragments: TypeAlias = list[tuple[str, str]]


def fitted(text: str, width: int) -> str:
    text = printable(text[: max(0, 2 * width)])
    if cells(text) > width:
        text = text[:width]
        while text and cells(text) >= width:
            text = text[:-1]
        text += "…"
    return text + " " * (width - cells(text))


def joined(rows: list[Fragments]) -> Fragments:
    return [fragment for row in rows for fragment in (*row, ("", "\n"))][:-1]
