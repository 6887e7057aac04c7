"""Text that is being read, and where a loop, a repeated section or a branch of it ends."""

import re

from livescore.dialects.csound.text.macros import Scope
from livescore.dialects.csound.tokens import BLOCK_COMMENT, LINE_COMMENT, NAME, OPEN_STRING
from livescore.score.errors import UnfinishedError
from livescore.score.source import Span

_DEFINITION = rf"\#[ \t]*define[ \t]*{NAME}(?:[ \t]*\([^()\n]*\))?\s*\#(?:\\\#|[^#])*+\#"
_HIDDEN = rf'{_DEFINITION}|{LINE_COMMENT}|{BLOCK_COMMENT}|{OPEN_STRING}"?'
_BRACE = re.compile(rf"{_HIDDEN}|([{{}}])")
_CLOSING_STATEMENT = re.compile(rf"{_HIDDEN}|^[ \t]*(?:(r)|([se])[^\n]*)", re.MULTILINE)
_CONDITION = re.compile(rf"{_HIDDEN}|\#[ \t]*(?:(if)n?def|(else)|(end)(?:if)?)\b")


class OpenText:
    """A file, a macro's body, or a repeat."""

    def __init__(self, text: str, start: int, end: int, at: Span, scope: Scope) -> None:
        self.text = text
        self.start = self.position = start
        self.end = end
        self.at = at
        self.scope = scope
        # The macro or file that it is, which must not come again inside it.
        self.identity: object = None
        # Set for a macro's body, whose notes and mistakes are shown where the macro is used.
        self.is_macro = False
        self.passes = 1
        self.passes_done = 0
        self.counter: str | None = None
        # For an `r`, the statement that follows its last pass.
        self.closing_letter = ""
        self.spent_before_pass = 0

    @property
    def passes_left(self) -> int:
        return self.passes - self.passes_done

    def span(self, start: int, end: int) -> Span:
        return self.at if self.is_macro else Span(self.at.source, start, end)

    def part(self, start: int, end: int, at: Span) -> "OpenText":
        part = OpenText(self.text, start, end, at, self.scope)
        part.is_macro = self.is_macro
        return part


def end_of_loop(text: str, start: int, end: int, at: Span) -> int:
    """Where the `}` stands that closes the loop open at `start`."""
    depth = 1
    for found in _BRACE.finditer(text, start, end):
        depth += (found[1] == "{") - (found[1] == "}")
        if not depth:
            return found.start()
    raise UnfinishedError(at, "this loop is never closed; add its }")


def end_of_section(text: str, start: int, end: int) -> tuple[int, int, str]:
    """Where the text that an `r` repeats ends, where to read on, and the letter that closes it."""
    for found in _CLOSING_STATEMENT.finditer(text, start, end):
        if found[1]:
            return found.start(), found.start(), "s"
        if found[2]:
            return found.start(), found.end(), found[2]
    return end, end, "s"


def end_of_branch(text: str, start: int, end: int, at: Span) -> tuple[int, bool]:
    """Where to read on after a branch that is not taken, and whether that is in its #else."""
    depth = 1
    for found in _CONDITION.finditer(text, start, end):
        depth += bool(found[1]) - bool(found[3])
        if not depth or (depth == 1 and found[2]):
            return found.end(), bool(depth)
    raise UnfinishedError(at, "this is never closed; add #end")
