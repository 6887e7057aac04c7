"""The command line. Each command imports only what it uses, so that all of them start quickly."""

import io
import os
import signal
import sys
from collections.abc import Sequence
from importlib import import_module
from pathlib import Path
from types import FrameType

from livescore.cli.arguments import parse
from livescore.score.errors import LivescoreError
from livescore.score.source import printable_lines

_ENDING_SIGNALS = [
    getattr(signal, n) for n in ("SIGINT", "SIGTERM", "SIGHUP") if hasattr(signal, n)
]


def main(argv: Sequence[str] | None = None) -> int:
    _make_streams_safe()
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
    except OSError as error:
        # Python would meet the same fault again as it flushes on exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        if isinstance(error, BrokenPipeError):
            return 0
        print(printable_lines(f"livescore: {error}"), file=sys.stderr)
        return 1
    return status


def _make_streams_safe() -> None:
    """Neither a closed stream nor a character that it cannot encode may end a command."""
    for name, mode in (("stdin", "r"), ("stdout", "w"), ("stderr", "w")):
        stream = getattr(sys, name)
        if stream is None:
            setattr(sys, name, Path(os.devnull).open(mode))  # noqa: SIM115
        elif isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")


def _unwind(number: int, frame: FrameType | None) -> None:
    """Leave through every `finally`, and let no second signal cut the note-offs short."""
    for ending in _ENDING_SIGNALS:
        signal.signal(ending, signal.SIG_IGN)
    raise SystemExit(128 + number)
