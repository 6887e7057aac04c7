"""The command line. Each command imports only what it uses, so that all of them start quickly."""

import io
import os
import signal
import sys
from collections.abc import Sequence
from importlib import import_module
from types import FrameType

from livescore.cli.arguments import parse
from livescore.score.errors import LivescoreError
from livescore.score.source import printable_lines

_ENDING_SIGNALS = [
    getattr(signal, n) for n in ("SIGINT", "SIGTERM", "SIGHUP") if hasattr(signal, n)
]


def main(argv: Sequence[str] | None = None) -> int:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")
    arguments = parse(argv)
    for number in _ENDING_SIGNALS:
        if signal.getsignal(number) != signal.SIG_IGN or number == signal.SIGINT:
            signal.signal(number, _unwind)
    module, function = arguments.run.split(":")
    try:
        status: int = getattr(import_module(f"{__name__}.{module}"), function)(arguments)
        sys.stdout.flush()
    except LivescoreError as error:
        print(printable_lines(str(error)), file=sys.stderr)
        return 1
    except BrokenPipeError:
        # `livescore events FILE | head`. Python would complain again as it flushes on exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    return status


def _unwind(number: int, frame: FrameType | None) -> None:
    """Leave through every `finally`, and let no second signal cut the note-offs short."""
    for ending in _ENDING_SIGNALS:
        signal.signal(ending, signal.SIG_IGN)
    raise SystemExit(128 + number)
