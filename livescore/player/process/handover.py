"""What the client remembers, so that a new player can carry on from one that died."""

from collections import deque
from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

from livescore.player.ports.devices import VIRTUAL_PORT
from livescore.player.protocol import (
    Change,
    ChoosePort,
    Command,
    Loop,
    SetLatency,
    Settings,
    Status,
    Thru,
)
from livescore.score.time import Ticks


class Handover(NamedTuple):
    status: Status
    # The mix, swing, routes and latencies.
    setup: tuple[Command, ...]
    # Each loop that was sounding, with its start.
    loops: Mapping[str, tuple[Loop, Ticks]]
    pending: Change


class Startup(NamedTuple):
    """The first thing that a player reads."""

    settings: Settings
    ledger: Path
    handover: Handover | None = None


class PlayerLog:
    """Follows the commands and the statuses, and keeps only what still matters."""

    def __init__(self) -> None:
        # Sent, but not yet counted in a status.
        self.untaken: deque[Command] = deque()
        self._status = Status()
        self._setup: dict[str, Command] = {}
        # The versions of each loop that may be sounding or still to come, the newest last.
        self._versions: dict[str, list[Loop | None]] = {}

    def see(self, status: Status) -> None:
        for _ in range(status.commands_taken - self._status.commands_taken):
            self._learn(self.untaken.popleft())
        self._status = status
        playing = status.loops or {}
        self._versions = {
            name: versions if playing[name].is_pending else versions[-1:]
            for name, versions in self._versions.items()
            if name in playing
        }

    def drop_untaken(self) -> None:
        """One of them may be what kills the player."""
        taken = self._status.commands_taken + len(self.untaken)
        self._status = self._status._replace(commands_taken=taken)
        self.untaken.clear()

    def settings(self, original: Settings) -> Settings:
        """With the port that was the default, to be waited for if need be."""
        names = [port.name for port in self._status.ports]
        if not names or (names[1:2] == [VIRTUAL_PORT] and not original.port):
            return original
        return original._replace(port=names[0])

    def handover(self) -> Handover:
        loops, pending = {}, {}
        for name, playing in (self._status.loops or {}).items():
            for loop in self._versions[name]:
                if loop and loop.version == playing.version:
                    loops[name] = loop, playing.start
            if playing.is_pending:
                pending[name] = self._versions[name][-1]
        return Handover(self._status, tuple(self._setup.values()), loops, Change("bar", pending))

    def _learn(self, command: Command) -> None:
        match command:
            case Change(loops=loops, mix=mix, swing=swing, routes=routes):
                for name, loop in (loops or {}).items():
                    self._versions.setdefault(name, []).append(loop)
                if mix is not None:
                    self._setup["mix"] = Change("now", mix=mix)
                if swing is not None:
                    self._setup["swing"] = Change("now", swing=swing)
                if routes is not None:
                    self._setup["routes"] = Change("now", routes=routes)
            case Thru():
                self._setup["thru"] = command
            case ChoosePort(wanted, port) if wanted:
                self._setup[f"choice of {port}"] = command
            case SetLatency(port):
                self._setup[f"latency of {port}"] = command
