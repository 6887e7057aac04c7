"""A session at work: joined to the player process, the file watcher and the input's pads."""

import os
from collections import deque
from collections.abc import Callable, Set
from contextlib import suppress
from fractions import Fraction
from functools import partial
from pathlib import Path
from queue import SimpleQueue
from threading import Condition, Event, RLock, Thread
from typing import NamedTuple, TypeAlias

from livescore.dialects.context import Options, OvertakenError
from livescore.player.client import PlayerProcess
from livescore.player.protocol import Command, Heard, Notice, Quantum, Record, Report, Shown, Status
from livescore.score.errors import LivescoreError
from livescore.session.configuration import Configuration
from livescore.session.draft import Reply
from livescore.session.news import LoopNews
from livescore.session.session import Session
from livescore.session.state import SetState
from livescore.session.watcher import Watcher

Happening: TypeAlias = Status | Notice | LoopNews | Shown | Reply

_MOST_HAPPENINGS_HELD = 1000


class Opening(NamedTuple):
    """How a set begins."""

    files: tuple[Path, ...] = ()
    # For the prompt, and for files whose extension names none.
    dialect: str | None = None
    bpm: Fraction | None = None
    quantum: Quantum = "bar"
    options: Options = Options()
    # With none, chance falls differently in every run.
    seed: int | None = None
    record: Record | None = None


class _CountingPlayer(PlayerProcess):
    commands_sent = 0

    def send(self, command: Command) -> None:
        with self._lock:
            self.commands_sent += 1
            super().send(command)


class Stage:
    """Submitted entries run in order on a thread of its own. Closing releases every note."""

    def __init__(self, configuration: Configuration, opening: Opening) -> None:
        self.configuration = configuration
        self.seed = int.from_bytes(os.urandom(4)) if opening.seed is None else opening.seed
        self._held: deque[Happening] = deque(maxlen=_MOST_HAPPENINGS_HELD)
        self._listener: Callable[[Happening], None] = self._held.append
        self._telling = RLock()
        self._reported = Condition()
        self._jobs: SimpleQueue[Callable[[], object] | None] = SimpleQueue()
        self._is_ready = Event()
        self._watcher = Watcher(self._reload)
        self._player = _CountingPlayer(configuration.player, self._on_report)
        self.session = Session(
            self._player,
            self._tell,
            state=SetState(
                dialect=opening.dialect or SetState().dialect,
                bpm=opening.bpm,
                quantum=opening.quantum,
                routes=configuration.routes,
            ),
            options=opening.options,
            seed=self.seed,
            on_paths=self._watcher.watch,
        )
        self._is_ready.set()
        if opening.record:
            self._player.send(opening.record)
        if opening.files:
            self._jobs.put(partial(self._watch, opening))
        Thread(target=self._work, name="entries", daemon=True).start()

    def __enter__(self) -> "Stage":
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def close(self) -> None:
        self.session.interrupt()
        self._jobs.put(None)
        self._player.close()
        self._watcher.close()

    def listen(self, listener: Callable[[Happening], None]) -> None:
        """It is told what has happened so far, and then the rest, from several threads in turn."""
        with self._telling:
            self._listener = listener
            while self._held:
                listener(self._held.popleft())

    def submit(self, entry: str) -> None:
        """The listener gets its Reply, or its error as a Notice."""
        if entry.strip().lower() in (":hush", ":panic"):
            # Silence does not queue behind a slow compile.
            self.session.interrupt()
            self._player.send("hush")
        self._jobs.put(lambda: self._tell(self.session.evaluate(entry)))

    def catch_up(self, timeout_seconds: float | None = None) -> None:
        """Wait for the entries that have been submitted."""
        done = Event()
        self._jobs.put(done.set)
        done.wait(timeout_seconds)

    def wait_for(
        self, holds: Callable[[Status], object], timeout_seconds: float | None = None
    ) -> bool:
        """Only a status that comes after all that was sent to the player counts."""

        def is_so() -> bool:
            status = self._player.status
            return status.commands_taken >= self._player.commands_sent and bool(holds(status))

        with self._reported:
            return self._reported.wait_for(is_so, timeout_seconds)

    def _work(self) -> None:
        while job := self._jobs.get():
            self._guarded(job)

    def _reload(self, paths: Set[Path]) -> None:
        self._guarded(partial(self.session.files_saved, paths))

    def _guarded(self, job: Callable[[], object]) -> None:
        try:
            with suppress(OvertakenError):
                job()
        except Exception as error:
            self._tell(problem_notice(error))

    def _watch(self, opening: Opening) -> None:
        with self.session.editing() as draft:
            for path in opening.files:
                draft.watch(path, opening.dialect)
            if opening.bpm:
                draft.update(bpm=opening.bpm)

    def _on_report(self, report: Report) -> None:
        self._is_ready.wait()
        if isinstance(report, Heard):
            self._hear(report)
            return
        self._tell(report)
        with self._reported:
            self._reported.notify_all()

    def _hear(self, heard: Heard) -> None:
        entry = self.configuration.entry_for(heard.data)
        if entry is None:
            self.session.heard.append(heard)
        elif heard.data[2]:
            self.submit(entry)

    def _tell(self, happening: Happening) -> None:
        with self._telling:
            self._listener(happening)


def problem_notice(error: Exception) -> Notice:
    """Even a bug of ours must not end a performance: the entry that met it changes nothing."""
    if isinstance(error, LivescoreError):
        return Notice(str(error), is_problem=True)
    text = f"a bug in livescore stopped that, and nothing was changed; please report {error!r}"
    return Notice(text[:400], is_problem=True)
