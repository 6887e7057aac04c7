"""What could be typed at the cursor, each with a line of help."""

import os
import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import NamedTuple

from livescore.dialects import TEXT_DIALECTS, dialect_name_of, dialect_named
from livescore.player.protocol import BUILTIN_PORT, SCREEN_PORT, Status
from livescore.score.grid import GRIDS
from livescore.score.source import Source, Span
from livescore.session import values
from livescore.session.commands import statements
from livescore.session.commands.help import help_topics
from livescore.session.commands.table import COMMANDS, CommandSpec, one_line
from livescore.session.compiled import CompiledSet
from livescore.session.state import SetState

# A menu opens unasked only after these: in plain music it would be in the way.
_SIGILS = tuple(":$@!\\*")
_MOST_FILES = 200

_FIXED_CHOICES = {
    "WHEN": {
        "bar": "on the next bar line",
        "beat": "on the next beat",
        "loop": "when the loop comes round",
        "now": "at once",
    },
    "METER": dict.fromkeys(("4/4", "3/4", "6/8", "5/4", "7/8"), "a meter"),
    "PERCENT": {"off": "straight", "58": "a light swing", "67": "triplets"},
    "BARS": dict.fromkeys(("1", "2", "4", "8", "16"), "bars"),
    "MS": {"-10": "earlier", "10": "later"},
    "RUN": {"list": "show the sets that are kept"},
    "GRID": {str(grid): title for grid, title in GRIDS.items()},
}
# What comes before the cursor where a keyword fits. In other dialects one fits anywhere.
_KEYWORD_PLACES = {
    "ahs": r"\{[^}]*\Z",
    "csound": r"(?m)^(?::\w+ +\S+ )? *[^\s;]*\Z|;[^\n]*\Z",
}
# By command and argument.
_OWN_WORDS = {
    ("stop", 0): {"all": "every loop, and the song"},
    ("song", 0): {"off": "stay in this scene"},
    ("thru", 0): {"off": "end it"},
}


class Suggestion(NamedTuple):
    text: str
    # How many characters before the cursor it takes the place of.
    replaces: int
    help: str


def suggestions(
    before_cursor: str, compiled: CompiledSet, status: Status, *, asked: bool
) -> list[Suggestion]:
    line = before_cursor.rpartition("\n")[2]
    if re.fullmatch(r"\s*:\w*", line):
        return _starting(line.lstrip(), {f":{c.name}": _summary(c) for c in COMMANDS.values()})
    *_, last = None, *statements(Source("", before_cursor).span)
    if last and last.command and last.text.end == len(last.text.source.text):
        index, typed = _argument_at_end(last.text, last.command)
        kind = last.command.kind_of_argument(index)
        if kind == "ENTRY":
            entry = before_cursor[values.words(last.text)[0].end :]
            return suggestions(entry, compiled, status, asked=asked)
        if kind == "FILE":
            return list(_files(typed, last.command.name)) if asked else []
        if kind != "CODE":
            name, given = last.command.name, [word.text for word in values.words(last.text)[:index]]
            choices = {
                word: help_line
                for word, help_line in _choices(kind, compiled, status).items()
                if _is_of_use(name, word, compiled.state) and (name == "song" or word not in given)
            }
            choices |= _OWN_WORDS.get((name, index), {})
            return _starting(typed, choices, anywhere=kind == "PORT")
    return _music(before_cursor, compiled, asked=asked)


def _is_of_use(command: str, name: str, state: SetState) -> bool:
    match command:
        case "mute" | "unmute":
            return (name in state.mix.muted) == (command == "unmute")
        case "solo" | "unsolo":
            return (name in state.mix.soloed) == (command == "unsolo")
        case "stop" | "roll":
            return name not in state.stopped
        case "loop" | "edit":
            return name in state.loops
        case "def":
            return name not in state.loops and name not in state.files
    return True


def _summary(command: CommandSpec) -> str:
    return f"{command.usage}  {command.help}".strip()


