"""An entry is music, commands, or a pasted paragraph of both."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from livescore.score.errors import ScoreError, did_you_mean
from livescore.score.source import Span
from livescore.session.commands import files, help, loops, mixing, rig, text  # noqa: F401
from livescore.session.commands.table import COMMANDS, Arguments, Command
from livescore.session.draft import Draft

_COMMAND_NAME = re.compile(r"^[ \t]*(:([A-Za-z]\w*)!?)", re.MULTILINE)


class Statement(NamedTuple):
    """A command with all that belongs to it, or else music."""

    text: Span
    name: Span | None = None
    command: Command | None = None


def run_entry(draft: Draft, entry: Span) -> None:
    for body, name, command in statements(entry):
        if not name:
            draft.play(body)
            continue
        if not command:
            hint = did_you_mean(name.text, [f":{known}" for known in COMMANDS], ":help lists them")
            raise ScoreError(name, f"no command {name.text}{hint}")
        arguments = Arguments(command, name, body)
        command.run(draft, arguments)
        arguments.finish()


def statements(entry: Span) -> Iterator[Statement]:
    """A command takes its line. One that takes code takes all up to the next command."""
    source, position = entry.source, entry.start
    found = list(_COMMAND_NAME.finditer(source.text, entry.start, entry.end))
    limits = [*(match.start() for match in found), entry.end]
    for index, limit in enumerate(limits):
        if source.text[position:limit].strip():
            yield Statement(Span(source, position, limit))
        if index < len(found):
            name = Span(source, *found[index].span(1))
            command = COMMANDS.get(found[index][2].lower())
            position = limits[index + 1]
            if not (command and command.takes_code):
                position = min(position, name.line.end)
            yield Statement(Span(source, name.end, position), name, command)
