"""Asks the running sets what is sounding, many times a second."""

from collections.abc import Callable
from contextlib import suppress
from threading import Event, Thread

from livescore.score.errors import LivescoreError
from livescore.score.source import Span
from livescore.stage.control.channel import addresses
from livescore.stage.control.client import running_set

_FRAME_SECONDS = 1 / 30
_LOOKING_SECONDS = 0.5


class Follower:
    """Each set has a thread, which tells `on_change` its process id and its sounding tokens."""

    def __init__(self, on_change: Callable[[int, list[Span]], None]) -> None:
        self._on_change = on_change
        self._is_closed = Event()
        Thread(target=self._look_for_sets, name="sets", daemon=True).start()

    def close(self) -> None:
        self._is_closed.set()

    def _look_for_sets(self) -> None:
        threads: dict[int, Thread] = {}
        while not self._is_closed.is_set():
            threads = {pid: thread for pid, thread in threads.items() if thread.is_alive()}
            with suppress(OSError, LivescoreError):
                for pid in addresses().keys() - threads.keys():
                    threads[pid] = Thread(target=self._follow, args=(pid,), daemon=True)
                    threads[pid].start()
            self._is_closed.wait(_LOOKING_SECONDS)

    def _follow(self, pid: int) -> None:
        lit: list[Span] = []
        with suppress(OSError, LivescoreError), running_set(pid) as followed:
            while not self._is_closed.wait(_FRAME_SECONDS):
                before, lit = lit, followed.sounding()
                if set(lit) != set(before):
                    self._on_change(pid, lit)
        if lit:
            self._on_change(pid, [])
