"""The commands for getting started."""

import os
import sys
from argparse import Namespace
from pathlib import Path

from livescore.cli.arguments import parser
from livescore.dialects import EXTENSIONS, TEXT_DIALECTS, dialect_name_of, dialect_named
from livescore.files import write_atomically
from livescore.score.errors import LivescoreError
from livescore.score.source import printable
from livescore.shell import quoted


def new(arguments: Namespace) -> int:
    path = arguments.file
    if path.suffix.lower() == ".csv":
        from livescore.instruments import STARTER

        _write_new(path, STARTER, "put your synth's controls in it, one to a row")
        return 0
    named = dialect_name_of(path)
    dialect = named or arguments.dialect
    if dialect not in TEXT_DIALECTS:
        endings = ", ".join(EXTENSIONS[name][0] for name in TEXT_DIALECTS)
        raise LivescoreError(f"{path} names no text dialect; end it in one of {endings}")
    flag = "" if named else f" --dialect {dialect}"
    command = f"livescore{flag} --watch {quoted(str(path))}"
    _write_new(path, dialect_named(dialect).starter, f"hear it with: {command}")
    return 0


def _write_new(path: Path, text: str, next_step: str) -> None:
    if os.path.lexists(path):
        raise LivescoreError(f"{path} exists; name another file")
    write_atomically(path, text.encode())
    print(printable(f"wrote {path}; {next_step}"))


def ports(arguments: Namespace) -> int:
    from livescore.player.protocol import BUILTIN_PORT, SCREEN_PORT
    from livescore.player.systems import list_ports

    found = list_ports()
    outputs = (*found.outputs, BUILTIN_PORT, SCREEN_PORT)
    for heading, names in (("outputs", outputs), ("inputs", found.inputs)):
        if names:
            print(f"{heading}:", *(f"  {printable(name)}" for name in names), sep="\n")
    if found.advice:
        print(found.advice)
    return 0


def completion(arguments: Namespace) -> int:
    import shtab

    sys.stdout.write(shtab.complete(parser(), arguments.shell))
    return 0
