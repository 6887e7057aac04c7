"""The command line. Each command imports only what it uses, so that all of them start quickly."""

import gc
import signal
import sys
from argparse import Namespace
from collections.abc import Sequence
from importlib import import_module
from types import FrameType

from livescore.cli.arguments import parse
from livescore.cli.streams import complain, discard, is_closed_pipe, make_streams_safe
from livescore.score.errors import LivescoreError

_OBJECTS_BETWEEN_COLLECTIONS = 100_000
_ENDING_SIGNALS = [
    getattr(signal, name)
    for name in ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK")
    if hasattr(signal, name)
]


def main(argv: Sequence[str] | None = None) -> int:
    # Imports and Scores are many small objects, which the collector would keep walking.
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    make_streams_safe()
    try:
        try:
            return _run(parse(argv))
        finally:
            sys.stdout.flush()
    except OSError as error:
        discard(sys.stdout)
        if is_closed_pipe(error):
            return 0
        complain(f"livescore: {error}")
        return 1


def _run(arguments: Namespace) -> int:
    for number in _ENDING_SIGNALS:
        if signal.getsignal(number) != signal.SIG_IGN or number == signal.SIGINT:
            signal.signal(number, _unwind)
    module, function = arguments.run.split(":")
    try:
        status: int = getattr(import_module(f"{__name__}.{module}"), function)(arguments)
    except LivescoreError as error:
        complain(str(error))
        return 1
    return status


def _unwind(number: int, frame: FrameType | None) -> None:
    """Leave through every `finally`, and let no second signal cut the note-offs short."""
    for ending in _ENDING_SIGNALS:
        signal.signal(ending, signal.SIG_IGN)
    raise SystemExit(128 + number)
