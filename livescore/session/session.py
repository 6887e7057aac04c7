"""The live set. Entries and saves come in; commands go out to the player."""

from collections import deque
from collections.abc import Callable, Iterator, Set
from contextlib import contextmanager, suppress
from pathlib import Path
from threading import Lock, RLock

from livescore.dialects.context import Options, OvertakenError, never
from livescore.player.protocol import Heard, Notice, Player
from livescore.score.errors import ScoreError
from livescore.score.source import Source
from livescore.session.changes import commands_for
from livescore.session.commands import run_entry
from livescore.session.compiled import CompiledSet, Compiling
from livescore.session.draft import Draft, Reply
from livescore.session.history import History, Step
from livescore.session.notices import ReloadNotice, notices_for
from livescore.session.state import SetState
from livescore.session.takes import Build, Take, build, contents_of, same_contents

PROMPT_NAME = "<prompt>"

_LINES_KEPT_FOR_VIEWS = 32
_MESSAGES_KEPT_FOR_CAPTURE = 4096


class Session:
    """Safe to call from several threads. Views read `compiled`, which is replaced in one step."""

    def __init__(
        self,
        player: Player,
        on_notice: Callable[[Notice | ReloadNotice], None],
        *,
        state: SetState | None = None,
        options: Options | None = None,
        seed: int = 0,
        on_paths: Callable[[Set[Path]], None] = lambda paths: None,
    ) -> None:
        self.player = player
        self.compiled = CompiledSet()
        self.heard: deque[Heard] = deque(maxlen=_MESSAGES_KEPT_FOR_CAPTURE)
        self._on_notice = on_notice
        self._on_paths = on_paths
        self._compiling = Compiling(options or Options(), seed)
        self._history = History()
        self._lock = RLock()
        # For each loop, the files saved since its last build. A newer save replaces the set.
        self._saves: dict[str, frozenset[Path]] = {}
        self._saves_lock = Lock()
        self._sent_loops: dict[int, tuple[str, Take]] = {}
        self._sent_lines: tuple[Take, ...] = ()
        if state:
            with self.editing() as draft:
                draft.compiled = CompiledSet(state, configured_routes=state.routes)

    def evaluate(self, entry: str | Source, is_overtaken: Callable[[], bool] = never) -> Reply:
        """All of the entry takes effect, or it raises and none of it does."""
        source = Source(PROMPT_NAME, entry) if isinstance(entry, str) else entry
        with self.editing(source.text.strip(), is_overtaken) as draft:
            run_entry(draft, source.span)
        return draft.reply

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
        with self._lock:
            draft = self._draft(self._compiling._replace(is_overtaken=is_overtaken))
            yield draft
            draft.settle()
            if is_overtaken():
                raise OvertakenError
            self._commit(draft, undoable_as)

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

    def take(self, version: int | None) -> Take | None:
        """The text and Score behind a version that the player reports."""
        if sent := self._sent_loops.get(version or 0):
            return sent[1]
        return next((take for take in self._sent_lines if take.loop.version == version), None)

    def _draft(self, compiling: Compiling) -> Draft:
        return Draft(self.compiled, self._history, compiling, self.player.status, self.heard.copy())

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

    def _commit(self, draft: Draft, undoable_as: str | None) -> None:
        for effect in draft.effects:
            effect()
        before, is_a_step = self.compiled, draft.state is not draft.origin
        for take in draft.compiled.takes.values():
            if not take.score.is_silent:
                draft.compiled = draft.compiled.with_clock_started(take.score)
        draft.compiled = draft.compiled.without_solos_of_the_gone(before)
        if undoable_as and is_a_step:
            draft.history = draft.history.with_step(Step(undoable_as, draft.origin, draft.state))
        self._keep_for_views(draft)
        self.compiled, self._history = draft.compiled, draft.history
        for command in commands_for(before, draft):
            self.player.send(command)
        self._on_paths(self.compiled.paths)
        for notice in notices_for(before, draft.compiled, draft.remarks):
            self._on_notice(notice)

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


def _has_new_text(old: Build, new: Build) -> bool:
    """An edit to something that it includes does not count."""
    return bool(
        new.working and not (old.working and old.working.take.text == new.working.take.text)
    )
