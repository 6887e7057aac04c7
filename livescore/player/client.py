"""The main process's handle on the player: starts it, feeds it, and restarts it if it dies."""

import io
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from queue import SimpleQueue
from typing import cast

from livescore.player.process import wire
from livescore.player.process.handover import PlayerLog, Startup
from livescore.player.process.ledger import new_ledger_path
from livescore.player.protocol import Command, Notice, Report, Settings, Status

# This very package, even where it was never installed.
_PROGRAM = """
import sys
sys.path.append(sys.argv[1])
from livescore.player.process.main import main
main()
"""
_CLOSE_SECONDS = 4
# A player that dies sooner than this was perhaps killed by what it was given.
_HEALTHY_SECONDS = 5
_MOST_EARLY_DEATHS = 5


class _Child:
    """One run of the player's process."""

    def __init__(self, startup: Startup) -> None:
        if sys.platform == "win32":
            flags = subprocess.CREATE_NEW_PROCESS_GROUP | subprocess.CREATE_NO_WINDOW
        else:
            flags = 0
        self.process = subprocess.Popen(
            [sys.executable, "-P", "-c", _PROGRAM, str(Path(__file__).parents[2])],
            bufsize=0,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            # ALSA and JACK write their complaints straight to it.
            stderr=subprocess.DEVNULL,
            # A terminal's Ctrl-C or hang-up must not reach it while it holds notes.
            start_new_session=True,
            creationflags=flags,
        )
        self.reports = cast(io.RawIOBase, self.process.stdout)
        self.started = time.monotonic()
        # None closes the pipe, which is how the player is told to stop.
        self.queue: SimpleQueue[Startup | Command | None] = SimpleQueue()
        self.queue.put(startup)
        threading.Thread(target=self._write, name="player commands", daemon=True).start()

    def stop(self) -> None:
        self.queue.put(None)
        try:
            self.process.wait(_CLOSE_SECONDS)
        except subprocess.TimeoutExpired:
            self.process.kill()
            self.process.wait()

    def _write(self) -> None:
        with suppress(OSError), cast(io.RawIOBase, self.process.stdin) as pipe:
            while (message := self.queue.get()) is not None:
                wire.write(pipe, message)


class PlayerProcess:
    """Returns at once. `on_report` is called from a thread of its own."""

    def __init__(self, settings: Settings, on_report: Callable[[Report], None]) -> None:
        self._startup = Startup(settings, new_ledger_path())
        self._child = _Child(self._startup)
        self._on_report = on_report
        self._status = Status()
        self._log = PlayerLog()
        self._lock = threading.RLock()
        self._is_closed = False
        self._reader = threading.Thread(target=self._read, name="player reports", daemon=True)
        self._reader.start()

    @property
    def status(self) -> Status:
        return self._status

    @property
    def settled_status(self) -> Status | None:
        """None while a command that was sent is still on its way."""
        with self._lock:
            return None if self._log.untaken else self._status

    @property
    def now_ns(self) -> int:
        return time.perf_counter_ns()

    @property
    def pid(self) -> int:
        return self._child.process.pid

    def send(self, command: Command) -> None:
        with self._lock:
            if not self._is_closed:
                self._log.untaken.append(command)
                self._child.queue.put(command)

    def close(self) -> None:
        """Release every note and pedal, and wait until that has left the ports."""
        with self._lock:
            self._is_closed = True
        self._child.stop()
        if threading.current_thread() is not self._reader:
            self._reader.join(_CLOSE_SECONDS)

    def _read(self) -> None:
        early_deaths = 0
        while True:
            self._listen_to(self._child)
            is_early = time.monotonic() - self._child.started < _HEALTHY_SECONDS
            early_deaths = early_deaths + 1 if is_early else 0
            if self._is_closed:
                self._release_leftovers()
                break
            if early_deaths >= _MOST_EARLY_DEATHS:
                self._give_up()
                break
            self._restart(trusts_untaken=early_deaths < 3)
        with suppress(OSError):
            self._startup.ledger.unlink()

    def _listen_to(self, child: _Child) -> None:
        with child.reports:
            for report in wire.Reader(child.reports):
                if isinstance(report, Status):
                    with self._lock:
                        self._log.see(report)
                        self._status = report
                self._report(report)
        child.stop()

    def _restart(self, *, trusts_untaken: bool) -> None:
        recording = self._status.recording
        with self._lock:
            if not trusts_untaken:
                self._log.drop_untaken()
            settings = self._log.settings(self._startup.settings)
            self._child = _Child(Startup(settings, self._startup.ledger, self._log.handover()))
            for command in self._log.untaken:
                self._child.queue.put(command)
            if self._is_closed:
                self._child.queue.put(None)
        lost = f"; the recording in {recording} ends there" if recording else ""
        self._report(Notice(f"the player died and has been restarted{lost}", is_problem=True))

    def _release_leftovers(self) -> None:
        """A player that was killed as it closed needs a successor only to release its notes."""
        if self._child.process.returncode and self._startup.ledger.exists():
            settings = self._startup.settings._replace(link=False)
            sweeper = _Child(self._startup._replace(settings=settings))
            with sweeper.reports:
                sweeper.stop()

    def _give_up(self) -> None:
        self._is_closed = True
        self._release_leftovers()
        self._report(Notice("the player keeps dying; quit and start again", is_problem=True))
        with self._lock:
            self._log.drop_untaken()
            self._status = Status(is_finished=True)
        self._report(self._status)

    def _report(self, report: Report) -> None:
        try:
            self._on_report(report)
        except Exception:
            # A fault in a view must not leave the player unwatched.
            sys.excepthook(*sys.exc_info())
