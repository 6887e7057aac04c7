"""Reports on their way to a main process that may be too busy to read them."""

import io
import threading
from collections import deque
from contextlib import suppress

from livescore.player.process import wire
from livescore.player.protocol import Report, Status

_MOST_WAITING = 10_000
_CLOSE_SECONDS = 1


class Outbox:
    """Posting never waits. Only the newest status is kept, and it follows the other reports."""

    def __init__(self, pipe: io.RawIOBase) -> None:
        self._pipe = pipe
        self._reports: deque[Report] = deque(maxlen=_MOST_WAITING)
        self._status: deque[Status] = deque(maxlen=1)
        self._has_news = threading.Event()
        self._is_closing = False
        self._is_done = threading.Event()

    def post(self, report: Report) -> None:
        if isinstance(report, Status):
            self._status.append(report)
        else:
            self._reports.append(report)

    def dispatch(self) -> None:
        """Wake the writer, now that it will get in no note's way."""
        if self._reports or self._status:
            self._has_news.set()

    def close(self) -> None:
        self._is_closing = True
        self._has_news.set()
        self._is_done.wait(_CLOSE_SECONDS)

    def write_all(self) -> None:
        """The work of a thread of its own."""
        with suppress(OSError):
            while self._reports or self._status or not self._is_closing:
                if waiting := self._reports or self._status:
                    wire.write(self._pipe, waiting.popleft())
                else:
                    self._has_news.wait()
                    self._has_news.clear()
        self._is_done.set()
