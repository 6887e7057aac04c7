"""Recording what goes to the ports. The timing loop only queues it; `save` meets the disk."""

import os
import threading
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import count
from pathlib import Path

from livescore.files import UnwritableError, write_atomically
from livescore.player.ports.devices import Parcel
from livescore.player.protocol import Notice
from livescore.player.recording.tape import ClockMark, Tape

# A virus scanner holds a file for a save or two, which is not worth a word.
_FAILURES_TO_IGNORE = 7


class _TapeFile:
    """A tape's file. While that cannot be written, a spare one takes its place."""

    def __init__(self, tape: Tape, tell: Callable[[Notice], None]) -> None:
        self.tape = tape
        self.is_behind = True
        self._tell = tell
        self._path = Path(tape.path)
        self._was_written = False
        self._failures = 0
        self._spare: Path | None = None
        self._complaint = ""

    def write(self, *, is_last: bool) -> None:
        """Raises UnwritableError only if the file never could be written, and never will."""
        try:
            write_atomically(self._path, *self.tape.pieces(), is_interim=not is_last)
        except UnwritableError as error:
            if not (error.may_pass or self._was_written):
                raise
            self._failures += 1
            if is_last or self._failures > _FAILURES_TO_IGNORE:
                self._fall_back(error.reason)
            return
        self.is_behind, self._was_written, self._failures = False, True, 0
        self._change_spare(None)
        if self._complaint:
            self._complaint = ""
            self._tell(Notice(f"{self._path} is written again, and nothing was lost"))

    def _fall_back(self, reason: str) -> None:
        meanwhile = "it is kept in memory until livescore ends"
        for folder in _folders_for_a_spare(self._path):
            with suppress(UnwritableError):
                spare = self._spare_in(folder)
                write_atomically(spare, *self.tape.pieces(), is_interim=True)
                self._change_spare(spare)
                meanwhile = f"until then the whole recording is in {spare}"
                break
        complaint = f"cannot write {self._path}: {reason}; {meanwhile}"
        if complaint != self._complaint:
            self._complaint = complaint
            self._tell(Notice(complaint, is_problem=True))

    def _spare_in(self, folder: Path) -> Path:
        names = (folder / f"{self._path.stem}-{n}{self._path.suffix}" for n in count(2))
        return next(name for name in names if name == self._spare or not os.path.lexists(name))

    def _change_spare(self, spare: Path | None) -> None:
        if self._spare and self._spare != spare:
            with suppress(OSError):
                self._spare.unlink()
        self._spare = spare


def _folders_for_a_spare(path: Path) -> Iterator[Path]:
    from tempfile import gettempdir

    yield path.parent
    # It raises if that disk is full too.
    with suppress(OSError):
        yield Path(gettempdir())


class Recorder:
    def __init__(self, tell: Callable[[Notice], None]) -> None:
        self._tell = tell
        # In order: a tape to go on with, or None to end one; a mark; a port and what it got.
        self._queue: deque[Tape | ClockMark | tuple[str, Parcel] | None] = deque()
        self._newest: Tape | None = None
        self._current: _TapeFile | None = None
        # By path: the current one, and those that have ended but are not yet whole on disk.
        self._files: dict[str, _TapeFile] = {}
        self._saving = threading.Lock()

    @property
    def path(self) -> str | None:
        tape = self._newest
        return tape.path if tape else None

    def start(self, path: str | None) -> None:
        """End the recording, and with a path begin another."""
        self._newest = None if path is None else Tape(path)
        self._queue.append(self._newest)

    def mark(self, mark: ClockMark) -> None:
        if self._newest:
            self._queue.append(mark)

    def tap(self, port: str, parcel: Parcel) -> None:
        if self._newest:
            self._queue.append((port, parcel))

    def save(self) -> None:
        """May be called from any thread. What fails is tried again by the next call."""
        self._save(is_last=False)

    def close(self) -> None:
        """The last save, which waits a little for a file that is in use."""
        self._save(is_last=True)

    def _save(self, *, is_last: bool) -> None:
        with self._saving:
            for _ in range(len(self._queue)):
                self._put_on_tape(self._queue.popleft())
            # The newest first, in case there is no time to wait for them all.
            for path, file in reversed(list(self._files.items())):
                if file.is_behind:
                    self._write(file, is_last=is_last)
                if not file.is_behind and file is not self._current:
                    del self._files[path]

    def _put_on_tape(self, item: Tape | ClockMark | tuple[str, Parcel] | None) -> None:
        if item is None:
            self._current = None
        elif isinstance(item, Tape):
            self._current = self._files[item.path] = _TapeFile(item, self._tell)
        elif self._current:
            self._current.is_behind = True
            if isinstance(item, ClockMark):
                self._current.tape.mark(item)
            else:
                self._current.tape.add(item[0], item[1].at_ns, item[1].data)

    def _write(self, file: _TapeFile, *, is_last: bool) -> None:
        try:
            file.write(is_last=is_last)
        except UnwritableError as error:
            file.is_behind = False
            if self._current is file:
                self._current = None
            if self._newest is file.tape:
                self._newest = None
            self._tell(
                Notice(f"cannot record to {file.tape.path}: {error.reason}", is_problem=True)
            )
