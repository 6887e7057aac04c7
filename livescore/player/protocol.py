"""Everything that passes between a session and its player: plain data, and nothing else.

Times are ticks on the one clock, or nanoseconds of `time.perf_counter_ns`, which both
processes share.
"""

from collections.abc import Mapping
from fractions import Fraction
from types import MappingProxyType
from typing import Literal, NamedTuple, Protocol, TypeAlias

from livescore.player.clock import TOO_LATE_NS
from livescore.player.encoding import Encoded, EncodedBar
from livescore.score.endless import ClockBar, clock_bar
from livescore.score.meter import COMMON_TIME, Meter
from livescore.score.time import BEAT, WHOLE_NOTE, Ticks

BUILTIN_PORT = "builtin"
SCREEN_PORT = "screen"


class OnBar(NamedTuple):
    """The start of this bar of the clock, counted from 0. If that has gone by, the next one's."""

    number: int


# When a change lands: a word, or the next multiple of so many ticks. A new loop that lands "now"
# comes in as if it had begun at the last bar line.
Quantum: TypeAlias = Literal["bar", "loop", "now"] | Ticks


class PortSettings(NamedTuple):
    # How much later than the clock this port's notes and pulses leave. May be negative.
    latency_ms: float = 0
    clock_out: bool = False
    bend_range: int = 2
    # Channels that may be borrowed to keep microtonal chords in tune.
    spare_channels: tuple[int, ...] = ()
    # It is a five-pin cable, so ramps are thinned to what that can carry.
    din: bool = False
    # How much sooner than their time banks and programs leave, for a synth that is slow to change.
    program_lead_ms: float = 0


class Settings(NamedTuple):
    """How a player starts. A port is named by an alias, or by any unique part of its name."""

    port: str | None = None
    aliases: Mapping[str, str] = MappingProxyType({})
    ports: Mapping[str, PortSettings] = MappingProxyType({})
    # Send clock to every port in use.
    clock_out: bool = False
    clock_in: str | None = None
    link: bool = False
    input_port: str | None = None
    # Nothing starts after this many bars; the status is then `finished`.
    bars: int | None = None
    realtime: bool = True
    too_late_ns: int = TOO_LATE_NS


class Loop(NamedTuple):
    """`version` comes back in the Status, so that a view knows which text is sounding."""

    version: int
    encoded: Encoded
    seed: int = 0
    # Its inner tempo and meter changes drive the clock, and its request for clock out is met.
    conducts: bool = False
    # What its endless tracks play until a Feed brings more.
    bars: tuple[EncodedBar, ...] = ()


def track_names(loop: str, track: str) -> tuple[str, ...]:
    """What a track of a loop answers to, the most exact first. A bare number is a loop's."""
    return (f"{loop}.{track}", loop) if track.isdigit() else (f"{loop}.{track}", track, loop)


class Mix(NamedTuple):
    muted: frozenset[str] = frozenset()
    soloed: frozenset[str] = frozenset()

    def is_audible(self, loop: str, track: str) -> bool:
        names = track_names(loop, track)
        return self.muted.isdisjoint(names) and not (self.soloed and self.soloed.isdisjoint(names))


class Route(NamedTuple):
    port: str
    channel: int | None = None


class Swing(NamedTuple):
    """The share of each pair of steps that the first one takes. It moves notes, not clock."""

    share: Fraction = Fraction(1, 2)
    step: Ticks = BEAT // 4


class Change(NamedTuple):
    """Edits that land together. What is None stays as it is; a loop that is None stops."""

    quantum: Quantum | OnBar = "bar"
    loops: Mapping[str, Loop | None] | None = None
    # The tempo at a conductor's opening; its inner changes are in proportion to it.
    bpm: Fraction | None = None
    # How long the tempo takes to get there.
    ramp: Ticks = 0
    meter: Meter | None = None
    mix: Mix | None = None
    swing: Swing | None = None
    routes: Mapping[str, Route] | None = None
    # Its loops begin from the top, as in a new scene, and do not keep their places.
    restarts: bool = False


class Feed(NamedTuple):
    """Bars for endless tracks, by the version of their loop, in place of any that it has."""

    bars: Mapping[int, tuple[EncodedBar, ...]]


class PlayOnce(NamedTuple):
    """At once if nothing plays, else after the line before, else on the next beat."""

    line: Loop
    # Becomes the clock's tempo as the line starts. If the line conducts, its last tempo stays.
    bpm: Fraction | None = None
    # It starts there, whatever other lines are playing.
    bar: OnBar | None = None


class UsePort(NamedTuple):
    """Make this the port of all that has no route. None is the one that it began with."""

    port: str | None


class ChoosePort(NamedTuple):
    """The answer to a PortChoice: from now on `wanted` means `port`."""

    wanted: str
    port: str


