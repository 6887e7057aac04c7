"""Work that is done on a thread of its own whenever it is asked for."""

from collections.abc import Callable
from threading import Event, Lock, Thread


class Chore:
    """Asked many times while it runs, it runs once more. It has no thread until it is needed.

    If the work returns a number, it is done again after so many seconds at the latest.
    """

    def __init__(
        self, name: str, work: Callable[[], float | None], on_fault: Callable[[Exception], None]
    ) -> None:
        self._work = work
        self._on_fault = on_fault
        self._asked = Event()
        self._is_closed = False
        self._thread = Thread(target=self._run, name=name, daemon=True)
        self._started = Lock()

    def ask(self) -> None:
        self._asked.set()
        if self._started.acquire(blocking=False):
            self._thread.start()

    def close(self) -> None:
        self._is_closed = True
        self._asked.set()

    def _run(self) -> None:
        seconds = None
        while True:
            self._asked.wait(seconds)
            if self._is_closed:
                return
            self._asked.clear()
            try:
                seconds = self._work()
            except Exception as error:
                seconds = None
                self._on_fault(error)
