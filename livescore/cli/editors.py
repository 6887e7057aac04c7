"""The commands that an editor runs."""

import shutil
import sys
from argparse import Namespace
from pathlib import Path

from livescore.cli.streams import complain
from livescore.dialects import EXTENSIONS
from livescore.score.errors import LivescoreError
from livescore.score.source import Source, printable_lines
from livescore.stage.control.channel import MAX_REQUEST_BYTES
from livescore.stage.control.client import running_set, too_long


def send(arguments: Namespace) -> int:
    # A set knows an entry's dialect by the extension of its path.
    path = Path(f"entry{EXTENSIONS[arguments.dialect][0]}") if arguments.dialect else None
    if arguments.entry == ["-"]:
        entry = Source("<stdin>", _standard_input(), path)
    else:
        entry = Source("<send>", " ".join(arguments.entry), path)
    with running_set(arguments.to) as chosen:
        answer = chosen.evaluate(entry, shutil.get_terminal_size().columns - 1)
    if answer.text:
        print(printable_lines(answer.text))
    for problem in filter(None, (answer.warnings, answer.error)):
        complain(problem)
    return 1 if answer.error else 0


def lsp(arguments: Namespace) -> int:
    try:
        from livescore.lsp.server import serve
    except ModuleNotFoundError as error:
        if str(error.name).partition(".")[0] not in ("pygls", "lsprotocol"):
            raise
        raise LivescoreError(
            "the language server needs the editor extra; "
            'in livescore\'s folder, run: pip install ".[editor]"'
        ) from None
    return serve()


def _standard_input() -> str:
    from livescore.files import decoded

    data = sys.stdin.buffer.read(MAX_REQUEST_BYTES + 1)
    if len(data) > MAX_REQUEST_BYTES:
        raise too_long()
    return decoded(data)
