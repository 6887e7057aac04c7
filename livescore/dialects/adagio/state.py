"""What one Adagio command inherits from those before it."""

from collections.abc import Mapping
from fractions import Fraction
from operator import attrgetter
from types import MappingProxyType
from typing import NamedTuple

from livescore.dialects.adagio.attributes import VELOCITY_OF_DYNAMIC, Duration
from livescore.dialects.adagio.beats import BeatMap, Clock, Grains, grains
from livescore.dialects.adagio.controls import Macro

_DEFAULT_TEMPO = Fraction(100)
_PITCH_NAMES = ("C", "CS", "D", "EF", "E", "F", "FS", "G", "AF", "A", "BF", "B")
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
    macros: Mapping[str, Macro] = MappingProxyType({})
    assignments: tuple[Assignment, ...] = ()
    cursor: Grains = 0
    # Where T counts from: the last !TEMPO or !RATE.
    origin: Grains = 0
    # The tempo of the beats before any !CLOCK, once a note or a !CLOCK has settled it.
    opening_bpm: Fraction | None = None
    clocks: tuple[Clock, ...] = ()
    has_ended: bool = False

    @property
    def beat_map(self) -> BeatMap:
        return BeatMap(self.opening_bpm or self.tempo * self.rate / 100, self.clocks)

    def rewound(self) -> "State":
        """At time 0, with each variable holding the value that it came to."""
        in_time = sorted(self.assignments, key=attrgetter("time"))
        latest = {(each.name, each.element): each._replace(time=0) for each in in_time}
        return self._replace(
            assignments=tuple(latest.values()),
            cursor=0,
            origin=0,
            opening_bpm=None,
            clocks=(),
            has_ended=False,
        )

    def following(self, bpm: Fraction, beat_map: BeatMap) -> "State":
        """At the same beat of `beat_map`, but as if the tempo had always been `bpm`."""
        return self.rewound()._replace(
            tempo=bpm,
            opening_bpm=bpm,
            cursor=grains(beat_map.tick(self.cursor), bpm),
            origin=grains(beat_map.tick(self.origin), bpm),
        )

    def attributes(self) -> str:
        """The inherited attributes, as a note command would give them."""
        octave, step = divmod(self.pitch, 12)
        pitch = f"{_PITCH_NAMES[step]}{octave - 1}" if octave else f"P{self.pitch}"
        loudness = _DYNAMIC_OF_VELOCITY.get(self.loudness, self.loudness)
        return f"{pitch} {self.duration.text} #{self.articulation} L{loudness} V{self.voice}"

    def time_scales(self) -> list[str]:
        """The commands for a rate and a time unit that are not the usual ones."""
        rate = [f"!RATE {self.rate}"] if self.rate != 100 else []
        return [*rate, "!MSEC"] if self.unit_ms == 1 else rate

    def as_text(self) -> str:
        tempo = [f"!TEMPO {max(1, round(self.tempo))}"] if self.tempo != _DEFAULT_TEMPO else []
        macros = [f"!DEF {name} {macro.text}" for name, macro in self.macros.items()]
        variables = map(str, self.rewound().assignments)
        rest = f"R {self.attributes()} N0"
        return "\n".join([*tempo, *self.time_scales(), *macros, *variables, rest])
