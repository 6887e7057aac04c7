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
from livescore.ui.control_words import Offer, instrument_at

# A menu opens unasked only after these: in plain music it would be in the way.
_SIGILS = tuple(":$@!\\*")
_MOST_FILES = 200
_LONGEST_READ = 4000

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
# What comes before the cursor where a keyword fits. AHS has its own in braces alone, and in
# the dialects that are not here one fits anywhere.
_KEYWORD_PLACES = {
    "ahs": r"(?!)",
    "csound": r"^ *[^\s;]*\Z|;.*\Z",
}
# By command and argument.
_OWN_WORDS = {
    ("stop", 0): {"all": "every loop, and the song"},
    ("with", 0): {"all": "every loop"},
    ("song", 0): {"off": "stay in this scene"},
    ("thru", 0): {"off": "end it"},
}


class Suggestion(NamedTuple):
    text: str
    # How many characters before the cursor it takes the place of.
    replaces: int
    help: str


def suggestions(
    before_cursor: str, compiled: CompiledSet, status: Status, *, asked: bool, folder: Path = Path()
) -> list[Suggestion]:
    """`folder` is where a file that the music names is looked for."""
    line = before_cursor.rpartition("\n")[2]
    if re.fullmatch(r"\s*:\w*", line):
        return _starting(line.lstrip(), {f":{c.name}": _summary(c) for c in COMMANDS.values()})
    *_, last = None, *statements(Source("", before_cursor).span)
    if not last or last.text.end != len(last.text.source.text):
        return _music(line, "", compiled, folder, asked=asked)
    if not last.name:
        return _music(last.text.text, "", compiled, folder, asked=asked)
    if not last.command:
        return []
    name, words = last.command.name, values.words(last.text)
    index, typed = _argument_at_end(last.text, last.command)
    first, rest = (
        (words[0].text, last.text._replace(start=words[0].end).text) if words else ("", "")
    )
    match kind := last.command.kind_of_argument(index):
        case "ENTRY":
            return suggestions(rest, compiled, status, asked=asked, folder=folder)
        case "CODE":
            dialect = compiled.state.dialect
            if name == "edit" and first in compiled.state.loops:
                dialect = compiled.state.loops[first].dialect
            return _music(rest, first, compiled.with_state(dialect=dialect), folder, asked=asked)
        case "FILE":
            return list(_files(typed, name)) if asked else []
    if last.command.kind_of_argument(min(index, 1)) == "TRANSFORMS":
        from livescore.ui.pattern_words import pattern_words

        offer = pattern_words(rest, compiled.instrument_of(first), folder, has_source=False)
        return _blocks(line, compiled) or _offered(offer, asked=asked)
    given = [word.text for word in words[:index]]
    choices = {
        word: help_line
        for word, help_line in _choices(kind, compiled, status).items()
        if _is_of_use(name, word, compiled.state) and (name == "song" or word not in given)
    }
    return _starting(typed, choices | _OWN_WORDS.get((name, index), {}), anywhere=kind == "PORT")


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


def _music(
    text: str, track: str, compiled: CompiledSet, folder: Path, *, asked: bool
) -> list[Suggestion]:
    dialect, line = dialect_named(compiled.state.dialect), text.rpartition("\n")[2]
    if offer := _offer_in(text[-_LONGEST_READ:], track, compiled, folder):
        return _blocks(line, compiled) or _offered(offer, asked=asked)
    choices = {
        **_block_names(compiled, dialect.insertion),
        **dialect.names(compiled.state.current_sticky),
    }
    if re.search(_KEYWORD_PLACES.get(dialect.name, ""), line[-400:]):
        choices |= dialect.keywords
    # Commands need no space between them, so try each place where one could begin, longest first.
    starts = (found.start() for found in re.finditer(r"(?<![\w-])\w|[^\w\s]", line[-40:]))
    for typed in (line[-40:][start:] for start in starts):
        if (asked or typed.startswith(_SIGILS)) and (found := _starting(typed, choices)):
            return found
    return _starting("", choices) if asked and not line[-1:].strip() else []


def _offer_in(text: str, track: str, compiled: CompiledSet, folder: Path) -> Offer | None:
    """For the places where it is known what kind of word comes next."""
    state = compiled.state
    if state.dialect == "mini":
        from livescore.ui.pattern_words import pattern_words

        track = track or "".join(re.findall(r"(?m)^([\w-]+):", text)[-1:])
        return pattern_words(text, compiled.instrument_of(track), folder, has_source=True)
    if state.dialect == "ahs":
        from livescore.ui.brace_words import brace_words

        stuck = state.current_sticky.settings.instrument
        instrument = (stuck and instrument_at(Path(stuck))) or compiled.instrument_of(track)
        return brace_words(text, instrument, folder)
    return None


def _offered(offer: Offer, *, asked: bool) -> list[Suggestion]:
    """A part of a name will do where none begins so."""
    if not (asked or offer.is_unasked):
        return []
    return _starting(offer.typed, offer.choices) or (
        _starting(offer.typed, offer.choices, anywhere=True) if asked and offer.is_unasked else []
    )


def _blocks(line: str, compiled: CompiledSet) -> list[Suggestion]:
    typed = re.search(r"\$[\w-]*\Z", line[-40:])
    return _starting(typed[0], _block_names(compiled, "${}")) if typed else []


def _block_names(compiled: CompiledSet, insertion: str) -> dict[str, str]:
    return {insertion.format(n): one_line(b.body.text, 40) for n, b in compiled.blocks.items()}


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
