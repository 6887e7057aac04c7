"""The one table of commands, which feeds dispatch, help and completion."""

import os
import shlex
import sys
from collections.abc import Callable, Iterable
from contextlib import suppress
from itertools import takewhile
from pathlib import Path
from typing import NamedTuple

from livescore.score.errors import ScoreError, did_you_mean
from livescore.score.source import Span
from livescore.session import values
from livescore.session.draft import Draft

_COMMENT = "//"


class Arguments:
    """What follows a command. Whatever is missing or extra is an error that shows its usage."""

    def __init__(self, command: "CommandSpec", name: Span, text: Span) -> None:
        self.at = name
        # `:save!` and `:record!` may replace a file.
        self.is_forced = name.text.endswith("!")
        self._command = command
        self._text = text
        self._words = values.words(text)
        if not command.takes_code:
            self._words = list(takewhile(lambda word: word.text != _COMMENT, self._words))

    def __len__(self) -> int:
        return len(self._words)

    def word(self) -> Span:
        if not self._words:
            end = self._text._replace(start=self._text.end)
            raise IncompleteCommandError(end, f"write {self._command.synopsis}")
        return self._words.pop(0)

    def last_word(self) -> Span:
        return self._words.pop() if self._words else self.word()

    def peek_last(self) -> str:
        return self._words[-1].text if self._words else ""

    def rest(self) -> Span:
        first = self.word()
        last = self._words[-1] if self._words else first
        self._words.clear()
        return first._replace(end=last.end)

    def name(self) -> tuple[str, Span]:
        """The rest as a port's or a file's name, which may hold spaces with or without quotes."""
        rest = self.rest()
        text = rest.text
        return (text[1:-1] if text[0] == text[-1] and text[0] in "'\"" else text), rest

    def path(self) -> tuple[Path, Span]:
        name, at = self.name()
        name = _as_dragged(at.text) or name
        try:
            return Path(name).expanduser(), at
        except RuntimeError:
            return Path(name), at

    def finish(self) -> None:
        if self._words:
            raise ScoreError(self.rest(), f"this is too much; write {self._command.synopsis}")


def _as_dragged(text: str) -> str | None:
    """A Unix terminal quotes a file that is dragged into it for the shell, or gives its URL."""
    if sys.platform == "win32" or os.path.lexists(text):
        return None
    if text.startswith("file:///"):
        from urllib.parse import unquote

        return unquote(text.removeprefix("file://"))
    with suppress(ValueError):
        if "\\" in text and len(words := shlex.split(text)) == 1:
            return words[0]
    return None


class IncompleteCommandError(ScoreError):
    """An argument is missing, as it is bound to be while the command is being typed."""


Handler = Callable[[Draft, Arguments], None]


class CommandSpec(NamedTuple):
    name: str
    # Capitals name the kind of each argument, which is also how completion knows what to offer.
    usage: str
    help: str
    run: Handler
    # It compiles nothing, and goes ahead of an entry that is still compiling.
    is_urgent: bool

    @property
    def synopsis(self) -> str:
        return f":{self.name} {self.usage}".rstrip()

    @property
    def takes_code(self) -> bool:
        return self.usage.rstrip("]").endswith(("CODE", "ENTRY"))

    def kind_of_argument(self, index: int) -> str:
        kinds = self.usage.replace("[", "").replace("]", "").split()
        if kinds[-1:] == ["..."]:
            return kinds[index % (len(kinds) - 1)]
        if index < len(kinds):
            return kinds[index].rstrip(".")
        return (
            kinds[-1].rstrip(".") if kinds and kinds[-1].endswith(("...", "CODE", "ENTRY")) else ""
        )


COMMANDS: dict[str, CommandSpec] = {}


def command(
    name: str, usage: str, help_line: str, *, is_urgent: bool = False
) -> Callable[[Handler], Handler]:
    def register(run: Handler) -> Handler:
        COMMANDS[name] = CommandSpec(name, usage, help_line, run, is_urgent)
        return run

    return register


def known(word: Span, names: Iterable[str], what: str) -> str:
    choices = list(dict.fromkeys(names))
    for spelling in (word.text, word.text.lower()):
        if spelling in choices:
            return spelling
    listed = f"there is {', '.join(choices[:8])}" if choices else "there is none yet"
    raise ScoreError(word, f"no {what} {word.text}{did_you_mean(word.text, choices, listed)}")


def columns(rows: list[tuple[str, ...]]) -> str:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)


def one_line(text: str, width: int = 60) -> str:
    line = " ".join(text[: 4 * width].split())
    return line if len(line) <= width else f"{line[: width - 3]}..."
