"""Text cut into commands, and commands into words."""

import re
from collections.abc import Iterator

from livescore.dialects.adagio import tokens
from livescore.score.source import Span

_COMMAND = re.compile(tokens.COMMAND, re.IGNORECASE)
WORD = re.compile(tokens.WORD)


def commands_in(text: Span) -> Iterator[re.Match[str]]:
    """Group 1 holds a command's words, if it has any, and group 2 what ends it."""
    return _COMMAND.finditer(text.source.text, text.start, text.end)


def words_in(command: Span) -> list[Span]:
    found = WORD.finditer(command.source.text, command.start, command.end)
    return [Span(command.source, *word.span()) for word in found]


def offset_of(word: str, command: str) -> int:
    offset = f" {command} ".find(f" {word} ")
    if offset >= 0:
        return offset
    return next((found.start() for found in WORD.finditer(command) if found[0] == word), 0)