class SetLatency(NamedTuple):
    """None is the latency that the configuration gives."""

    port: str
    latency_ms: float | None


class Nudge(NamedTuple):
    """Move the clock later, or earlier if negative, against whatever it plays along with."""

    ms: float


class Thru(NamedTuple):
    """Play what comes in from the keyboard on a port. None ends it."""

    port: str | None
    channel: int | None = None
    # The knobs and pads that do not pass: a kind of message, a number, and a channel or any.
    kept: frozenset[tuple[int, int, int | None]] = frozenset()


class Record(NamedTuple):
    """Record to a MIDI file, replacing it. None ends the recording."""

    path: str | None


# "cancel" drops the lines that play once; "hush" the loops too; "panic" also resets channels.
Action: TypeAlias = Literal["cancel", "hush", "panic", "pause", "resume"]


class Later(NamedTuple):
    """Hold back a command that has no way of its own to name a bar."""

    bar: OnBar
    command: "Command"


class Withdraw(NamedTuple):
    """Call off what is waiting for its bar: lines, by their versions, and commands held back."""

    lines: frozenset[int]
    held: tuple[Later, ...]


Command: TypeAlias = (
    Change
    | Feed
    | PlayOnce
    | UsePort
    | ChoosePort
    | SetLatency
    | Nudge
    | Thru
    | Record
    | Later
    | Withdraw
    | Action
)


class Playing(NamedTuple):
    """A loop or a line. `version` is None until it first sounds."""

    version: int | None
    # Where its first pass began: its place in a cycle is (now - start) % the cycle's length.
    start: Ticks
    is_pending: bool = False
    # Where the first pass of the last version that is pending will have begun.
    next_start: Ticks | None = None


class PortStatus(NamedTuple):
    name: str
    state: Literal["open", "waiting", "lost", "ambiguous"]
    latency_ms: float = 0
    clock_out: bool = False


class PortChoice(NamedTuple):
    """A name that fits several ports. It is empty if none was given and there are several."""

    wanted: str
    # Each is a name that will mean the same port next time.
    candidates: tuple[str, ...]
    is_input: bool = False


class Status(NamedTuple):
    """Sent when any of it changes, not as time passes: `time_at` works out the present."""

    is_running: bool = False
    is_paused: bool = False
    bpm: float = 120
    anchor_time: Ticks = 0
    anchor_ns: int = 0
    # Bar number `first_bar`, counted from 1, begins at the meter's start.
    meter: Meter = COMMON_TIME
    first_bar: int = 1
    loops: Mapping[str, Playing] | None = None
    # While a track is endless, the bar that is playing, from 0: each new one asks for a Feed.
    feeding_bar: int | None = None
    # Tells one player from the next, which has none of the bars that the first was fed.
    born_ns: int = 0
    # Those that sound, then the first few of those that wait.
    lines: tuple[Playing, ...] = ()
    # Those in use, the default one first.
    ports: tuple[PortStatus, ...] = ()
    available_ports: tuple[str, ...] = ()
    # The question that is open, until a ChoosePort answers it.
    choice: PortChoice | None = None
    sync: Literal["internal", "clock in", "link"] = "internal"
    peers: int = 0
    recording: str | None = None
    # How many commands it has taken in, so that an old status is not mistaken for an answer.
    commands_taken: int = 0
    # No loop, line or note is left to play.
    is_idle: bool = True
    # `Settings.bars` have gone by and their last note has ended.
    is_finished: bool = False

    def time_at(self, now_ns: int) -> Ticks:
        if not self.is_running or self.is_paused:
            return self.anchor_time
        return self.anchor_time + round((now_ns - self.anchor_ns) * self.bpm * BEAT / 60e9)

    def bar_at(self, time: Ticks) -> ClockBar:
        return clock_bar(self.meter, self.first_bar - 1, time)

    def bar_and_beat(self, time: Ticks) -> tuple[int, int]:
        bars, rest = divmod(max(0, time - self.meter.start), self.meter.bar)
        return self.first_bar + bars, rest * self.meter.unit // WHOLE_NOTE + 1


class Notice(NamedTuple):
    """One line for the musician."""

    text: str
    is_problem: bool = False


class Heard(NamedTuple):
    """A channel message from the input port. `time` is None while the clock stands still."""

    data: bytes
    at_ns: int
    time: Ticks | None


class Shown(NamedTuple):
    """A note-on that went to the screen port."""

    data: bytes
    time: Ticks


Report: TypeAlias = Status | Notice | Heard | Shown


class Player(Protocol):
    """What a session needs of a player, real or simulated."""

    @property
    def status(self) -> Status: ...

    @property
    def now_ns(self) -> int: ...

    def send(self, command: Command) -> None:
        """Never blocks, and may be called from any thread."""
