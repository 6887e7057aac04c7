"""The command line. Each command imports only what it uses, so that all of them start quickly."""

import gc
import signal
import sys
from argparse import Namespace
from collections.abc import Sequence
from contextlib import suppress
from importlib import import_module
from types import FrameType
from typing import TYPE_CHECKING

from livescore.cli.arguments import parse
from livescore.cli.streams import complain, discard, is_closed_pipe, make_streams_safe
from livescore.score.errors import LivescoreError

if TYPE_CHECKING:
    from asyncio import AbstractEventLoop

_OBJECTS_BETWEEN_COLLECTIONS = 100_000
_SECONDS_TO_LEAVE = 10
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
    if sys.platform != "win32":
        # In case leaving gets stuck. The player releases its notes when this process dies.
        signal.alarm(_SECONDS_TO_LEAVE)
    if loop := _running_loop():
        # Raised in the loop's own code, it could lose the waking of a task that is then waited for.
        loop.call_soon_threadsafe(sys.exit, 128 + number)
    else:
        sys.exit(128 + number)


def _running_loop() -> "AbstractEventLoop | None":
    """Without importing asyncio, which is slow, and which the signal may have caught half done."""
    with suppress(KeyError, AttributeError, RuntimeError):
        loop: AbstractEventLoop = sys.modules["asyncio"].get_running_loop()
        return loop
    return None
