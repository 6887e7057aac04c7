"""The live set. Entries and saves come in; commands go out to the player."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator, Set
from contextlib import contextmanager, suppress
from fractions import Fraction
from pathlib import Path
from threading import Lock, RLock

from livescore.config.configuration import Configuration
from livescore.config.folders import working_folder
from livescore.dialects.context import Options, OvertakenError, never
from livescore.player.protocol import (
    Change,
    Command,
    Feed,
    Heard,
    Notice,
    OnBar,
    Player,
    Record,
    Status,
)
from livescore.score.errors import ScoreError
from livescore.score.midi import CONTROL
from livescore.score.source import Source
from livescore.session.changes import commands_for
from livescore.session.commands import is_urgent, run_cued, run_entry
from livescore.session.compiled import CompiledSet, Compiling
from livescore.session.draft import Draft, Reply
from livescore.session.feeding import Feeder, Outlook
from livescore.session.history import History, Step
from livescore.session.notices import ReloadNotice, notices_for
from livescore.session.state import SetState
from livescore.session.takes import Build, Take, build, contents_of, same_contents
from livescore.session.timetable import Due, Timetable, seconds_to_next_look

PROMPT_NAME = "<prompt>"

_LINES_KEPT_FOR_VIEWS = 32
_MESSAGES_KEPT_FOR_CAPTURE = 4096
_SILENCING = ("hush", "panic", "cancel")


class Session:
    """It starts no thread, but several may call it. Views read `compiled`, which never changes
    but is replaced."""

    def __init__(
        self,
        player: Player,
        on_notice: Callable[[Notice | ReloadNotice | Reply], None],
        *,
        state: SetState | None = None,
        configuration: Configuration | None = None,
        options: Options | None = None,
        seed: int = 0,
        on_change: Callable[[CompiledSet], None] = lambda compiled: None,
    ) -> None:
        self.player = player
        self.compiled = CompiledSet(configuration=configuration or Configuration())
        self.timetable = Timetable()
        self.heard: deque[Heard] = deque(maxlen=_MESSAGES_KEPT_FOR_CAPTURE)
        self.feeder = Feeder()
        self._on_notice = on_notice
        self._on_change = on_change
        self._compiling = Compiling(options or Options(), seed)
        self._history = History()
        # Held from a draft's start to its end, which may be long; an early entry does without it.
        self._turn = RLock()
        self._committing = RLock()
        # Entries that have run early, until their turn comes and they join the history.
        self._early: deque[Step] = deque()
        self._commands_sent = 0
        # How many had been sent with the last one that could move a loop or the clock.
        self._edits_sent = 0
        # The last `Record`, and how many commands the player has taken once it has taken that.
        self._record = Record(None), 0
        # For each loop, the files saved since its last build. A newer save replaces the set.
        self._saves: dict[str, frozenset[Path]] = {}
        self._saves_lock = Lock()
        self._sent_loops: dict[int, tuple[str, Take]] = {}
        self._sent_lines: tuple[Take, ...] = ()
        if state:
            with self.editing() as draft:
                draft.compiled = self.compiled._replace(state=state, configured_routes=state.routes)

    def evaluate(self, entry: str | Source, is_overtaken: Callable[[], bool] = never) -> Reply:
        """All of the entry takes effect, or it raises and none of it does."""
        source = _source(entry)
        with self.editing(source.text.strip(), is_overtaken) as draft:
            run_entry(draft, source.span)
        return draft.reply

    def evaluate_early(self, entry: str | Source, on_silence: Callable[[], None]) -> Reply | None:
        """Run an urgent entry ahead of those before it. Call `pass_early_turn` after them.

        None if it must wait after all: if it is not urgent, or if it fails or changes nothing,
        as it may be about what they will make. `on_silence` is the moment to abandon them.
        """
        source = _source(entry)
        if not is_urgent(source.span):
            return None
        with self._committing:
            draft = self._draft(self._compiling)
            # A change of ports may call for compiling, which is left to an entry that can wait.
            draft.compiled = self.compiled
            try:
                run_entry(draft, source.span)
            except ScoreError:
                return None
            if draft.compiled == self.compiled and not draft.commands:
                return None
            if draft.stops_all or any(command in _SILENCING for command in draft.commands):
                on_silence()
            draft.settle()
            notices = self._commit(draft, None)
            self._early.append(Step(source.text.strip(), draft.origin, draft.state))
        self._tell(notices)
        return draft.reply

    def pass_early_turn(self) -> None:
        """So `:undo` takes entries back in the order in which they were typed."""
        with self._turn, self._committing:
            step = self._early.popleft()
            if step.after is not step.before:
                self._history = self._history.with_step(step)

    def send(self, command: Command) -> None:
        with self._committing:
            self._commands_sent += 1
            if not isinstance(command, Feed):
                self._edits_sent = self._commands_sent
            if isinstance(command, Record):
                self._record = command, self._commands_sent
            self.player.send(command)

    def check(self, entry: str, is_overtaken: Callable[[], bool]) -> ScoreError | None:
        """What is wrong with an entry, without playing it or waiting for other work."""
        compiling = self._compiling._replace(is_overtaken=is_overtaken, is_preview=True)
        try:
            with suppress(OvertakenError):
                run_entry(self._draft(compiling), Source(PROMPT_NAME, entry).span)
        except ScoreError as error:
            return error
        return None

    @contextmanager
    def editing(
        self, undoable_as: str | None = None, is_overtaken: Callable[[], bool] = never
    ) -> Iterator[Draft]:
        """A draft of the set, which becomes the set unless an exception leaves the block."""
        with self._turn:
            draft = self._draft(self._compiling._replace(is_overtaken=is_overtaken))
            yield draft
            draft.settle()
            if is_overtaken():
                raise OvertakenError
            self._prepare_patterns(draft)
            # A disk may be slow, and an early entry does not wait for that either.
            for effect in draft.effects:
                effect()
            with self._committing:
                if is_overtaken():
                    raise OvertakenError
                notices = self._commit(draft, undoable_as, self._early)
        draft.reply = draft.reply._replace(notices=tuple(notice.text for notice in notices))
        self._tell(notices)

    def files_saved(self, paths: Set[Path]) -> None:
        """Compiles outside the lock, so that entries and newer saves need not wait for it."""
        compiled = self.compiled
        with self._saves_lock:
            saves = {
                name: frozenset({*self._saves.get(name, ()), *(built.files.keys() & paths)})
                for name, built in compiled.builds.items()
                if built.files.keys() & paths
            }
            self._saves.update(saves)
        fresh = {name: self._rebuilt(compiled, name, saved) for name, saved in saves.items()}
        with self.editing() as draft, self._saves_lock:
            for name, built in fresh.items():
                if self._saves.get(name) is not saves[name]:
                    continue
                del self._saves[name]
                current = draft.compiled.builds.get(name)
                if built and current and current.recipe == built.recipe:
                    draft.compiled = draft.compiled.with_new_text(name, built)
                    # An edit restarts a stopped file, but not one stopped while it was compiled.
                    if name in compiled.state.stopped and _has_new_text(current, built):
                        draft.update(stopped=draft.state.stopped - {name})

    def follow_ports(self) -> None:
        """Call it after a status: a loop that has come to another synth takes that one's names."""
        compiled = self.compiled
        if compiled.among(self.player.status) is not compiled:
            with self.editing():
                pass

    def hear(self, heard: Heard) -> bool:
        """Take in a message from the keyboard. True if it turned a knob that a pattern reads."""
        if heard.data[0] & 0xF0 != CONTROL:
            self.heard.append(heard)
            return False
        self.feeder.turn(*heard.data[1:])
        return heard.data[1] in self.compiled.knobs

    def feed(self) -> None:
        """Call this, from one thread, after each status and each turn of a knob."""
        with self._committing:
            outlook = self._outlook(self.compiled)
        for feed in self.feeder.feed(outlook):
            self.send(feed)
        self._tell([])

    def keep_time(self) -> float | None:
        """Run the cues and the scene that are due. Call it from one thread, after each status
        and again after the seconds that it returns."""
        with self._committing:
            status, state = self.player.status, self.compiled.state
            if status.commands_taken < self._edits_sent or not status.is_running:
                return None
            due = self.timetable.take_due(state, status, status.time_at(self.player.now_ns))
        for each in due:
            self._run_due(each)
        if status.is_paused or not state.has_form:
            return None
        return seconds_to_next_look(status, status.time_at(self.player.now_ns))

    def _run_due(self, due: Due) -> None:
        what, bar = due
        if isinstance(what, str):
            with self.editing() as draft:
                draft.bar = OnBar(bar)
                if draft.state.song and what in draft.state.scenes:
                    draft.go(what)
            return
        failure = None
        with self.editing(what.text.text) as draft:
            if what not in draft.state.cues:
                return
            draft.bar, draft.history = OnBar(bar), draft.history.without_cue(what)
            draft.update(cues=tuple(cue for cue in draft.state.cues if cue != what))
            draft.origin, draft.cue = draft.state, what
            failure = draft.attempt(lambda: run_cued(draft, what))
        self._on_notice(Notice(f"a cue was dropped: {failure}", True) if failure else draft.reply)

    def take(self, version: int | None) -> Take | None:
        """The text and Score behind a version that the player reports."""
        if sent := self._sent_loops.get(version or 0):
            return sent[1]
        return next((take for take in self._sent_lines if take.loop.version == version), None)

    def _draft(self, compiling: Compiling) -> Draft:
        working_folder()
        status = self._status()
        return Draft(
            self.compiled.among(status),
            self._history,
            compiling,
            status,
            self.heard.copy(),
            self.player.now_ns,
            self.feeder.knobs,
        )

    def _status(self) -> Status:
        """With the recording that was last asked for, if the player has yet to hear of it."""
        status, (record, taken_with_it) = self.player.status, self._record
        is_behind = status.commands_taken < taken_with_it
        return status._replace(recording=record.path) if is_behind else status

    def _rebuilt(self, compiled: CompiledSet, name: str, saved: frozenset[Path]) -> Build | None:
        """None if the files are as they were, or if a newer save has overtaken this one."""
        old = compiled.builds[name]
        contents = {path: contents_of(path) for path in saved if path in old.files}
        if all(same_contents(old.files[path], new) for path, new in contents.items()):
            return None
        compiling = self._compiling._replace(
            is_overtaken=lambda: self._saves.get(name) is not saved
        )
        around = compiled.surroundings(name, compiling)
        with suppress(OvertakenError):
            return build(name, old.recipe, around, {**old.files, **contents}, old.working)
        return None

    def _commit(
        self, draft: Draft, undoable_as: str | None, early: Iterable[Step] = ()
    ) -> list[Notice | ReloadNotice]:
        before, ahead = self.compiled, draft.sent_ahead
        is_a_step = draft.state is not draft.origin or bool(ahead and ahead.withdrawal.held)
        for take in draft.compiled.takes.values():
            if not take.score.is_silent:
                draft.compiled = draft.compiled.with_clock_started(take.score)
        draft.compiled = draft.compiled.without_solos_of_the_gone(before)
        if undoable_as and is_a_step:
            has_tempo_line = any(line.moves_clock for line in draft.lines)
            step = Step(undoable_as, draft.origin, draft.state, has_tempo_line, ahead)
            draft.history = draft.history.with_step(step)
        for later in early:
            draft.give_way_to(later)
            draft.compiled = draft.compiled.without_solos_of_the_gone(before)
        self._keep_for_views(draft)
        self.compiled, self._history = draft.compiled, draft.history
        self.feeder.keep_only(self._sent_loops)
        for command in commands_for(before, draft):
            self.send(self._with_bars(command) if isinstance(command, Change) else command)
        self.timetable.forget_all_but(draft.state)
        if draft.called_off:
            self.timetable.call_off(draft.called_off.cue)
        self._on_change(self.compiled)
        return list(notices_for(before, draft.compiled, draft.remarks))

    def _outlook(self, compiled: CompiledSet) -> Outlook:
        status, state = self.player.status, compiled.state
        bpm = Fraction(status.bpm) if status.is_running or not state.bpm else state.bpm
        return Outlook(status, status.time_at(self.player.now_ns), state.meter, bpm, compiled.takes)

    def _prepare_patterns(self, draft: Draft) -> None:
        """Here, as an urgent entry does not wait for this, but would for the commit."""
        outlook, old = self._outlook(draft.compiled), self.compiled.takes
        for name, take in outlook.takes.items():
            if take is not old.get(name):
                self.feeder.prepare(name, take, outlook)

    def _with_bars(self, change: Change) -> Change:
        outlook = self._outlook(self.compiled)
        loops = {
            name: self.feeder.with_bars(name, outlook.takes[name], outlook)
            if loop and name in outlook.takes
            else loop
            for name, loop in (change.loops or {}).items()
        }
        return change._replace(loops=loops) if loops else change

    def _tell(self, notices: list[Notice | ReloadNotice]) -> None:
        """With no lock held, so that whoever is told may answer with an entry."""
        for notice in notices:
            self._on_notice(notice)
        with suppress(IndexError):
            while True:
                self._on_notice(self.feeder.notices.popleft())

    def _keep_for_views(self, draft: Draft) -> None:
        """A take is needed for as long as the player may yet report it."""
        sounding = {name: loop.version or 0 for name, loop in (draft.status.loops or {}).items()}
        takes = draft.compiled.takes
        self._sent_loops = {
            version: (name, take)
            for version, (name, take) in self._sent_loops.items()
            if (name in sounding or name in takes) and version >= sounding.get(name, 0)
        } | {take.loop.version: (name, take) for name, take in takes.items()}
        lines = (*self._sent_lines, *(line.take for line in draft.lines))
        self._sent_lines = lines[-_LINES_KEPT_FOR_VIEWS:]


def _source(entry: str | Source) -> Source:
    return Source(PROMPT_NAME, entry) if isinstance(entry, str) else entry


def _has_new_text(old: Build, new: Build) -> bool:
    """An edit to something that it includes does not count."""
    return bool(
        new.working and not (old.working and old.working.take.text == new.working.take.text)
    )
