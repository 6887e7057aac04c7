"""Changes that are waiting for their bar line."""

from collections.abc import Iterator, Mapping

from livescore.player.clock import NEVER
from livescore.player.protocol import Change, Loop, Route
from livescore.score.time import Ticks


class Pending:
    """In the order that they were asked for."""

    def __init__(self) -> None:
        self._entries: list[tuple[Ticks, Change]] = []

    @property
    def next_time(self) -> Ticks:
        return min((time for time, _ in self._entries), default=NEVER)

    def loops(self) -> Iterator[tuple[str, Loop | None, Ticks]]:
        for time, change in self._entries:
            for name, loop in (change.loops or {}).items():
                yield name, loop, time

    def changes(self) -> list[tuple[Ticks, Change]]:
        return self._entries

    def routes(self) -> Iterator[Mapping[str, Route]]:
        return (change.routes for _, change in self._entries if change.routes)

    def add(self, change: Change, time: Ticks) -> None:
        """An older change that lands no sooner must not undo this one."""
        entries = ((at, _without(old, change) if at >= time else old) for at, old in self._entries)
        self._entries = [entry for entry in entries if not _is_empty(entry[1])]
        self._entries.append((time, change))

    def move_bar_line(self, time: Ticks) -> None:
        entries, self._entries = self._entries, []
        for at, change in entries:
            self.add(change, time if change.quantum == "bar" else at)

    def drop_loops(self) -> None:
        self._entries = [(time, change._replace(loops=None)) for time, change in self._entries]

    def take_due(self, time: Ticks) -> list[tuple[Ticks, Change]]:
        due = [entry for entry in self._entries if entry[0] <= time]
        self._entries = [entry for entry in self._entries if entry[0] > time]
        return due


def _is_empty(change: Change) -> bool:
    settings = (change.bpm, change.meter, change.mix, change.swing, change.routes)
    return not change.loops and all(setting is None for setting in settings)


def _without(old: Change, new: Change) -> Change:
    renewed = new.loops or {}
    return old._replace(
        loops={name: loop for name, loop in (old.loops or {}).items() if name not in renewed},
        bpm=old.bpm if new.bpm is None else None,
        meter=old.meter if new.meter is None else None,
        mix=old.mix if new.mix is None else None,
        swing=old.swing if new.swing is None else None,
        routes=old.routes if new.routes is None else None,
    )
