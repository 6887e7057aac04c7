"""A copy of the set, kept up to date, that outlives a crash."""

import os
import sys
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from threading import Condition, Thread, current_thread
from typing import BinaryIO

from livescore.config.folders import state_folder
from livescore.files import move_over, write_atomically
from livescore.player.protocol import Notice
from livescore.score.errors import LivescoreError
from livescore.session.kept import CRASHED, NOT_YET_OFFERED, QUIT, kept_sets
from livescore.session.saved import set_text
from livescore.session.state import SetState

_PLAYING = "playing"
_RETRY_SECONDS = 1.0
# A script may change the set thousands of times a second.
_REST_SECONDS = 0.1
# Of those that crashed, and as many of those that did not.
_MOST_KEPT = 8


class Recovery:
    """Each running livescore has a copy of its own, and holds a lock to show that it is alive."""

    def __init__(self, tell: Callable[[Notice], None]) -> None:
        self._tell = tell
        self._copy = state_folder() / f"{_PLAYING}-{os.getpid()}-{os.urandom(3).hex()}.toml"
        self._held: BinaryIO | None = None
        self._changed = Condition()
        self._latest: SetState | None = None
        self._written: SetState | None = None
        self._is_failing = False
        self._is_closed = False
        self._thread: Thread | None = None
        _gather_the_dead()

    def keep(self, state: SetState) -> None:
        """Returns at once. What cannot be written is tried again until it is."""
        with self._changed:
            is_typed = state.loops or state.blocks or state.scenes or state.transforms
            if self._is_closed or not (is_typed or self._latest):
                return
            if self._latest and not state.loops:
                # A night ends with a hush, and that must not empty the copy.
                state = state._replace(loops=self._latest.loops)
            is_idle, self._latest = self._latest is self._written, state
            if not self._thread:
                self._thread = Thread(target=self._run, name="crash copy", daemon=True)
                self._thread.start()
            if is_idle:
                self._changed.notify()

    def close(self, *, is_crash: bool = False) -> None:
        """After a proper quit the set is still there for `:recover`, but is not offered."""
        with self._changed:
            self._is_closed = True
            self._changed.notify()
        if self._thread and self._thread is not current_thread():
            self._thread.join()
        self._write()
        if self._held:
            with suppress(OSError), self._held:
                _rename(self._copy, NOT_YET_OFFERED if is_crash else QUIT)
            with suppress(OSError):
                self._copy.with_suffix(".lock").unlink()
            _drop_the_oldest()

    def _run(self) -> None:
        while not self._is_closed:
            self._write()
            with self._changed:
                rest = _RETRY_SECONDS if self._is_failing else _REST_SECONDS
                self._changed.wait_for(lambda: self._is_closed, rest)
                self._changed.wait_for(lambda: self._is_closed or self._latest is not self._written)

    def _write(self) -> None:
        state = self._latest
        if state is None or state is self._written:
            return
        try:
            self._show_we_are_alive()
            write_atomically(self._copy, set_text(state, self._copy.parent))
        except (LivescoreError, OSError) as error:
            was_failing, self._is_failing = self._is_failing, True
            if not was_failing:
                text = f"for now no copy is kept in case of a crash, so use :save: {error}"
                self._tell(Notice(text, is_problem=True))
            return
        was_failing, self._is_failing, self._written = self._is_failing, False, state
        if was_failing:
            self._tell(Notice("a copy is kept again in case of a crash"))

    def _show_we_are_alive(self) -> None:
        lock = self._copy.with_suffix(".lock")
        if not (self._held and lock.exists()):
            if self._held:
                self._held.close()
            lock.parent.mkdir(parents=True, exist_ok=True)
            self._held = lock.open("wb")
            _lock(self._held)


def crash_offer() -> str | None:
    """What to say of the runs that have crashed since this was last asked."""
    numbers = []
    for number, kept in enumerate(kept_sets(), 1):
        if kept.path.name.startswith(NOT_YET_OFFERED):
            numbers.append(number)
            with suppress(OSError):
                _rename(kept.path, CRASHED)
    if numbers == [1]:
        return "the last run did not end properly; :recover brings back its set"
    if numbers:
        ways = " or ".join(f":recover {number}" for number in numbers)
        return f"not every run ended properly; {ways} brings back a set"
    return None


def _gather_the_dead() -> None:
    for copy in state_folder().glob(f"{_PLAYING}-*.toml"):
        with suppress(OSError):
            with copy.with_suffix(".lock").open("ab") as file:
                _lock(file)
            copy.with_suffix(".lock").unlink()
            _rename(copy, NOT_YET_OFFERED)
            _drop_the_oldest()


def _drop_the_oldest() -> None:
    """A script that is run again and again leaves one set, and pushes out no others."""
    texts: dict[bool, set[bytes]] = {True: set(), False: set()}
    for kept in kept_sets():
        with suppress(OSError):
            text, newer = kept.path.read_bytes(), texts[kept.has_crashed]
            if text in newer or len(newer) == _MOST_KEPT:
                kept.path.unlink()
            else:
                newer.add(text)


def _rename(copy: Path, ending: str) -> None:
    move_over(copy, copy.with_name(f"{ending}-{copy.name.partition('-')[2]}"))


def _lock(file: BinaryIO) -> None:
    # On Windows an open file cannot be deleted, which serves as well.
    if sys.platform != "win32":
        import fcntl

        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
