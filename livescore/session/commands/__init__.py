"""An entry is music, commands, or a pasted paragraph of both."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from livescore.dialects import TEXT_DIALECTS, dialect_name_of
from livescore.score.errors import ScoreError, UnfinishedError, did_you_mean
from livescore.score.source import Span
from livescore.session.commands import (  # noqa: F401
    clock,
    files,
    form,
    help,
    loops,
    mixing,
    patterns,
    rig,
    text,
)
from livescore.session.commands.table import COMMANDS, Arguments, CommandSpec
from livescore.session.draft import Draft
from livescore.session.state import CuedEntry

_FIRST_NAME = re.compile(r"[ \t]*(:([A-Za-z]\w*)!?)")
_COMMAND_NAME = re.compile(f"^{_FIRST_NAME.pattern}", re.MULTILINE)

_OTHER_NAMES = {"q": "quit", "exit": "quit", "h": "help", "bpm": "tempo", "silence": "hush"}


class Statement(NamedTuple):
    """A command with all that belongs to it, or else music."""

    text: Span
    name: Span | None = None
    command: CommandSpec | None = None


def run_entry(draft: Draft, entry: Span) -> None:
    """Text sent from a file is in that file's dialect, and the prompt keeps its own."""
    own = dialect_name_of(entry.source.path)
    _run_in(draft, own if own in TEXT_DIALECTS and not is_urgent(entry) else None, entry)


def _run_all(draft: Draft, entry: Span) -> None:
    for statement in statements(entry):
        try:
            _run(draft, statement)
        except UnfinishedError as error:
            if statement.text.end == entry.end:
                raise
            # A command follows it, so no further line could finish it.
            raise ScoreError(error.span, error.message) from None


def run_cued(draft: Draft, cue: CuedEntry) -> None:
    _run_in(draft, cue.dialect, cue.text)


def _run_in(draft: Draft, dialect: str | None, entry: Span) -> None:
    at_the_prompt = draft.state.dialect
    if dialect in (None, at_the_prompt):
        _run_all(draft, entry)
        return
    draft.update(dialect=dialect)
    _run_all(draft, entry)
    if draft.state.dialect == dialect:
        draft.update(dialect=at_the_prompt)


def is_command(line: str) -> bool:
    return bool(_COMMAND_NAME.match(line))


def is_urgent(entry: Span) -> bool:
    """Whether it is all commands that need not wait for a slow entry before them."""
    return all(each.command and each.command.is_urgent for each in statements(entry))


def statements(entry: Span) -> Iterator[Statement]:
    """A command takes its line. One that takes code takes all up to the next command."""
    source, position = entry.source, entry.start
    # A cued entry begins in the middle of a line.
    first = _FIRST_NAME.match(source.text, entry.start, entry.end)
    later = _COMMAND_NAME.finditer(source.text, first.end() if first else entry.start, entry.end)
    found = [first, *later] if first else list(later)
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


def _run(draft: Draft, statement: Statement) -> None:
    body, name, command = statement
    if not name:
        _play(draft, body)
    elif command:
        arguments = Arguments(command, name, body)
        command.run(draft, arguments)
        arguments.finish()
    else:
        raise ScoreError(name, f"no command {name.text}{_likely_command(name.text[1:].lower())}")


def _play(draft: Draft, music: Span) -> None:
    try:
        draft.play(music)
    except ScoreError as error:
        word = "".join(music.text[:20].split()[:1])
        if type(error) is ScoreError and len(word) > 3 and word in {*COMMANDS, *_OTHER_NAMES}:
            raise ScoreError(music, f"commands start with a colon{_likely_command(word)}") from None
        raise


def _likely_command(word: str) -> str:
    return did_you_mean(
        f":{_OTHER_NAMES.get(word, word)}", [f":{name}" for name in COMMANDS], ":help lists them"
    )
