"""The queue of entries: one at a time, in order, on a thread of its own."""

from collections.abc import Callable
from queue import SimpleQueue
from threading import Event, Lock, Thread, current_thread
from time import monotonic
from typing import NamedTuple, TypeAlias

from livescore.dialects.context import OvertakenError
from livescore.score.errors import LivescoreError
from livescore.session.commands.table import one_line
from livescore.session.draft import Reply

# Given a way to ask whether it has been abandoned.
Work: TypeAlias = Callable[[Callable[[], bool]], Reply]
Outcome: TypeAlias = Reply | Exception


class AbandonedError(LivescoreError):
    """A hush came before the entry was done."""


class Task(NamedTuple):
    """The entry that is being worked on, and since when by `time.monotonic`."""

    label: str
    since: float


class EntryQueue:
    def __init__(self) -> None:
        self.task: Task | None = None
        self._jobs: SimpleQueue[Callable[[], object] | None] = SimpleQueue()
        self._abandonments = 0
        self._is_closed = False
        self._closing = Lock()
        self._thread = Thread(target=self._run, name="entries", daemon=True)
        self._thread.start()

    @property
    def is_calling(self) -> bool:
        """Whether this is the queue's own thread, which cannot wait for the queue."""
        return current_thread() is self._thread

    def put(self, label: str, work: Work, on_done: Callable[[Outcome], None]) -> None:
        mark = self._abandonments

        def is_abandoned() -> bool:
            return self._is_closed or self._abandonments != mark

        self.call(lambda: on_done(self._outcome(label, work, is_abandoned)))

    def call(self, job: Callable[[], object]) -> None:
        """After all that has been put so far, whether or not that is abandoned."""
        with self._closing:
            if not self._is_closed:
                self._jobs.put(job)
                return
        job()

    def abandon(self) -> None:
        """Nothing that has been put so far will take effect."""
        self._abandonments += 1

    def catch_up(self, timeout_seconds: float | None = None) -> None:
        done = Event()
        self.call(done.set)
        done.wait(timeout_seconds)

    def close(self) -> None:
        with self._closing:
            self._is_closed = True
            self._jobs.put(None)

    def _outcome(self, label: str, work: Work, is_abandoned: Callable[[], bool]) -> Outcome:
        self.task = Task(label, monotonic())
        try:
            return work(is_abandoned)
        except OvertakenError:
            return AbandonedError(f"abandoned {one_line(label)}")
        except Exception as error:
            return error
        finally:
            self.task = None

    def _run(self) -> None:
        while job := self._jobs.get():
            job()
