"""What every MIDI system offers. All of it is called from one thread, which may wait."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from typing import NamedTuple

from livescore.player.ports.devices import Input, Output, PortList
from livescore.score.errors import LivescoreError


class DownError(LivescoreError):
    """A system is not there, or no longer."""

    def __init__(self, lack: str, remedy: str) -> None:
        super().__init__(f"{lack}; {remedy}")
        self.lack, self.remedy = lack, remedy


class Hooks(NamedTuple):
    """How a system reaches the rest of the player, from any thread."""

    # Run this on the systems' thread.
    defer: Callable[[Callable[[], None]], None] = lambda job: job()
    # An input has a message.
    wake: Callable[[], None] = lambda: None
    # Ports or connections have changed.
    ask_for_scan: Callable[[], None] = lambda: None


class MidiSystem(ABC):
    """Making one raises DownError, unless the system is up."""

    name: str
    # It has failed in a way that only a new process mends.
    is_beyond_repair = False

    def __init__(self, hooks: Hooks, *, lists_inputs: bool) -> None:
        self._hooks = hooks
        self._lists_inputs = lists_inputs

    @staticmethod
    def may_have_come_up() -> bool:
        return True

    @abstractmethod
    def scan(self) -> PortList:
        """It also checks the open connections. Raises DownError if the system has gone."""

    def bridges(self) -> Mapping[str, str]:
        """The ports that only pass on to another system, each with words that say whose it is."""
        return {}

    @abstractmethod
    def open_output(self, name: str) -> Output: ...

    @abstractmethod
    def open_input(self, name: str) -> Input: ...

    @abstractmethod
    def open_virtual(self) -> Output: ...

    @abstractmethod
    def close(self) -> None: ...
