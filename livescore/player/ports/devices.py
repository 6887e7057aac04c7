"""What the engine needs of the outside world, real or simulated."""

from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Mapping
from types import MappingProxyType
from typing import NamedTuple, Protocol

from livescore.player.clock import NEVER
from livescore.score.errors import LivescoreError
from livescore.score.time import Ticks

VIRTUAL_PORT = "livescore"


class StillOpeningError(LivescoreError):
    """Ask again at the next scan."""


class PortList(NamedTuple):
    outputs: tuple[str, ...] = ()
    inputs: tuple[str, ...] = ()
    # What to do about it, if no MIDI system is up.
    advice: str | None = None
    # The outputs that a system has even when nothing is plugged in.
    standing: frozenset[str] = frozenset()
    # Names that are not listed, such as a bridge's, each with the port that it stands for.
    other_output_names: Mapping[str, str] = MappingProxyType({})
    other_input_names: Mapping[str, str] = MappingProxyType({})


class Parcel(NamedTuple):
    """A message on its way. `at_ns` is its moment on the clock, before any latency offset."""

    at_ns: int
    time: Ticks
    data: bytes
    # The true pitch of a note-on, for an output that needs no bend to play it.
    microtone: float | None = None


class Output(ABC):
    longest_message = NEVER
    # How many bytes of sysex may be on their way at once, before the system drops some.
    sysex_buffer: int | None = None
    plays_microtones = False
    # An output that times its own messages needs them this much before they are due.
    ahead_ns = 0
    # It takes no timestamp, so the player has to be awake on the deadline.
    is_sent_by_hand = False
    # No other program can have the device while this is open.
    is_exclusive = False
    # A scan clears it, on finding that the connection has been cut.
    is_connected = True
    # When it wants `send_waiting` called.
    next_due_ns = NEVER

    @abstractmethod
    def send(self, parcel: Parcel, due_ns: int) -> None:
        """Raises LivescoreError if the device has gone."""

    def send_waiting(self, now_ns: int) -> None:
        """Nothing waits in most outputs."""
        return

    @abstractmethod
    def close(self, *, drains: bool = False) -> None:
        """If it `drains`, it takes the time to deliver all that it has been sent."""


class Input(ABC):
    is_connected = True

    def __init__(self) -> None:
        # Each message with its nanosecond, which may be just ahead. Another thread appends.
        self.arrivals: deque[tuple[bytes, int]] = deque()

    @abstractmethod
    def close(self) -> None: ...


class LinkSession(Protocol):
    """As much of `aalink.Link` as is used here."""

    tempo: float
    quantum: float
    playing: bool
    enabled: bool

    @property
    def beat(self) -> float: ...

    @property
    def num_peers(self) -> int: ...

    def request_beat(self, beat: float) -> None: ...


class Devices(Protocol):
    """Whatever cannot be opened raises LivescoreError, with the reason."""

    def scan(self) -> PortList: ...

    def open_output(self, name: str, *, waits: bool) -> Output:
        """The virtual port and the built-in synth too. Unless it `waits`, it may not be ready."""

    def open_input(self, name: str, *, waits: bool) -> Input: ...

    def join_link(self, bpm: float) -> LinkSession: ...
