"""Every command and flag."""

import argparse
import re
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, NamedTuple, NoReturn

from livescore import __version__
from livescore.dialects import TEXT_DIALECTS, dialect_name_of
from livescore.score.errors import ScoreError
from livescore.score.grid import GRIDS
from livescore.score.source import Source, printable
from livescore.shell import matching, quoted

_FILES = {
    "bash": "_shtab_compgen_files",
    "zsh": "_files",
    "tcsh": "f",
    "fish": "(__fish_complete_path)",
}


def _typed(reader: str) -> Callable[[str], object]:
    """A flag takes what the prompt's command of the same name takes."""

    def read(text: str) -> object:
        from livescore.session import values

        try:
            return getattr(values, reader)(Source("", text).span)
        except ScoreError as error:
            raise argparse.ArgumentTypeError(error.message) from None

    return read


def _bars(text: str) -> int:
    if not (text.isascii() and text.isdigit() and 1 <= int(text[:9]) <= 1_000_000):
        raise argparse.ArgumentTypeError("give a whole number of bars from 1 to 1000000")
    return int(text)


_FLAGS: dict[str, dict[str, Any]] = {
    "--watch": {
        "metavar": "FILE",
        "type": Path,
        "action": "append",
        "help": "loop FILE and follow its saves; the first one conducts",
    },
    "--port": {
        "metavar": "NAME",
        "help": "any unique part of a port's name, or builtin, or screen",
    },
    "--dialect": {
        "choices": TEXT_DIALECTS,
        "type": str.lower,
        "help": "for the prompt, and for files whose extension names none",
    },
    "--tempo": {"metavar": "BPM", "type": _typed("tempo"), "help": "the opening tempo"},
    "--quantize": {
        "metavar": "WHEN",
        "type": _typed("quantum"),
        "help": "when edits land: bar (default), beat, loop, now or a number of beats",
    },
    "--bars": {"metavar": "N", "type": _bars, "help": "loop for N bars, then stop"},
    "--seed": {"metavar": "N", "type": int, "help": "make chance repeat exactly"},
    "--record": {"metavar": "FILE.mid", "type": Path, "help": "record what goes to the ports"},
    "--clock-out": {"action": "store_true", "help": "send MIDI clock"},
    "--clock-in": {"metavar": "PORT", "help": "follow the MIDI clock on PORT"},
    "--link": {"action": "store_true", "help": "join Ableton Link"},
    "--in": {"metavar": "PORT", "dest": "input_port", "help": "a keyboard, knobs or pads"},
    "--no-realtime": {"action": "store_true", "help": "do not ask for real-time priority"},
    "--plugin": {
        "metavar": "FILE.py",
        "type": Path,
        "action": "append",
        "help": "Python routines for Adagio's !CALL",
    },
    "--carry": {"choices": ("modern", "classic"), "help": "Csound's carry rule (default: modern)"},
}
_READING = ("--dialect", "--plugin", "--carry")
_UNROLLING = (*_READING, "--tempo", "--bars", "--seed")
_PLAYING = tuple(flag for flag in _FLAGS if flag != "--watch")


class _Verb(NamedTuple):
    run: str
    help: str
    flags: tuple[str, ...] = ()


_VERBS = {
    "play": _Verb("live:play", "play a file once", _PLAYING),
    "check": _Verb("files:check", "report the errors in files", _READING),
    "events": _Verb("files:events", "print a file's events as JSON Lines", _UNROLLING),
    "export": _Verb("files:export", "write MIDI, audio, notation or another dialect", _UNROLLING),
    "roll": _Verb("files:roll", "print a piano roll", _UNROLLING),
    "sort": _Verb("files:sort", "print a Csound score in orchestra-readable form", ("--carry",)),
    "new": _Verb("setup:new", "write a starter file", ("--dialect",)),
    "ports": _Verb("setup:ports", "list the MIDI ports"),
    "doctor": _Verb("doctor:doctor", "say what this machine has, and how to mend each lack"),
    "send": _Verb("editors:send", "give an entry to the running livescore", ("--dialect",)),
    "lsp": _Verb("editors:lsp", "be an editor's language server"),
    "completion": _Verb("setup:completion", "print a shell completion script"),
}


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        word = re.search(r"COMMAND: invalid choice: (['\"])(.*?)\1 \(", message)
        if word and dialect_name_of(Path(word[2])):
            # argparse has written it as Python would, with each backslash doubled.
            name = quoted(word[2].replace("\\\\", "\\"))
            message = f"to loop it, write --watch {name}; to hear it once, play {name}"
        self.exit(2, f"{self.prog}: {printable(message)}\n{self.prog} --help lists the choices\n")


