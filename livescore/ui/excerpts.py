"""The part of a loop's text that fits a row, with the sounding tokens lit."""

import re
from functools import lru_cache

from livescore.score.errors import cells
from livescore.score.source import Span, printable
from livescore.ui.cells import Fragments

# Lines that go on with a chain of transforms.
_CONTINUATIONS = re.compile(r"(?:\n[ \t]+\|.*)*")
# The row has the track's name already.
_OPENING = re.compile(r"\s*(?:[\w-]+:\s+)?")
_LINE_BREAK = re.compile(r"[ \t]*\n[ \t]*")


# A loop comes round to the same tokens again and again.
@lru_cache(maxsize=4096)
def excerpt(focus: Span, lit: frozenset[Span], code: Span, colour: str, width: int) -> Fragments:
    """The line that `focus` is written on, turned like a page to keep that in sight."""
    text, (start, end) = focus.source.text, _line_of(focus, code)
    near = printable(text[max(start, focus.start - width) : min(end, focus.start + width)])
    width -= min(width // 2, max(0, cells(near) - len(near)))
    before = after = ""
    if end - start > width:
        line_start, line_end, width = start, end, width - 2
        page = max(1, width - min(12, width // 3))
        if focus.end - start > width:
            start = min(start + (focus.start - start) // page * page, end - width)
        end = start + max(0, width)
        if start > line_start:
            before, start = "…", text.find(" ", start - 1, focus.start) + 1 or start
        if end < line_end:
            after, end = "…", max(text.rfind(" ", focus.end, end + 1), 0) or end
    row: Fragments = [("class:quiet", before)]
    for _, first, last in sorted(token for token in lit if token.source is focus.source):
        first, last = max(start, first), min(end, last)
        if first < last:
            row += [
                ("", _on_one_line(text[start:first])),
                (f"{colour} class:lit", _on_one_line(text[first:last])),
            ]
            start = last
    rest = _on_one_line(text[start:end])
    return [*row, ("", rest.rstrip()), ("class:quiet", after)]


def _line_of(focus: Span, code: Span) -> tuple[int, int]:
    text, (_, start, end) = focus.source.text, focus.line
    if continued := _CONTINUATIONS.match(text, end):
        end = continued.end()
    if focus.source is code.source and code.start <= focus.start < code.end:
        start, end = max(start, code.start), min(end, code.end)
    opening = _OPENING.match(text, start, focus.start)
    return opening.end() if opening else start, end


def _on_one_line(text: str) -> str:
    return printable(_LINE_BREAK.sub(" ", text) if "\n" in text else text)
