"""A place in FOMUS text, which passes through the macros that are put in its way."""

import re
from operator import itemgetter
from typing import Protocol

from livescore.dialects.fomus.text.budget import TOKEN, Budget
from livescore.dialects.fomus.tokens import COMMENT_END, COMMENT_START, GAP, STRING
from livescore.score.errors import ScoreError, UnfinishedError
from livescore.score.source import Span

_COMMENT_EDGE = re.compile(f"{COMMENT_START}|{COMMENT_END}")
_ESCAPE = re.compile(r"\\([\s\S])")
_ESCAPED = {"n": "\n", "t": "\t"}
_text_of = itemgetter(0)


class UnplacedError(Exception):
    """A wrong value, found where its place is not known. The reader adds the place."""


class Expander(Protocol):
    def expand_value(self, scanner: "Scanner", bare: re.Pattern[str], *, is_id: bool) -> None: ...


class Scanner:
    def __init__(
        self,
        text: Span,
        macros: Expander,
        budget: Budget | None,
        *,
        is_typed: bool = False,
        is_repeat: bool = False,
    ) -> None:
        """With no `budget`, a macro call is a mistake. `is_repeat` is for a file read before."""
        self.source, self.position, self.end = text
        self.text = self.source.text
        # The token last taken, or the call of the macro that it came from.
        self.last = text._replace(end=text.start)
        # Inside a macro: the outermost call, and how many calls deep this text lies.
        self.call: Span | None = None
        self.depth = 0
        self.budget = budget
        self.is_repeat = is_repeat
        self._macros = macros
        self._start = text.start
        self._is_typed = is_typed
        self._outer: list[tuple[str, int, int, Span | None, int]] = []

    def insert(self, text: str, call: Span, depth: int) -> None:
        """Read `text` next, and then carry on from here."""
        self._outer.append((self.text, self.position, self.end, self.call, self.depth))
        self.text, self.position, self.end, self.call, self.depth = text, 0, len(text), call, depth

    def expand(self, bare: re.Pattern[str], *, is_id: bool = False) -> None:
        """Put in the macros that stand where a `bare` word would be a value."""
        self._macros.expand_value(self, bare, is_id=is_id)

    def leave_spent_macros(self) -> None:
        """Go back to the text after their calls, to see what else is on that line."""
        while self._outer and self.position == self.end:
            self.text, self.position, self.end, self.call, self.depth = self._outer.pop()

    def is_expanded(self) -> bool:
        return bool(self.call) or self.is_repeat

    def charge(self, commands: int) -> None:
        """Text that is written out, and read for the first time, is free."""
        if self.budget and self.is_expanded():
            self.budget.spend(commands, self.call or self.last)

    def is_inside(self, text: str) -> bool:
        """Whether this text has been put in and is still being read."""
        return bool(self.call) and (text == self.text or text in map(_text_of, self._outer))

    def peek(self) -> str:
        """Move over spaces and comments to the next character, which is empty at the end."""
        while True:
            if gap := GAP.match(self.text, self.position, self.end):
                self.position = gap.end()
            if self.position < self.end:
                if not self.text.startswith(COMMENT_START, self.position, self.end):
                    return self.text[self.position]
                self._skip_comment()
            elif self._outer:
                self.text, self.position, self.end, self.call, self.depth = self._outer.pop()
            else:
                return ""

    def touches(self, pattern: re.Pattern[str]) -> re.Match[str] | None:
        return pattern.match(self.text, self.position, self.end)

    def sees(self, pattern: re.Pattern[str]) -> re.Match[str] | None:
        return pattern.match(self.text, self.position, self.end) if self.peek() else None

    def take(self, pattern: re.Pattern[str]) -> re.Match[str] | None:
        if match := self.sees(pattern):
            self.advance(match.end() - self.position)
        return match

    def take_sign(self, signs: str) -> str:
        sign = self.peek()
        if sign and sign in signs:
            self.advance(1)
            return sign
        return ""

    def take_text(self, bare: re.Pattern[str]) -> str | None:
        """A quoted string or a `bare` word, with its escapes worked out."""
        if (quote := self.peek()) not in ('"', "'"):
            word = self.take(bare)
            return _unescaped(word[0]) if word else None
        if string := self.take(STRING):
            return _unescaped(string[0][1:-1])
        raise self.unclosed(self.here(), f"this string is not closed; end it with {quote}")

    def advance(self, characters: int) -> None:
        self.last = self.here(characters)
        self.position += characters
        self.charge(TOKEN)

    def here(self, characters: int = 1) -> Span:
        return self.call or Span(self.source, self.position, self.position + characters)

    def since(self, first: Span) -> Span:
        return Span(first.source, first.start, max(first.end, self.last.end))

    def starts_line(self, characters: int) -> bool:
        """Whether only spaces stand on this line before the last so many characters."""
        index = self.position - characters
        while index > self._start and self.text[index - 1] in " \t":
            index -= 1
        return not self.call and (index <= self._start or self.text[index - 1] == "\n")

    def unclosed(self, opening: Span, message: str) -> ScoreError:
        return (ScoreError if self.call else UnfinishedError)(opening, message)

    def expected(self, message: str) -> ScoreError:
        """A file may give what is missing on its next line, but the prompt does not wait for it."""
        if self.peek():
            return ScoreError(self.here(), message)
        return (ScoreError if self._is_typed else UnfinishedError)(self.last, message)

    def _skip_comment(self) -> None:
        depth = 0
        for edge in _COMMENT_EDGE.finditer(self.text, self.position, self.end):
            depth += 1 if edge[0] == COMMENT_START else -1
            if not depth:
                self.position = edge.end()
                return
        raise self.unclosed(self.here(2), f"this comment is not closed; end it with {COMMENT_END}")


def quoted(text: str) -> str:
    """The string that reads as `text`, on one line."""
    return '"' + re.sub(r'["\\]', r"\\\g<0>", text).replace("\n", r"\n") + '"'


def _unescaped(text: str) -> str:
    return _ESCAPE.sub(lambda m: _ESCAPED.get(m[1], m[1]), text) if "\\" in text else text
