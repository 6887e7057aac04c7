"""A musician's mistakes, as against our bugs: each names a place and a way out."""

import unicodedata
from collections.abc import Iterable
from typing import NamedTuple

from livescore.score.source import Span, printable

_EXCERPT_WIDTH = 72
_MESSAGE_WIDTH = 400


class LivescoreError(Exception):
    """Something that the user can put right. Shown as it is, never as a traceback."""


class ScoreError(LivescoreError):
    """A mistake at a place in some text."""

    def __init__(self, span: Span, message: str) -> None:
        super().__init__(span, message)
        self.span = span
        self.message = message

    def __str__(self) -> str:
        return _report(self.span, self.message)


class UnfinishedError(ScoreError):
    """The text ended with something open. The prompt takes another line instead of failing."""


class Remark(NamedTuple):
    """Something worth saying about text that plays all the same."""

    span: Span
    message: str
    is_warning: bool = True

    def __str__(self) -> str:
        if self.is_warning:
            return _report(self.span, f"warning: {self.message}")
        return _headline(self.span, f"note: {self.message}")


def did_you_mean(word: str, known: Iterable[str], otherwise: str = "") -> str:
    """The way out of a mistyped name, to be appended to a message."""
    from difflib import get_close_matches

    if close := get_close_matches(word[:80], list(known), n=1):
        return f"; did you mean {close[0]}?"
    return f"; {otherwise}" if otherwise else ""


def _headline(span: Span, message: str) -> str:
    if len(message) > _MESSAGE_WIDTH:
        message = f"{message[: _MESSAGE_WIDTH // 2]}...{message[-_MESSAGE_WIDTH // 2 :]}"
    return printable(f"{span.source.name}:{span.line_number}:{span.column}: {message}")


def _report(span: Span, message: str) -> str:
    headline, line = _headline(span, message), span.line
    if not line.text.strip():
        return headline
    text = span.source.text
    first = max(line.start, min(span.start - _EXCERPT_WIDTH // 2, line.end - _EXCERPT_WIDTH))
    last = min(line.end, first + _EXCERPT_WIDTH)
    before = printable(text[first : span.start])
    fault = printable(text[span.start : min(span.end, last)])
    carets = " " * cells(before) + "^" * max(1, cells(fault))
    return f"{headline}\n  {printable(text[first:last])}\n  {carets}"


def cells(text: str) -> int:
    """The terminal cells that text takes: two for a wide character, none for an accent."""
    if text.isascii():
        return len(text)
    return sum(
        0 if unicodedata.combining(c) else 1 + (unicodedata.east_asian_width(c) in "WF")
        for c in text
    )
