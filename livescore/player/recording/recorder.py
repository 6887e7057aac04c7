"""Recording what goes to the ports. The timing loop only queues it; `save` meets the disk."""

import threading
from collections import deque
from collections.abc import Callable

from livescore.player.ports.devices import Parcel
from livescore.player.protocol import Notice
from livescore.player.recording.tape import Mark, Tape


class Recorder:
    def __init__(self, tell: Callable[[Notice], None]) -> None:
        self._tell = tell
        # In order: a tape to go on with, or None to end one; a mark; a port and what it got.
        self._queue: deque[Tape | Mark | tuple[str, Parcel] | None] = deque()
        self._newest: Tape | None = None
        self._tape: Tape | None = None
        self._saving = threading.Lock()

    @property
    def path(self) -> str | None:
        tape = self._newest
        return tape.path if tape else None

    def start(self, path: str | None) -> None:
        """End the recording, and with a path begin another."""
        self._newest = None if path is None else Tape(path)
        self._queue.append(self._newest)

    def mark(self, mark: Mark) -> None:
        if self._newest:
            self._queue.append(mark)

    def tap(self, port: str, parcel: Parcel) -> None:
        if self._newest:
            self._queue.append((port, parcel))

    def save(self) -> None:
        """May be called from any thread."""
        with self._saving:
            if not self._queue:
                return
            for _ in range(len(self._queue)):
                item = self._queue.popleft()
                if item is None or isinstance(item, Tape):
                    self._write()
                    self._tape = item
                elif self._tape is None:
                    continue
                elif isinstance(item, Mark):
                    self._tape.mark(item)
                else:
                    self._tape.add(item[0], item[1].at_ns, item[1].data)
            self._write()

    def _write(self) -> None:
        tape = self._tape
        if tape is None:
            return
        try:
            tape.save()
        except (OSError, ValueError, RuntimeError) as error:
            self._tape = None
            if self._newest is tape:
                self._newest = None
            reason = getattr(error, "strerror", None) or error
            self._tell(Notice(f"cannot record to {tape.path}: {reason}", is_problem=True))
