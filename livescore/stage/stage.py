"""A session at work: joined to the player process, the file watcher and the input's pads."""

import os
from collections import deque
from collections.abc import Callable, Set
from fractions import Fraction
from functools import partial
from pathlib import Path
from queue import SimpleQueue
from threading import Condition, Event, RLock, Thread
from time import monotonic
from typing import NamedTuple, TypeAlias

from livescore.config.configuration import Configuration
from livescore.dialects.context import Options, OvertakenError
from livescore.player.client import PlayerProcess
from livescore.player.protocol import (
    Action,
    Heard,
    Notice,
    Quantum,
    Record,
    Report,
    Shown,
    Status,
)
from livescore.score.errors import LivescoreError
from livescore.session.commands.table import one_line
from livescore.session.draft import Reply
from livescore.session.notices import ReloadNotice
from livescore.session.session import Session
from livescore.session.state import SetState
from livescore.stage.watcher import Watcher

Happening: TypeAlias = Status | Notice | ReloadNotice | Shown | Reply

# Given a way to ask whether it is still wanted.
_Work: TypeAlias = Callable[[Callable[[], bool]], Reply]

_MOST_HAPPENINGS_HELD = 1000
_SILENCING: dict[str, Action] = {":hush": "hush", ":panic": "hush", ":stop": "cancel"}


class Task(NamedTuple):
    """The entry that is being worked on, and since when by `time.monotonic`."""

    label: str
    since: float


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
        self._abandonments = 0
        self.task: Task | None = None
        # By `time.monotonic`, when the save that is being compiled came in.
        self.saved_at: float | None = None
        self._is_ready = Event()
        self._watcher = Watcher(self._reload)
        self._player = PlayerProcess(configuration.player, self._on_report)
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
            label = f"--watch {' '.join(map(str, opening.files))}"
            self._queue(label, partial(self._watch, opening), can_be_abandoned=True)
        Thread(target=self._work, name="entries", daemon=True).start()

    def __enter__(self) -> "Stage":
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def close(self) -> None:
        self._abandonments += 1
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
        action = _SILENCING.get(entry.strip().lower())
        if action:
            # Silence does not queue behind a slow compile, nor is it followed by what did.
            self._abandonments += 1
            self._player.send(action)
        self._queue(entry, partial(self.session.evaluate, entry), can_be_abandoned=not action)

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
            status = self._player.settled_status
            return bool(status and holds(status))

        with self._reported:
            return self._reported.wait_for(is_so, timeout_seconds)

    def _queue(self, label: str, work: _Work, *, can_be_abandoned: bool) -> None:
        mark = self._abandonments

        def job() -> None:
            self.task = Task(label, monotonic())
            try:
                self._tell(work(lambda: can_be_abandoned and self._abandonments != mark))
            except OvertakenError:
                self._tell(Notice(f"abandoned {one_line(label)}"))
            except Exception as error:
                self._tell(problem_notice(error))
            self.task = None

        self._jobs.put(job)

    def _work(self) -> None:
        while job := self._jobs.get():
            job()

    def _reload(self, paths: Set[Path]) -> None:
        self.saved_at = monotonic()
        try:
            self.session.files_saved(paths)
        except Exception as error:
            self._tell(problem_notice(error))
        self.saved_at = None

    def _watch(self, opening: Opening, is_overtaken: Callable[[], bool]) -> Reply:
        with self.session.editing(is_overtaken=is_overtaken) as draft:
            for path in opening.files:
                draft.watch(path, opening.dialect)
            if opening.bpm:
                draft.update(bpm=opening.bpm)
        return draft.reply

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