def _argument_at_end(text: Span, command: CommandSpec) -> tuple[int, str]:
    words = values.words(text)
    if words and command.usage.strip("[]") in ("FILE", "PORT"):
        return 0, text.text.lstrip()
    if words and words[-1].end == text.end:
        return len(words) - 1, words[-1].text
    return len(words), ""


def _choices(kind: str, compiled: CompiledSet, status: Status) -> Mapping[str, str]:
    state = compiled.state
    files = {name: str(file.path) for name, file in state.files.items()}
    loops = files | {name: one_line(loop.code.text, 40) for name, loop in state.loops.items()}
    match kind:
        case "LOOP":
            return loops
        case "SCENE":
            return {
                n: one_line(" ".join({**s.files, **s.loops}), 40) for n, s in state.scenes.items()
            }
        case "NAME":
            return {n: one_line(b.body.text, 40) for n, b in compiled.blocks.items()} | loops
        case "WATCHED":
            return files
        case "TRACK":
            return {name: loops.get(name, "a track") for name in compiled.mix_names()}
        case "PORT":
            own = {BUILTIN_PORT: "the built-in synth", SCREEN_PORT: "no sound"}
            offered = status.choice.candidates if status.choice else ()
            numbers = {str(number): name for number, name in enumerate(offered, 1)}
            return numbers | dict.fromkeys(status.available_ports, "a MIDI port") | own
        case "DIALECT":
            return {name: dialect_named(name).title for name in TEXT_DIALECTS}
        case "TOPIC":
            return {t: COMMANDS[t].help if t in COMMANDS else "a crib" for t in help_topics()}
    return _FIXED_CHOICES.get(kind, {})


def _music(before_cursor: str, compiled: CompiledSet, *, asked: bool) -> list[Suggestion]:
    state = compiled.state
    dialect = dialect_named(state.dialect)
    blocks = {
        dialect.insertion.format(name): one_line(block.body.text, 40)
        for name, block in compiled.blocks.items()
    }
    line = before_cursor.rpartition("\n")[2]
    choices = {**blocks, **dialect.names(state.current_sticky)}
    place = _KEYWORD_PLACES.get(dialect.name)
    if not place:
        choices |= dialect.keywords
    elif re.search(place, before_cursor[-400:]):
        choices = {**dialect.keywords, **({} if dialect.name == "ahs" else choices)}
    # Commands need no space between them, so try each place where one could begin, longest first.
    starts = (found.start() for found in re.finditer(r"(?<![\w-])\w|[^\w\s]", line[-40:]))
    for typed in (line[-40:][start:] for start in starts):
        if (asked or typed.startswith(_SIGILS)) and (found := _starting(typed, choices)):
            return found
    return _starting("", choices) if asked and not line[-1:].strip() else []


def _starting(
    typed: str, choices: Mapping[str, str], *, anywhere: bool = False
) -> list[Suggestion]:
    wanted = typed.lower()
    return [
        Suggestion(text, len(typed), help_line)
        for text, help_line in choices.items()
        if (wanted in text.lower() if anywhere else text.lower().startswith(wanted))
    ]


def _fits(path: Path, command: str) -> bool:
    if command in ("load", "save"):
        return path.suffix.lower() == ".toml"
    dialect = dialect_name_of(path)
    if command == "record":
        return dialect == "midi"
    return bool(dialect) or path.suffix.lower() in ("", ".txt")


def _files(typed: str, command: str) -> Iterator[Suggestion]:
    folder, prefix = os.path.split(typed)
    try:
        found = sorted(Path(folder).expanduser().iterdir())
    except (OSError, RuntimeError, ValueError):
        return
    shown = [p for p in found if p.name.startswith(prefix) and (prefix or p.name[0] != ".")]
    for path in shown[:_MOST_FILES]:
        if os.path.isdir(path):  # noqa: PTH112 - Path.is_dir raises on a forbidden folder
            yield Suggestion(path.name + os.sep, len(prefix), "a folder")
        elif _fits(path, command):
            yield Suggestion(path.name, len(prefix), dialect_name_of(path) or "a file")
