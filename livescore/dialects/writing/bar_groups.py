"""A track as a run of bar groups, for dialects that move on by notes and rests alone.

A bar group is a bar, or as many bars as its notes tie together. Where notes overlap it has
several voices.
"""

from collections.abc import Hashable, Iterator, Sequence
from heapq import heappop, heappush, merge
from itertools import pairwise
from operator import attrgetter
from typing import NamedTuple

from livescore.dialects.writing.bars import BarLines
from livescore.dialects.writing.chords import Chord
from livescore.score.time import Ticks


class WrittenRest(NamedTuple):
    start: Ticks
    length: Ticks


class Directive(NamedTuple):
    """A command that takes no time, as its dialect spells it."""

    start: Ticks
    text: str
    channel: int | None = None

    @property
    def length(self) -> Ticks:
        return 0


Item = Chord | WrittenRest | Directive


class BarGroup(NamedTuple):
    """Each voice starts at `start`, and the first one lasts until `end`."""

    start: Ticks
    end: Ticks
    voices: list[list[Item]]

    def shape(self) -> Hashable:
        """The same for two groups that are written alike."""
        return tuple(tuple(map(_shape, voice)) for voice in self.voices)


class RepeatedBars(NamedTuple):
    bar_groups: Sequence[BarGroup]
    times: int = 1


def bar_groups(
    chords: Sequence[Chord], directives: Sequence[Directive], bars: BarLines, end: Ticks
) -> Iterator[RepeatedBars]:
    """Both in order of time. Rests fill in up to `end`, and empty bars come as one RepeatedBars."""
    start = reach = 0
    held: list[Chord | Directive] = []
    stop = bars.line_after(0)
    items: list[Chord | Directive] = [*directives, *chords]
    for item in sorted(items, key=attrgetter("start")):
        if item.start >= stop:
            if held:
                yield RepeatedBars([_bar_group(start, stop, held, bars)])
                start, held = stop, []
            line = bars.line_before(item.start)
            yield from _silence(start, line, bars)
            start, stop = line, bars.line_after(line)
        held.append(item)
        reach = max(reach, item.start + item.length)
        if reach > stop:
            stop = bars.line_after(reach - 1)
    if held:
        stop = min(stop, max(end, reach))
        yield RepeatedBars([_bar_group(start, stop, held, bars)])
        start = stop
    yield from _silence(start, end, bars)


def _silence(start: Ticks, end: Ticks, bars: BarLines) -> Iterator[RepeatedBars]:
    while start < end:
        room = bars.meter_holds_until(start, end) - start
        length = min(bars.meter_at(start).bar, room)
        yield RepeatedBars(
            [BarGroup(start, start + length, [[WrittenRest(start, length)]])], room // length
        )
        start += room // length * length


def _bar_group(
    start: Ticks, end: Ticks, items: list[Chord | Directive], bars: BarLines
) -> BarGroup:
    directives = [item for item in items if isinstance(item, Directive)]
    voices = _voices([item for item in items if isinstance(item, Chord)]) or [[]]
    if directives:
        with_directives: list[Item] = list(merge(directives, voices[0], key=attrgetter("start")))
        if _is_one_line(with_directives):
            voices[0] = with_directives
        else:
            # Ahead of the notes, which may depend on a change of tempo or meter having been read.
            voices.insert(0, list(directives))
    filled = [_with_rests(voice, start, bars) for voice in voices]
    last = filled[0][-1]
    filled[0] += _rests(last.start + last.length, end, bars)
    return BarGroup(start, end, filled)


def _voices(chords: list[Chord]) -> list[list[Item]]:
    """Each chord goes to the first voice that is free."""
    voices: list[list[Item]] = []
    free: list[int] = []
    busy: list[tuple[Ticks, int]] = []
    for chord in chords:
        while busy and busy[0][0] <= chord.start:
            heappush(free, heappop(busy)[1])
        if not free:
            free.append(len(voices))
            voices.append([])
        number = heappop(free)
        voices[number].append(chord)
        heappush(busy, (chord.start + chord.length, number))
    return voices


def _is_one_line(items: list[Item]) -> bool:
    return all(a.start + a.length <= b.start for a, b in pairwise(items))


def _with_rests(voice: list[Item], cursor: Ticks, bars: BarLines) -> list[Item]:
    filled: list[Item] = []
    for item in voice:
        if item.start > cursor:
            filled += _rests(cursor, item.start, bars)
        filled.append(item)
        cursor = item.start + item.length
    return filled


def _rests(start: Ticks, end: Ticks, bars: BarLines) -> list[Item]:
    """To the next bar line, through any whole bars, and on from the last bar line."""
    if start >= end:
        return []
    first = start if bars.line_before(start) == start else min(bars.line_after(start), end)
    cuts = sorted({start, first, max(bars.line_before(end), first), end})
    return [WrittenRest(cut, following - cut) for cut, following in pairwise(cuts)]


def _shape(item: Item) -> Hashable:
    if isinstance(item, Chord):
        notes = tuple((note.pitch, note.velocity) for note in item.notes)
        return item.length, item.duration, item.channel, notes
    return item[1:]
