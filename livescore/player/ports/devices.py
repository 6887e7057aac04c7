"""What the engine needs of the outside world, real or simulated."""

from typing import NamedTuple, Protocol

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


class Parcel(NamedTuple):
    """A message on its way. `at_ns` is its moment on the clock, before any latency offset."""

    at_ns: int
    time: Ticks
    data: bytes
    # The true pitch of a note-on, for an output that needs no bend to play it.
    microtone: float | None = None


class Output(Protocol):
    longest_message: int
    plays_microtones: bool

    def send(self, parcel: Parcel, due_ns: int) -> None:
        """At `due_ns`, which is a moment away at most. Raises LivescoreError if it has gone."""

    def close(self, *, drains: bool = False) -> None:
        """If it `drains`, it takes the time to deliver all that it has been sent."""


class Input(Protocol):
    def receive(self) -> list[tuple[bytes, int]]:
        """What has arrived since the last call, each with its nanosecond."""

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

    def open_output(self, name: str) -> Output: ...

    def open_input(self, name: str) -> Input: ...

    def open_virtual(self) -> Output: ...

    def open_speaker(self, *, waits: bool) -> Output: ...

    def join_link(self, bpm: float) -> LinkSession: ...