def parser() -> argparse.ArgumentParser:
    top = _Parser(
        prog="livescore",
        description="A live-coding instrument for AHS, MUS, Adagio, FOMUS and Csound scores, and "
        "for patterns in mini-notation. With no command it opens the prompt.",
    )
    top.add_argument("--version", action="version", version=f"livescore {__version__}")
    top.set_defaults(run="live:perform")
    for flag, options in _FLAGS.items():
        _add(top, flag, **options)
    commands = top.add_subparsers(title="commands", metavar="COMMAND")
    verbs = {}
    for name, verb in _VERBS.items():
        verbs[name] = commands.add_parser(name, help=verb.help, description=verb.help)
        verbs[name].set_defaults(run=verb.run)
        for flag in verb.flags:
            # No default here, or it would undo the same flag given before the command.
            _add(verbs[name], flag, **_FLAGS[flag], default=argparse.SUPPRESS)
    score = {"metavar": "FILE", "type": Path, "help": "a score, or - for standard input"}
    for name in ("play", "events", "export", "roll"):
        _add(verbs[name], "file", **score)
    _add(verbs["check"], "files", nargs="+", **score)
    _add(verbs["sort"], "file", nargs="?", default=Path("-"), **score)
    _add(verbs["new"], "file", metavar="FILE", type=Path, help="a score, or an instrument's .csv")
    _add(verbs["completion"], "shell", choices=("bash", "zsh", "tcsh"))
    entry = "music or commands, or - for standard input"
    _add(verbs["send"], "entry", metavar="ENTRY", nargs="+", help=entry)
    _add(verbs["send"], "--to", metavar="PID", type=int, help="which livescore, if several run")
    # Some editors add it unasked.
    _add(verbs["lsp"], "--stdio", action="store_true", help=argparse.SUPPRESS)
    formats = "by its extension: .mid .wav .ahs .mus .gio .fms .sco .mini .musicxml .svg"
    _add(verbs["export"], "-o", "--output", metavar="OUT", type=Path, required=True, help=formats)
    grid = "quantise to N steps in a whole note: 4, 8, 12, 16, 24 or 32"
    _add(verbs["export"], "--grid", metavar="N", type=int, choices=GRIDS, help=grid)
    _add(verbs["export"], "--minify", action="store_true", help="the shortest text")
    _add(verbs["export"], "--relative", action="store_true", help="Adagio with relative times")
    _add(
        verbs["export"],
        "--legato",
        action="store_true",
        help="give every note its whole written length",
    )
    return top


def parse(argv: Sequence[str] | None) -> argparse.Namespace:
    top = parser()
    arguments = top.parse_args(argv)
    for name in ("files", "watch", "plugin"):
        if patterns := getattr(arguments, name, None):
            setattr(arguments, name, [path for each in patterns for path in matching(each)])
    if "file" in arguments and arguments.run != _VERBS["new"].run:
        first, *others = matching(arguments.file)
        if others:
            top.error(f"{arguments.file} matches {len(others) + 1} files; name one")
        arguments.file = first
    return arguments


def _add(to: argparse.ArgumentParser, *names: str, **options: Any) -> None:
    action = to.add_argument(*names, **options)
    if options.get("type") is Path:
        action.complete = _FILES  # type: ignore[attr-defined]
