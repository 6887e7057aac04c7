"""Tells when a file has been saved, and not before its editor has finished with it."""

import os
import sys
from collections.abc import Callable, Set
from contextlib import suppress
from pathlib import Path
from threading import Condition, Thread
from time import monotonic
from typing import TYPE_CHECKING
from unicodedata import normalize

from livescore.config.folders import working_folder
from livescore.files import Stamp, real_path, stamp_of

if TYPE_CHECKING:
    from watchdog.events import FileSystemEvent
    from watchdog.observers.api import BaseObserver, ObservedWatch

_QUIET_SECONDS = 0.1
_POLL_SECONDS = 1.0
# Only Linux reports a close. There, waiting for quiet is for a writer that never closes, and a
# bare "created" is a rename from another folder.
_REPORTS_CLOSE = sys.platform == "linux"
_SECONDS_TO_WAIT_AFTER = {
    "closed": 0,
    "moved here": 0,
    "created": 0.02 if _REPORTS_CLOSE else _QUIET_SECONDS,
    "modified": 1.0 if _REPORTS_CLOSE else _QUIET_SECONDS,
    "deleted": 0.3,
    "moved": 0.3,
}


class Watcher:
    """Calls `on_saved` on a new thread each time, so that a newer save can overtake a slow one."""

    def __init__(self, on_saved: Callable[[Set[Path]], None]) -> None:
        self._on_saved = on_saved
        self._changed = Condition()
        self._stamps: dict[Path, Stamp | None] = {}
        self._due: dict[Path, float] = {}
        # Files seen empty: their writer opens them more than once, so a close proves nothing.
        self._piecemeal: set[Path] = set()
        # By a name in folded case: each watched path that it may be, with that path's own name.
        self._paths_by_name: dict[str, set[tuple[Path, str]]] = {}
        self._watches: dict[tuple[Path, int], ObservedWatch] = {}
        self._thread: Thread | None = None
        self._is_closed = False

    def watch(self, paths: Set[Path]) -> None:
        """Watch these, and no others."""
        with self._changed:
            if paths == self._stamps.keys():
                return
            # A new one is looked at once, in case it was saved while it was being compiled.
            soon = dict.fromkeys(paths - self._stamps.keys(), monotonic() + _QUIET_SECONDS)
            self._due = {path: due for path, due in (self._due | soon).items() if path in paths}
            self._stamps = {path: self._stamps.get(path) for path in paths}
            if not self._thread:
                self._thread = Thread(target=self._run, name="watcher", daemon=True)
                self._thread.start()
            self._changed.notify()

    def close(self) -> None:
        with self._changed:
            self._is_closed = True
            self._changed.notify()
        if self._thread:
            self._thread.join()

    def dispatch(self, event: "FileSystemEvent") -> None:
        """Called by watchdog, on its own thread."""
        self._note(event.src_path, event.event_type)
        self._note(event.dest_path, "moved here")

    def _note(self, name: str | bytes, happening: str) -> None:
        if happening not in _SECONDS_TO_WAIT_AFTER:
            return
        with self._changed:
            name = os.fsdecode(name)
            for path, own_name in self._paths_by_name.get(_folded(name), ()):
                # Where case matters, a name that differs only in that is another file.
                if name != own_name and stamp_of(Path(name)) != stamp_of(path):
                    continue
                wait = _SECONDS_TO_WAIT_AFTER[happening]
                if happening == "closed" and (path in self._piecemeal or _is_empty(path)):
                    self._piecemeal.add(path)
                    wait = 3 * _QUIET_SECONDS if _is_empty(path) else _QUIET_SECONDS
                self._due[path] = monotonic() + wait
                self._changed.notify()

    def _run(self) -> None:
        from watchdog.observers import Observer

        observer = Observer()
        observer.start()
        while not self._is_closed:
            working_folder()
            if saved := self._take_due():
                Thread(target=self._on_saved, args=(saved,), name="reload", daemon=True).start()
            self._follow_folders(observer)
            with self._changed:
                self._poll()
                if not self._is_closed:
                    wake = min([monotonic() + _POLL_SECONDS, *self._due.values()])
                    self._changed.wait(wake - monotonic())
        observer.stop()

    def _take_due(self) -> set[Path]:
        with self._changed:
            saved = {path for path, due in self._due.items() if due <= monotonic()}
            for path in saved:
                del self._due[path]
                self._piecemeal.discard(path)
                if path in self._stamps:
                    self._stamps[path] = stamp_of(path)
            return saved

    def _poll(self) -> None:
        """Catch what no event reports: network shares, lost events, folders that come and go."""
        for path, stamp in self._stamps.items():
            if path not in self._due and stamp_of(path) != stamp:
                self._due[path] = monotonic() + _QUIET_SECONDS

    def _follow_folders(self, observer: "BaseObserver") -> None:
        """Folders are watched, not files, since many editors save by replacing the file."""
        folders = set()
        with self._changed:
            self._paths_by_name = {}
            for path in self._stamps:
                for name in _names_of(path):
                    self._paths_by_name.setdefault(_folded(name), set()).add((path, name))
                    folders.add(Path(name).parent)
        wanted = {(folder, stamp.identity) for folder in folders if (stamp := stamp_of(folder))}
        # Not under our lock: watchdog holds its own while it calls `dispatch`.
        for gone in self._watches.keys() - wanted:
            with suppress(KeyError, OSError):
                observer.unschedule(self._watches.pop(gone))
        for new in wanted - self._watches.keys():
            with suppress(OSError):
                folder = str(_as_on_disk(new[0]))
                self._watches[new] = observer.schedule(self, folder, event_filter=_changes())  # type: ignore[arg-type]


def _changes() -> list[type["FileSystemEvent"]]:
    """Without the openings, which include our own, and would take turns from the compile."""
    from watchdog import events

    return [
        events.FileClosedEvent,
        events.FileCreatedEvent,
        events.FileDeletedEvent,
        events.FileModifiedEvent,
        events.FileMovedEvent,
    ]


def _folded(name: str) -> str:
    return normalize("NFC", name).casefold()


def _as_on_disk(path: Path) -> Path:
    """macOS reports events under a folder's own spelling, and watchdog looks for the one given."""
    if path.parent == path:
        return path
    parent = _as_on_disk(path.parent)
    with suppress(OSError):
        alike = [each for each in parent.iterdir() if _folded(each.name) == _folded(path.name)]
        if len(alike) == 1:
            return alike[0]
    return parent / path.name


def _names_of(path: Path) -> set[str]:
    """A link can change, and so can what it points to."""
    path = working_folder() / path
    try:
        return {str(path.parent.resolve() / path.name), str(real_path(path))}
    except (OSError, RuntimeError, ValueError):
        return set()


def _is_empty(path: Path) -> bool:
    stamp = stamp_of(path)
    return stamp is not None and stamp.size == 0
