"""What one Adagio command inherits from those before it."""

from collections.abc import Mapping
from fractions import Fraction
from operator import attrgetter
from types import MappingProxyType
from typing import NamedTuple

from livescore.dialects.adagio.beats import BeatMap, ClockChange, Grains, grains
from livescore.dialects.adagio.controls import MessageMacro
from livescore.dialects.adagio.parser import VELOCITY_OF_DYNAMIC, Duration
from livescore.score.pitch import pitch_name

_DEFAULT_TEMPO = Fraction(100)
_DYNAMIC_OF_VELOCITY = {velocity: mark.lower() for mark, velocity in VELOCITY_OF_DYNAMIC.items()}


class Assignment(NamedTuple):
    """A `!SETI`, or with an index a `!SETV`."""

    time: Grains
    name: str
    element: int | None
    value: int

    def __str__(self) -> str:
        if self.element is None:
            return f"!SETI {self.name} {self.value}"
        return f"!SETV {self.name} {self.element} {self.value}"


class State(NamedTuple):
    pitch: int = 60
    duration: Duration = Duration(1, 1, 0, "Q")
    articulation: int = 100
    loudness: int = 127
    voice: int = 1
    tempo: Fraction = _DEFAULT_TEMPO
    rate: int = 100
    unit_ms: int = 10
    macros: Mapping[str, MessageMacro] = MappingProxyType({})
    assignments: tuple[Assignment, ...] = ()
    cursor: Grains = 0
    # Where T counts from: the last !TEMPO or !RATE.
    origin: Grains = 0
    # The tempo of the beats before any !CLOCK, once a note or a !CLOCK has settled it.
    opening_bpm: Fraction | None = None
    clocks: tuple[ClockChange, ...] = ()
    has_ended: bool = False

    @property
    def beat_map(self) -> BeatMap:
        return BeatMap(self.opening_bpm or self.tempo * self.rate / 100, self.clocks)

    def following(self, bpm: Fraction, beat_map: BeatMap) -> "State":
        """At the same beat of `beat_map`, but as if the tempo had always been `bpm`."""
        return rewound(self)._replace(
            tempo=bpm,
            opening_bpm=bpm,
            cursor=grains(beat_map.tick(self.cursor), bpm),
            origin=grains(beat_map.tick(self.origin), bpm),
        )


def rewound(state: State) -> State:
    """At time 0, with each variable holding the value that it came to."""
    in_time = sorted(state.assignments, key=attrgetter("time"))
    latest = {(each.name, each.element): each._replace(time=0) for each in in_time}
    return state._replace(
        assignments=tuple(latest.values()),
        cursor=0,
        origin=0,
        opening_bpm=None,
        clocks=(),
        has_ended=False,
    )


def described(state: State) -> str:
    return " ".join([_attributes(state), *_time_scales(state)])


def restated(state: State) -> str:
    tempo = [f"!TEMPO {max(1, round(state.tempo))}"] if state.tempo != _DEFAULT_TEMPO else []
    macros = [f"!DEF {name} {macro.text}" for name, macro in state.macros.items()]
    variables = map(str, rewound(state).assignments)
    rest = f"R {_attributes(state)} N0"
    return "\n".join([*tempo, *_time_scales(state), *macros, *variables, rest])


def names_in(state: State) -> Mapping[str, str]:
    return {f"~{name}": f"send {macro.text}" for name, macro in state.macros.items()}


def _attributes(state: State) -> str:
    """The inherited attributes, as a note command would give them."""
    name = pitch_name(state.pitch).replace("#", "S").replace("b", "F")
    pitch = name if state.pitch >= 12 else f"P{state.pitch}"
    loudness = _DYNAMIC_OF_VELOCITY.get(state.loudness, state.loudness)
    return f"{pitch} {state.duration.text} #{state.articulation} L{loudness} V{state.voice}"


def _time_scales(state: State) -> list[str]:
    """The commands for a rate and a time unit that are not the usual ones."""
    rate = [f"!RATE {state.rate}"] if state.rate != 100 else []
    return [*rate, "!MSEC"] if state.unit_ms == 1 else rate
