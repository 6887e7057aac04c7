"""The lexers' tokens, as the protocol's semantic tokens."""

import re

from livescore.lsp.buffer import Buffer
from livescore.score.source import Span
from livescore.ui.colours import COMMAND, colours

# The protocol's own types, which every theme colours. A kind that is not here takes its parent's.
_TYPES: dict[tuple[str, ...], str] = {
    COMMAND: "macro",
    ("Comment",): "comment",
    ("Comment", "Preproc"): "macro",
    ("Comment", "Special"): "macro",
    ("Keyword",): "keyword",
    ("Keyword", "Namespace"): "namespace",
    ("Literal",): "string",
    ("Literal", "Number"): "number",
    ("Name",): "variable",
    ("Name", "Attribute"): "property",
    ("Name", "Builtin"): "function",
    ("Name", "Constant"): "enumMember",
    ("Name", "Decorator"): "type",
    ("Name", "Function"): "function",
    ("Name", "Label"): "parameter",
    ("Name", "Tag"): "type",
    ("Operator",): "operator",
    ("Punctuation",): "operator",
}
LEGEND = sorted(set(_TYPES.values()))

_LONGEST_COLOURED = 300_000
_WITHIN_A_LINE = re.compile(r"\S(?:.*\S)?")


def semantic_tokens(buffer: Buffer) -> list[int]:
    """Five numbers each, placed from the one before. None crosses a line's end."""
    numbers: list[int] = []
    last_line = last_column = 0
    text = Span(buffer.source, 0, min(len(buffer.text), _LONGEST_COLOURED))
    for start, end, kind in colours(text, buffer.dialect):
        name = _TYPES.get(kind[:2]) or _TYPES.get(kind[:1])
        if not name:
            continue
        for piece in _WITHIN_A_LINE.finditer(buffer.text, start, end):
            line, column = buffer.place(piece.start())
            length = buffer.place(piece.end(), is_end=True)[1] - column
            across = column - last_column if line == last_line else column
            numbers += (line - last_line, across, length, LEGEND.index(name), 0)
            last_line, last_column = line, column
    return numbers
