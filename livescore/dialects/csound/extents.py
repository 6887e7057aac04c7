"""Where a loop, a repeated section or a branch of an #ifdef ends, found by looking ahead."""

import re

from livescore.dialects.csound.tokens import BLOCK_COMMENT, LINE_COMMENT, NAME, OPEN_STRING
from livescore.score.errors import UnfinishedError
from livescore.score.source import Span

_DEFINITION = rf"\#[ \t]*define[ \t]*{NAME}(?:[ \t]*\([^()\n]*\))?\s*\#(?:\\\#|[^#])*+\#"
_HIDDEN = rf'{_DEFINITION}|{LINE_COMMENT}|{BLOCK_COMMENT}|{OPEN_STRING}"?'
_BRACE = re.compile(rf"{_HIDDEN}|([{{}}])")
_CLOSING_STATEMENT = re.compile(rf"{_HIDDEN}|^[ \t]*(?:(r)|([se])[^\n]*)", re.MULTILINE)
_CONDITION = re.compile(rf"{_HIDDEN}|\#[ \t]*(?:(if)n?def|(else)|(end)(?:if)?)\b")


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
