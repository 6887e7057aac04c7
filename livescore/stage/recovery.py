"""A copy of the set, kept up to date, that outlives a crash."""

import os
import sys
from contextlib import suppress
from pathlib import Path
from threading import Lock
from typing import BinaryIO

from livescore.config.folders import last_set_file
from livescore.files import write_atomically
from livescore.score.errors import LivescoreError
from livescore.session.saved import set_text
from livescore.session.state import SetState


class Recovery:
    """Each running livescore has a copy of its own, and holds a lock to show that it is alive."""

    def __init__(self) -> None:
        self._copy = last_set_file().with_name(f"playing-{os.getpid()}-{os.urandom(3).hex()}.toml")
        self._held: BinaryIO | None = None
        self._seen: SetState | None = None
        self._loops = SetState().loops
        self._writing = Lock()

    def find_crash(self) -> bool:
        """Make the newest copy whose owner has died the last set. True if there was one."""
        found = False
        with suppress(OSError):
            for copy in sorted(self._copy.parent.glob("playing-*.toml"), key=os.path.getmtime):
                if _free_lock(copy.with_suffix(".lock")):
                    copy.replace(last_set_file())
                    found = True
        return found

    def keep(self, state: SetState) -> None:
        """Raises LivescoreError or OSError if the folder cannot be written."""
        with self._writing:
            if state is self._seen or not (state.loops or state.blocks or self._held):
                return
            self._seen = state
            # A night ends with a hush, and that must not empty the copy.
            self._loops = state.loops or self._loops
            if not self._held:
                self._copy.parent.mkdir(parents=True, exist_ok=True)
                self._held = self._copy.with_suffix(".lock").open("wb")
                _lock(self._held)
            write_atomically(
                self._copy, set_text(state._replace(loops=self._loops), self._copy.parent)
            )

    def close(self, state: SetState) -> None:
        """After a proper quit the set is still there for `:recover`, but is not offered."""
        with suppress(OSError, LivescoreError):
            self.keep(state)
            if self._held:
                self._copy.replace(last_set_file())
                self._held.close()
                self._copy.with_suffix(".lock").unlink()


def _lock(file: BinaryIO) -> None:
    # On Windows an open file cannot be deleted, which serves as well.
    if sys.platform != "win32":
        import fcntl

        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)


def _free_lock(path: Path) -> bool:
    try:
        with path.open("ab") as file:
            _lock(file)
        path.unlink()
    except OSError:
        return False
    return True
