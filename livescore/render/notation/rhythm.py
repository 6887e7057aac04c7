"""One voice in one bar as figures that show the beat: dots, ties, rests, tuplets and beams."""

from collections.abc import Iterator, Sequence
from itertools import groupby, pairwise
from math import gcd
from typing import NamedTuple

from livescore.render.notation.barring import Bar, BarStretch
from livescore.render.notation.voices import StaffChord
from livescore.score.time import BEAT, WHOLE_NOTE, Ticks

_PLAIN_VALUES = {2 * WHOLE_NOTE >> halvings for halvings in range(14)}
_DOTTED_VALUES = {value * 3 // 2 for value in _PLAIN_VALUES}
_MOST_PULSES_IN_A_TUPLET = 4
_MOST_NOTES_IN_A_LONG_TUPLET = 13


class Tuplet(NamedTuple):
    """`actual` notes of the value `unit` in the time of `normal`, from `start`."""

    start: Ticks
    actual: int
    normal: int
    unit: Ticks

    @property
    def end(self) -> Ticks:
        return self.start + self.normal * self.unit


class Glyph(NamedTuple):
    """A chord, a tied part of one, or with no chord a rest. `value` is as it is drawn."""

    start: Ticks
    end: Ticks
    value: Ticks
    chord: StaffChord | None
    tuplet: Tuplet | None = None

    @property
    def is_grace(self) -> bool:
        return self.start == self.end

    @property
    def flags(self) -> int:
        return ((BEAT - 1) // self.value).bit_length() if self.chord else 0


def glyphs_of(chords: Sequence[StaffChord], bar: Bar) -> Iterator[Glyph]:
    """Fill the bar, given the chords of a voice that reach into it."""
    edges = {time for chord in chords for time in chord[:2] if bar.start < time < bar.end}
    edges |= {bar.start, bar.end}
    tuplets = list(_tuplets(edges, bar))
    edges |= {time for tuplet in tuplets for time in (tuplet.start, tuplet.end)}
    waiting, levels = list(reversed(chords)), bar.levels
    for start, end in pairwise(sorted(edges)):
        while waiting and waiting[-1].end <= start:
            if (passed := waiting.pop()).start == start:
                yield Glyph(start, start, _grace_value(passed), passed)
        chord = waiting[-1] if waiting and waiting[-1].start <= start else None
        if tuplet := next((t for t in tuplets if t.start <= start < t.end), None):
            yield from _in_tuplet(BarStretch(start, end), chord, tuplet)
            continue
        for piece in _pieces(start - bar.start, end - bar.start, levels, is_rest=not chord):
            yield Glyph(bar.start + piece.start, bar.start + piece.end, piece.length, chord)


def beam_groups(glyphs: Sequence[Glyph], bar: Bar) -> Iterator[list[Glyph]]:
    """Runs of short notes within a beat or a tuplet, and runs of grace notes."""

    def beat_of(glyph: Glyph) -> object:
        is_long_tuplet = glyph.tuplet and glyph.tuplet.end - glyph.tuplet.start > bar.beat
        return glyph.flags and (is_long_tuplet and glyph.tuplet, _beat(glyph, bar))

    in_time = groupby((glyph for glyph in glyphs if not glyph.is_grace), beat_of)
    graces = groupby(glyphs, lambda glyph: glyph.is_grace and glyph.flags > 0)
    for runs in (in_time, graces):
        for is_beamed, run in runs:
            if is_beamed and len(group := list(run)) > 1:
                yield group


def _beat(glyph: Glyph, bar: Bar) -> int:
    return ((glyph.tuplet or glyph).start - bar.start) // bar.beat


def _grace_value(chord: StaffChord) -> Ticks:
    length = chord.notes[0].length
    return length if length in _PLAIN_VALUES and BEAT // 8 <= length <= BEAT else BEAT // 2


def _tuplets(edges: set[Ticks], bar: Bar) -> Iterator[Tuplet]:
    pulses = list(bar.pulses())
    done = bar.start
    for index, pulse in enumerate(pulses):
        if pulse.start >= done and _is_irregular(_division(edges, pulse)):
            stretch = _reach(edges, pulses[index : index + _MOST_PULSES_IN_A_TUPLET])
            yield from _tuplets_within(edges, stretch)
            done = stretch.end


def _reach(edges: set[Ticks], pulses: list[BarStretch]) -> BarStretch:
    """Triplet quarters and the like run on over several pulses, to the first that ends a note."""
    last = next((pulse for pulse in pulses if pulse.end in edges), pulses[0])
    stretch = BarStretch(pulses[0].start, last.end)
    division = _division(edges, stretch)
    is_even_run = division % 2 and division <= _MOST_NOTES_IN_A_LONG_TUPLET
    return stretch if is_even_run and last.length == pulses[0].length else pulses[0]


def _tuplets_within(edges: set[Ticks], stretch: BarStretch) -> Iterator[Tuplet]:
    actual = _division(edges, stretch)
    if not _is_irregular(actual):
        return
    middle = stretch.start + stretch.length // 2
    if middle in edges:
        yield from _tuplets_within(edges, BarStretch(stretch.start, middle))
        yield from _tuplets_within(edges, BarStretch(middle, stretch.end))
        return
    unit = min(value for value in _PLAIN_VALUES if value * actual > stretch.length)
    while stretch.length % unit:
        unit //= 2
    yield Tuplet(stretch.start, actual, stretch.length // unit, unit)


def _division(edges: set[Ticks], stretch: BarStretch) -> int:
    offsets = (time - stretch.start for time in edges if stretch.start < time < stretch.end)
    return stretch.length // gcd(stretch.length, *offsets)


def _is_irregular(division: int) -> bool:
    return division.bit_count() > 1


def _in_tuplet(stretch: BarStretch, chord: StaffChord | None, tuplet: Tuplet) -> Iterator[Glyph]:
    step = tuplet.unit * tuplet.normal // tuplet.actual
    time = stretch.start
    while time < stretch.end:
        fitting = range((stretch.end - time) // step, 0, -1)
        steps = next(count for count in fitting if _is_glyph(count * tuplet.unit))
        yield Glyph(time, time + steps * step, steps * tuplet.unit, chord, tuplet)
        time += steps * step


def _pieces(
    start: Ticks, end: Ticks, levels: list[Ticks], *, is_rest: bool
) -> Iterator[BarStretch]:
    """Cut at the strongest accents inside, until each piece is a figure that reads well there."""
    while start < end:
        stop = end
        while cut := _cut(start, stop, levels, is_rest):
            stop = cut
        yield BarStretch(start, stop)
        start = stop


def _cut(start: Ticks, end: Ticks, levels: list[Ticks], is_rest: bool) -> Ticks | None:
    length = end - start
    level = next((level for level in levels if start // level < (end - 1) // level), None)
    if level is None:
        return None
    is_compound = level not in _PLAIN_VALUES
    if is_rest:
        reads_well = start % length == 0 and (length in _PLAIN_VALUES or length in levels)
    else:
        is_syncopation = not is_compound and start % (level // 2) == 0 == length % (level // 2)
        reads_well = start % level == 0 or is_syncopation
    if reads_well and _is_glyph(length) and not (is_compound and length % level):
        return None
    return (start // level + 1) * level if start % level else (end - 1) // level * level


def _is_glyph(value: Ticks) -> bool:
    return value in _PLAIN_VALUES or value in _DOTTED_VALUES
