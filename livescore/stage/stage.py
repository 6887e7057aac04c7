"""A session at work: joined to the player, the watcher, the crash copy and the input's pads."""

import os
import sys
from collections import deque
from collections.abc import Callable, Iterator, Set
from contextlib import contextmanager
from fractions import Fraction
from functools import partial
from operator import attrgetter
from pathlib import Path
from queue import SimpleQueue
from threading import Condition, Event, Lock
from time import monotonic
from typing import NamedTuple, Protocol, TypeAlias

from livescore.config.configuration import Configuration
from livescore.dialects.context import Options
from livescore.player.client import PlayerProcess
from livescore.player.protocol import (
    Change,
    Command,
    Heard,
    Mix,
    Notice,
    Player,
    PortChoice,
    Quantum,
    Record,
    Report,
    Settings,
    Shown,
    Status,
)
from livescore.score.errors import LivescoreError
from livescore.score.score import Score
from livescore.score.source import Source, Span
from livescore.session.compiled import CompiledSet
from livescore.session.draft import Draft, Reply
from livescore.session.notices import ReloadNotice
from livescore.session.session import Session
from livescore.session.state import SetState
from livescore.stage.chore import Chore
from livescore.stage.entries import AbandonedError, EntryQueue, Outcome, Task
from livescore.stage.pads import Presses
from livescore.stage.recovery import Recovery
from livescore.stage.watcher import Watcher

Happening: TypeAlias = Status | Notice | ReloadNotice | Shown | Reply | PortChoice

_LONGEST_WAIT_SECONDS = 4
# No loop has a space in its name.
_NOTHING_AUDIBLE = Mix(soloed=frozenset({"no loop"}))


