"""The standard streams, which may be closed, full, or read by nobody."""

import errno
import io
import os
import sys
from pathlib import Path
from typing import TextIO

from livescore.score.source import printable_lines


def complain(text: str) -> None:
    """On standard error. If nobody reads that any more, the exit status still tells."""
    try:
        print(printable_lines(text), file=sys.stderr, flush=True)
    except OSError:
        discard(sys.stderr)


def make_streams_safe() -> None:
    """Neither a closed stream nor a character that it cannot encode may end a command."""
    for name, mode in (("stdin", "r"), ("stdout", "w"), ("stderr", "w")):
        stream = getattr(sys, name)
        if stream is None:
            setattr(sys, name, Path(os.devnull).open(mode, encoding="utf-8"))  # noqa: SIM115
        elif isinstance(stream, io.TextIOWrapper):
            # Left alone, Windows gives a pipe its legacy code page, and Unix that of the locale.
            is_chosen = stream.isatty() or os.environ.get("PYTHONIOENCODING")
            stream.reconfigure(encoding=None if is_chosen else "utf-8", errors="replace")


def is_closed_pipe(error: OSError) -> bool:
    if sys.platform == "win32" and error.errno == errno.EINVAL:
        return error.filename is None
    return isinstance(error, BrokenPipeError)


def discard(stream: TextIO) -> None:
    """Python would meet the same fault again as it flushes on exit."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
