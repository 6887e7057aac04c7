"""Transforms of a note's pitch and expression. Those of pitch pass drums by."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from itertools import pairwise
from typing import NamedTuple

from livescore.patterns.pattern import (
    Chance,
    Fragment,
    Kind,
    Pattern,
    PatternError,
    Query,
    Time,
    Value,
    combined,
    mapped,
    meetings,
    stack,
    with_controls_of,
)
from livescore.patterns.rhythm import below, nearest
from livescore.patterns.signals import bounded
from livescore.patterns.time import sliced
from livescore.score.midi import DRUM_CHANNEL
from livescore.score.pitch import MAJOR_SCALE


def _mode(scale: tuple[int, ...], degree: int) -> tuple[int, ...]:
    return tuple(sorted((step - scale[degree]) % 12 for step in scale))


_MODES = ("ionian", "dorian", "phrygian", "lydian", "mixolydian", "aeolian", "locrian")
_PENTATONIC = (0, 2, 4, 7, 9)
_HARMONIC = (0, 2, 3, 5, 7, 8, 11)
_MELODIC = (0, 2, 3, 5, 7, 9, 11)
SCALES = {
    "major": MAJOR_SCALE,
    "minor": _mode(MAJOR_SCALE, 5),
    **{name: _mode(MAJOR_SCALE, degree) for degree, name in enumerate(_MODES)},
    "harmonic:minor": _HARMONIC,
    "harmonic:major": (0, 2, 4, 5, 7, 8, 11),
    "melodic:minor": _MELODIC,
    "phrygian:dominant": _mode(_HARMONIC, 4),
    "lydian:dominant": _mode(_MELODIC, 3),
    "altered": _mode(_MELODIC, 6),
    "hungarian:minor": (0, 2, 3, 6, 7, 8, 11),
    "pentatonic": _PENTATONIC,
    "major:pentatonic": _PENTATONIC,
    "minor:pentatonic": _mode(_PENTATONIC, 4),
    "egyptian": _mode(_PENTATONIC, 1),
    "ritusen": _mode(_PENTATONIC, 3),
    "hirajoshi": (0, 2, 3, 7, 8),
    "iwato": (0, 1, 5, 6, 10),
    "pelog": (0, 1, 3, 7, 8),
    "blues": (0, 3, 5, 6, 7, 10),
    "minor:blues": (0, 3, 5, 6, 7, 10),
    "major:blues": (0, 2, 3, 4, 7, 9),
    "bebop": (0, 2, 4, 5, 7, 9, 10, 11),
    "diminished": (0, 2, 3, 5, 6, 8, 9, 11),
    "whole:tone": (0, 2, 4, 6, 8, 10),
    "chromatic": tuple(range(12)),
}

# Each gives the turns for so many notes, counted from the lowest.
ARPEGGIOS: dict[str, Callable[[int], list[int]]] = {
    "up": lambda count: [*range(count)],
    "down": lambda count: [*range(count - 1, -1, -1)],
    "updown": lambda count: [*range(count), *range(count - 2, 0, -1)],
    "downup": lambda count: [*range(count - 1, -1, -1), *range(1, count - 1)],
    "random": lambda count: [*range(count)],
}


class Scale(NamedTuple):
    root: int
    steps: tuple[int, ...]

    def degree(self, number: float) -> int:
        octave, index = divmod(below(number), len(self.steps))
        return self.root + 12 * octave + self.steps[index]

    def closest(self, pitch: float) -> float:
        """A tie goes up."""
        octave, offset = divmod(pitch - self.root, 12)
        step = min((*self.steps, 12), key=lambda step: (abs(step - offset), -step))
        return self.root + 12 * octave + step


def _pitched(source: Pattern, other: Pattern, merge: Callable[[Value, Value], Value]) -> Pattern:
    """Drums are set aside, so that a rest or a layer in `other` cannot drop or double them."""
    return _but_drums(source, lambda pitches: combined(pitches, other, merge))


def _but_drums(source: Pattern, change: Callable[[Pattern], Pattern]) -> Pattern:
    def pattern(begin: Time, stop: Time, query: Query) -> list[Fragment]:
        found = source(begin, stop, query)
        pitches = [f for f in found if f.value.kind is not Kind.DRUM]
        drums = [f for f in found if f.value.kind is Kind.DRUM]
        return stack(lambda *_: drums, change(lambda *_: pitches))(begin, stop, query)

    return pattern


def arithmetic(operator: Callable[[float, float], float]) -> Callable[[Pattern, Pattern], Pattern]:
    def merge(value: Value, other: Value) -> Value:
        kind = Kind.PITCH if other.kind is Kind.PITCH else value.kind
        return value.shaped(other, number=bounded(operator(value.number, other.pitch)), kind=kind)

    return lambda source, other: _pitched(source, other, merge)


def octave(source: Pattern, octaves: Pattern) -> Pattern:
    return _pitched(source, octaves, lambda v, by: v.shaped(by, octaves=v.octaves + by.number))


def note(source: Pattern, pitches: Pattern) -> Pattern:
    def merge(value: Value, new: Value) -> Value:
        channel = value.channel or new.channel
        return value.shaped(
            new, number=new.number, kind=new.kind, octaves=new.octaves, channel=channel
        )

    return combined(source, pitches, merge)


def scale(source: Pattern, scales: Pattern) -> Pattern:
    def merge(value: Value, by: Value) -> Value:
        if not isinstance(by.detail, Scale):
            raise PatternError("scale takes a root and a name, as in scale c4:minor")
        place = by.detail.degree if value.kind is Kind.NUMBER else by.detail.closest
        return value.shaped(by, number=place(value.number), kind=Kind.PITCH)

    return _pitched(source, scales, merge)


def arp(source: Pattern, order: Pattern, chance: Chance) -> Pattern:
    def turns(chord: Fragment, step: Fragment, query: Query) -> list[Fragment]:
        notes, by = chord.value.detail, step.value
        if by.detail is None:
            whole = chord[:2] if step.is_signal else step[:2]
            return [Fragment(*whole, *chord[2:4], notes[below(by.number) % len(notes)].shaped(by))]
        indexes = ARPEGGIOS[by.detail](len(notes))
        if by.detail == "random":
            indexes = chance.order(len(notes), chord.start, query)
        return [
            turn._replace(value=notes[indexes[number]].shaped(by))
            for number, turn in sliced(chord, len(indexes), query)
        ]

    def spread(pitches: Pattern) -> Pattern:
        def pattern(begin: Time, stop: Time, query: Query) -> list[Fragment]:
            chords = list(_chords(pitches(begin, stop, query), query))
            pairs = meetings(chords, order, begin, stop, query)
            return query.gathered(turns(chord, step, query) for chord, step in pairs)

        return pattern

    return _but_drums(source, spread)


def _chords(fragments: list[Fragment], query: Query) -> Iterator[Fragment]:
    """Notes with one whole as one fragment, whose detail is their values from the lowest up."""
    by_whole = defaultdict(list)
    for f in sorted(fragments, key=lambda f: (f.value.pitch, f.value.channel, f.value.velocity)):
        if not f.is_signal:
            by_whole[f.start, f.end].append(f)
    for (start, end), notes in by_whole.items():
        for begin, stop in pairwise(sorted({time for f in notes for time in f[2:4]})):
            query.spend(len(notes))
            if values := [f.value for f in notes if f.begin <= begin < f.stop]:
                yield Fragment(start, end, begin, stop, values[0]._replace(detail=values))


def vel(source: Pattern, velocities: Pattern) -> Pattern:
    return combined(source, velocities, lambda value, by: value.shaped(by, velocity=by.number))


def gain(source: Pattern, gains: Pattern) -> Pattern:
    return combined(
        source, gains, lambda v, by: v.shaped(by, velocity=bounded(v.velocity * by.number))
    )


def legato(source: Pattern, shares: Pattern) -> Pattern:
    return combined(source, shares, lambda value, by: value.shaped(by, legato=by.number))


def channel(source: Pattern, channels: Pattern) -> Pattern:
    def merge(value: Value, by: Value) -> Value:
        follows_notes = value.kind in (Kind.STEPPED, Kind.SAMPLED) and not value.channel
        return value if follows_notes else value.shaped(by, channel=channel_of(by))

    return combined(source, channels, merge)


def keeping_controls(source: Pattern, channels: Pattern) -> Pattern:
    """A part whose controls stay on its own channels, whatever other parts join its track."""

    def bound(control: Value, by: Value) -> Value:
        return control._replace(channel=control.channel or channel_of(by))

    return with_controls_of(combined(source, channels, bound), source)


def with_drums_marked(source: Pattern) -> Pattern:
    """What has come to be on the drums' channel is a drum from here on."""

    def marked(f: Fragment, _: Query) -> Value:
        return f.value._replace(kind=Kind.DRUM) if f.value.channel == DRUM_CHANNEL else f.value

    return with_controls_of(source, mapped(source, marked))


def channel_of(value: Value) -> int:
    return min(max(nearest(value.number), 1), 16)


def humanize(source: Pattern, chance: Chance, milliseconds: Time, velocity: Time = 0) -> Pattern:
    def moved(f: Fragment, query: Query) -> Value:
        # The notes of a chord each have a throw of their own.
        value, time = f.value, f.start + 2 * nearest(f.value.pitch)
        sooner, softer = (2 * chance.throw(time + n, query) - 1 for n in (0, 1))
        loudness = value.velocity and max(1, value.velocity + softer * float(velocity))
        late_ms = value.late_ms + sooner * float(milliseconds)
        return value._replace(late_ms=late_ms, velocity=loudness)

    return mapped(source, moved)
