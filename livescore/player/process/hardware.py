"""The real devices. One thread scans, opens and closes them, so that no note waits for that."""

import threading
from collections.abc import Callable
from contextlib import suppress
from queue import Empty, SimpleQueue
from time import monotonic
from typing import Any, TypeVar

from livescore.player.ports.builtin import open_speaker
from livescore.player.ports.devices import (
    Input,
    LinkSession,
    Output,
    PortList,
    StillOpeningError,
)
from livescore.player.protocol import BUILTIN_PORT
from livescore.player.sync.link import join_link
from livescore.player.systems import Systems
from livescore.player.systems.system import Hooks
from livescore.score.errors import LivescoreError

_Result = TypeVar("_Result")

_SCAN_SECONDS = 0.4
# Changes come in flurries, and one scan serves them all.
_FLURRY_SECONDS = 0.01
_CLOSE_SECONDS = 3


class _Job:
    """Work for another thread, and how it ended."""

    def __init__(self, work: Callable[[], Any], when_done: Callable[[], None]) -> None:
        self.is_done = threading.Event()
        self._work = work
        self._when_done = when_done
        self._outcome: Any = None

    def __call__(self) -> None:
        try:
            self._outcome = self._work()
        except Exception as error:
            self._outcome = error
        self.is_done.set()
        self._when_done()

    def result(self) -> Any:
        self.is_done.wait()
        if isinstance(self._outcome, Exception):
            raise self._outcome
        return self._outcome


class Hardware:
    """`serve` is the work of that thread. It calls `before_scan` and `on_scan` around each scan."""

    def __init__(
        self,
        *,
        lists_inputs: bool,
        wake: Callable[[], None],
        before_scan: Callable[[], None],
        on_scan: Callable[[PortList], None],
    ) -> None:
        self._jobs: SimpleQueue[Callable[[], None]] = SimpleQueue()
        self._hooks = Hooks(self._jobs.put, wake, lambda: self._jobs.put(self._scan_soon))
        self._lists_inputs = lists_inputs
        self._before_scan = before_scan
        self._on_scan = on_scan
        self._next_scan = monotonic() + _SCAN_SECONDS
        self._is_closed = False
        self._opening: dict[tuple[str, str], _Job] = {}
        self._systems: Systems

    @property
    def is_beyond_repair(self) -> bool:
        return self._systems.is_beyond_repair

    def serve(self) -> None:
        self._systems = Systems(self._hooks, lists_inputs=self._lists_inputs)
        while not self._is_closed:
            with suppress(Empty):
                self._jobs.get(timeout=max(0, self._next_scan - monotonic()))()
            if monotonic() >= self._next_scan and not self._is_closed:
                self._next_scan = monotonic() + _SCAN_SECONDS
                self._before_scan()
                self._on_scan(self._systems.scan())

    def scan(self) -> PortList:
        job = _Job(lambda: self._systems.scan(), lambda: None)
        self._jobs.put(job)
        present: PortList = job.result()
        return present

    def open_output(self, name: str, *, waits: bool) -> Output:
        if name == BUILTIN_PORT:
            # It takes a second, for which the other ports must not wait.
            return self._open(("out", name), open_speaker, waits, _in_a_thread)
        return self._open(
            ("out", name), lambda: self._systems.open_output(name), waits, self._jobs.put
        )

    def open_input(self, name: str, *, waits: bool) -> Input:
        return self._open(
            ("in", name), lambda: self._systems.open_input(name), waits, self._jobs.put
        )

    def join_link(self, bpm: float) -> LinkSession:
        return join_link(bpm)

    def close(self) -> None:
        """It comes after the ports' own closing, and so waits for them to drain."""
        job = _Job(self._close_systems, lambda: None)
        self._jobs.put(job)
        job.is_done.wait(_CLOSE_SECONDS)

    def _open(
        self,
        key: tuple[str, str],
        work: Callable[[], _Result],
        waits: bool,
        start: Callable[[_Job], None],
    ) -> _Result:
        if key not in self._opening:
            # The engine comes back for it when it is given a scan.
            self._opening[key] = _Job(work, self._hooks.ask_for_scan)
            start(self._opening[key])
        if not (waits or self._opening[key].is_done.is_set()):
            raise StillOpeningError
        try:
            opened: _Result = self._opening.pop(key).result()
        except LivescoreError:
            raise
        except Exception as error:
            raise LivescoreError(str(error)) from None
        return opened

    def _scan_soon(self) -> None:
        self._next_scan = min(self._next_scan, monotonic() + _FLURRY_SECONDS)

    def _close_systems(self) -> None:
        self._is_closed = True
        self._systems.close()


def _in_a_thread(job: _Job) -> None:
    threading.Thread(target=job, daemon=True).start()