class RunningPlayer(Player, Protocol):
    @property
    def settled_status(self) -> Status | None: ...

    def close(self) -> None: ...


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
    """Entries run in order, but that an urgent one never waits. Closing releases every note."""

    def __init__(
        self,
        configuration: Configuration,
        opening: Opening,
        start_player: Callable[[Settings, Callable[[Report], None]], RunningPlayer] = PlayerProcess,
    ) -> None:
        self.configuration = configuration
        self.seed = seed_or_any(opening.seed)
        # By `time.monotonic`, when the save that is being compiled came in.
        self.saved_at: float | None = None
        self.is_silenced = False
        self._untold: deque[Happening] = deque()
        self._listener: Callable[[Happening], None] | None = None
        self._telling = Lock()
        self._reported = Condition()
        self._choice: PortChoice | None = None
        self._presses = Presses()
        self._is_ready = Event()
        self._is_closed = False
        self._feeding = Chore("feeding", self._feed, self._tell_outcome)
        self._timekeeping = Chore("timekeeping", self._keep_time, self._tell_outcome)
        self._rewiring = Chore("rewiring", self._rewire, self._tell_outcome)
        self._has_form = False
        self._player = start_player(configuration.player, self._on_report)
        self._queue = EntryQueue()
        self._watcher = Watcher(self._reload)
        self._recovery = Recovery(self.tell)
        self.session = Session(
            self._player,
            self.tell,
            state=SetState(
                dialect=opening.dialect or SetState().dialect,
                bpm=opening.bpm,
                quantum=opening.quantum,
                routes=configuration.routes,
            ),
            configuration=configuration,
            options=opening.options,
            seed=self.seed,
            on_change=self._on_change,
        )
        if configuration.instruments:
            # What a control's name means hangs on the port that the player chooses.
            self._queue.call(lambda: self.wait_for(attrgetter("ports"), _LONGEST_WAIT_SECONDS))
        if opening.record:
            self.session.send(opening.record)
        if opening.files:
            label = f"--watch {' '.join(map(str, opening.files))}"
            self._edit(label, partial(_watch_files, opening))
        self._is_ready.set()

    def __enter__(self) -> "Stage":
        return self

    def __exit__(self, kind: object, error: BaseException | None, trace: object) -> None:
        self.close(is_crash=error is not None and not _is_ctrl_c(error))

    @property
    def task(self) -> Task | None:
        return self._queue.task

    def close(self, *, is_crash: bool = False) -> None:
        """After a crash, the next prompt offers the set."""
        if not self._is_closed:
            self._is_closed = True
            self._queue.close()
            self._feeding.close()
            self._timekeeping.close()
            self._rewiring.close()
            self._player.close()
            self._watcher.close()
            self._recovery.close(is_crash=is_crash)

    def listen(self, listener: Callable[[Happening], None]) -> None:
        """It is told what has happened so far, and then the rest, from several threads in turn."""
        self._listener = listener
        self._tell_the_untold()

    def tell(self, happening: Happening) -> None:
        self._untold.append(happening)
        self._tell_the_untold()

    def submit(self, entry: str) -> None:
        """Returns at once. The listener gets its Reply, or its error as a Notice."""
        self._enter(entry, self._tell_outcome)

    def evaluate(self, entry: str | Source) -> Reply:
        """Waits for the entry, and raises its error. So a script's lines never pass each other."""
        if self._queue.is_calling:
            return self.session.evaluate(entry)
        outcomes: SimpleQueue[Outcome] = SimpleQueue()
        try:
            self._enter(entry, outcomes.put)
            outcome = outcomes.get()
        except KeyboardInterrupt:
            self._queue.abandon()
            raise
        if isinstance(outcome, Exception):
            raise outcome
        return outcome

    def play(self, score: Score, text: Span) -> None:
        """Once through. Returns when the player has been sent it."""
        self._edit(text.source.name, lambda draft: draft.play_score(score, text))
        self.catch_up()

    def catch_up(self, timeout_seconds: float | None = None) -> None:
        """Wait for the entries that have been submitted."""
        self._queue.catch_up(timeout_seconds)

    def wait_for(
        self, holds: Callable[[Status], object], timeout_seconds: float | None = None
    ) -> bool:
        """Only a status that comes after all that was sent to the player counts."""

        def is_so() -> bool:
            status = self._player.settled_status
            return bool(status and holds(status))

        with self._reported:
            return self._reported.wait_for(is_so, timeout_seconds)

    @contextmanager
    def silenced(self) -> Iterator[None]:
        """Paused; or muted, on a clock that is shared, since that is not ours to stop."""
        status = self._player.status
        is_shared = status.sync != "internal"
        silence: Command = Change("now", mix=_NOTHING_AUDIBLE) if is_shared else "pause"
        self.is_silenced = True
        self.session.send(silence)
        self.wait_for(lambda status: True, _LONGEST_WAIT_SECONDS)
        yield
        if is_shared:
            self.session.send(Change("now", mix=self.session.compiled.state.mix))
        elif not status.is_paused:
            self.session.send("resume")
        self.is_silenced = False

    def _enter(self, entry: str | Source, on_done: Callable[[Outcome], None]) -> None:
        if reply := self.session.evaluate_early(entry, on_silence=self._queue.abandon):
            self._queue.call(self.session.pass_early_turn)
            on_done(reply)
        else:
            label = entry if isinstance(entry, str) else entry.text
            self._queue.put(label, partial(self.session.evaluate, entry), on_done)

    def _edit(self, label: str, edit: Callable[[Draft], None]) -> None:
        def work(is_abandoned: Callable[[], bool]) -> Reply:
            with self.session.editing(is_overtaken=is_abandoned) as draft:
                edit(draft)
            return draft.reply

        self._queue.put(label, work, self._tell_outcome)

    def _reload(self, paths: Set[Path]) -> None:
        self.saved_at = monotonic()
        try:
            self.session.files_saved(paths)
        except Exception as error:
            self.tell(problem_notice(error))
        self.saved_at = None

    def _on_change(self, compiled: CompiledSet) -> None:
        self._watcher.watch(compiled.paths)
        self._recovery.keep(compiled.state)
        self._has_form = compiled.state.has_form
        if self._has_form:
            self._timekeeping.ask()

    def _on_report(self, report: Report) -> None:
        if isinstance(report, Heard):
            self._hear(report)
            return
        if isinstance(report, Status) and report.feeding_bar is not None:
            self._feeding.ask()
        if isinstance(report, Status) and self._has_form:
            self._timekeeping.ask()
        if isinstance(report, Status) and self.configuration.instruments:
            self._rewiring.ask()
        with self._reported:
            self._reported.notify_all()
        self.tell(report)
        if isinstance(report, Status) and report.choice != self._choice:
            self._choice = report.choice
            if report.choice:
                self.tell(report.choice)

    def _feed(self) -> None:
        self._is_ready.wait()
        self.session.feed()

    def _rewire(self) -> None:
        self._is_ready.wait()
        self.session.follow_ports()

    def _keep_time(self) -> float | None:
        self._is_ready.wait()
        return self.session.keep_time()

    def _hear(self, heard: Heard) -> None:
        self._is_ready.wait()
        entry = self.configuration.entry_for(heard.data)
        if entry is None:
            if self.session.hear(heard):
                self._feeding.ask()
        elif self._presses.is_press(heard.data):
            self.submit(entry)

    def _tell_outcome(self, outcome: Outcome) -> None:
        self.tell(problem_notice(outcome) if isinstance(outcome, Exception) else outcome)

    def _tell_the_untold(self) -> None:
        """One thread tells for all, and none waits for it, so a listener may itself evaluate."""
        while self._listener and self._untold and self._telling.acquire(blocking=False):
            try:
                if self._untold:
                    self._listener(self._untold.popleft())
            except Exception:
                sys.excepthook(*sys.exc_info())
            finally:
                self._telling.release()


def seed_or_any(seed: int | None) -> int:
    return int.from_bytes(os.urandom(4)) if seed is None else seed


def problem_notice(error: Exception) -> Notice:
    """Even a bug of ours must not end a performance: the entry that met it changes nothing."""
    if isinstance(error, LivescoreError):
        return Notice(str(error), is_problem=not isinstance(error, AbandonedError))
    text = f"a bug in livescore stopped that, and nothing was changed; please report {error!r}"
    return Notice(text[:400], is_problem=True)


def _watch_files(opening: Opening, draft: Draft) -> None:
    for path in opening.files:
        draft.watch(path, opening.dialect)
    if opening.bpm:
        draft.update(bpm=opening.bpm)


def _is_ctrl_c(error: BaseException) -> bool:
    return isinstance(error, KeyboardInterrupt) or getattr(error, "code", None) == 130
