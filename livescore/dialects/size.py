"""How much a text comes to, worked out before it is built, so that a runaway is refused at once."""

from collections.abc import Callable, Hashable
from typing import NamedTuple

from livescore.score.errors import ScoreError
from livescore.score.limits import MAX_EVENTS, MAX_EXPANSION, MAX_NESTING
from livescore.score.score import Score
from livescore.score.source import Span

_WAY_OUT = "repeat it fewer times and let it loop"


class TooLargeError(ScoreError):
    """The text comes to more commands or events than the limits allow."""


class Size(NamedTuple):
    """The commands that repeats, macros and insertions run, and the events that are made."""

    commands: int = 0
    events: int = 0

    def plus(self, other: "Size", times: int = 1) -> "Size":
        return Size(self.commands + other.commands * times, self.events + other.events * times)


NOTHING = Size()


class Sizes:
    """Measures each block, file or macro once, so that the work grows with the text alone."""

    def __init__(self) -> None:
        self._known: dict[Hashable, Size] = {}
        self._depth = 0

    def of(self, key: Hashable, measure: Callable[[], Size]) -> Size:
        """`measure` may ask for other sizes in turn.

        What inserts itself or nests too deeply counts as nothing, and is refused when it is read.
        """
        if (size := self._known.get(key)) is not None:
            return size
        if self._depth > MAX_NESTING:
            return NOTHING
        self._known[key] = NOTHING
        self._depth += 1
        try:
            self._known[key] = size = measure()
        finally:
            self._depth -= 1
        return size

    def forget(self) -> None:
        """Call this after a definition, which may change what any name stands for."""
        self._known.clear()


def events_in(score: Score) -> int:
    return len(score.notes) + len(score.messages)


def check_commands(count: int, at: Span) -> None:
    if count > MAX_EXPANSION:
        raise TooLargeError(
            at, f"this expands past the limit of {MAX_EXPANSION:,} commands; {_WAY_OUT}"
        )


def check_events(count: int, at: Span) -> None:
    if count > MAX_EVENTS:
        raise TooLargeError(
            at, f"this expands past the limit, to more than {MAX_EVENTS:,} events; {_WAY_OUT}"
        )


def check_nesting(depth: int, at: Span) -> None:
    if depth > MAX_NESTING:
        raise ScoreError(at, f"nested more than {MAX_NESTING} deep; flatten some of it")
