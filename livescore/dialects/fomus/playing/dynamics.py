"""How hard each note is struck: dynamic marks, wedges, dyn values and stress."""

from bisect import bisect_left, bisect_right
from collections.abc import Collection, Iterator
from itertools import pairwise
from operator import attrgetter, itemgetter

from livescore.dialects.fomus.playing.memory import Level
from livescore.dialects.fomus.playing.voice import EARLIER, Extent, Voice
from livescore.dialects.fomus.text.marks import SFORZANDI, THEN_PIANO, VELOCITY_OF_DYNAMIC
from livescore.dialects.fomus.text.settings import PlayStyle
from livescore.score.time import Exact, Ticks

_DYNAMICS = tuple(VELOCITY_OF_DYNAMIC)
_VELOCITIES = sorted(set(VELOCITY_OF_DYNAMIC.values()))
_DEFAULT_VELOCITY = VELOCITY_OF_DYNAMIC["mf"]
_ACCENT = 16
_WEDGES = {"<": 1, ">": -1}
_by_time = itemgetter(0)


def play_dynamics(voice: Voice, extents: list[Extent]) -> tuple[Level, ...]:
    """Fill in the velocities, and return every change of level, old and new."""
    levels = sorted([*voice.memory.levels, *_marked_levels(voice)], key=_by_time)
    ramps = [_ramp(voice, wedge, levels) for wedge in _wedges(extents)]
    velocities = voice.velocities = [_DEFAULT_VELOCITY] * len(voice.events)
    edges = [*(bisect_left(voice.onsets, time) for time, _ in levels), len(velocities)]
    for (_, velocity), first, stop in zip(levels, edges, edges[1:], strict=False):
        velocities[first:stop] = [velocity] * (stop - first)
    for (start, opening), (end, closing) in ramps:
        for index in voice.between(start + 1, end - 1):
            share = (voice.onsets[index] - start) / (end - start)
            velocities[index] = round(opening + (closing - opening) * share)
    _play_dyn_values(voice)
    for index in voice.marked(">", "-", *SFORZANDI):
        velocities[index] = _stressed(velocities[index], voice.marks[index])
    return tuple(levels)


def dynamic_name(velocity: int) -> str:
    return min((name for name in _DYNAMICS if VELOCITY_OF_DYNAMIC[name] == velocity), key=len)


def _marked_levels(voice: Voice) -> list[Level]:
    levels = []
    for index, marks in voice.marks.items():
        for name in marks:
            if name in VELOCITY_OF_DYNAMIC:
                levels.append((voice.onsets[index], VELOCITY_OF_DYNAMIC[name]))
            elif name in THEN_PIANO:
                levels.append((voice.onsets[index] + 1, VELOCITY_OF_DYNAMIC["p"]))
    return levels


def _wedges(extents: list[Extent]) -> Iterator[Extent]:
    """In order. One with no end stops before the next, whichever way that goes."""
    wedges = [each for each in extents if each.kind in _WEDGES and each.first != EARLIER]
    wedges.sort(key=attrgetter("first"))
    for wedge, following in pairwise(wedges):
        last = max(wedge.first, following.first - 1) if wedge.last is None else wedge.last
        yield wedge._replace(last=last)
    yield from wedges[-1:]


def _level_at(levels: list[Level], time: Ticks) -> Level:
    index = bisect_right(levels, time, key=_by_time)
    return levels[index - 1] if index else (0, _DEFAULT_VELOCITY)


def _ramp(voice: Voice, wedge: Extent, levels: list[Level]) -> tuple[Level, Level]:
    """The two ends of a wedge. With no closing dynamic, the next level is added as one."""
    start = voice.onsets[wedge.first]
    end = max(voice.onsets[-1 if wedge.last is None else wedge.last], start + 1)
    if _level_at(levels, start + 1) == (start + 1, VELOCITY_OF_DYNAMIC["p"]):
        # It swells from the p of an fp.
        start, end = start + 1, max(end, start + 2)
    opening = _level_at(levels, start)[1]
    later = bisect_right(levels, start, key=_by_time)
    if later < len(levels) and levels[later][0] <= end:
        # An open wedge ends at the next dynamic, and any other at the last one under it.
        return (start, opening), _level_at(levels, levels[later][0] if wedge.last is None else end)
    step = _VELOCITIES.index(opening) + _WEDGES[wedge.kind]
    closing = end, _VELOCITIES[max(0, min(step, len(_VELOCITIES) - 1))]
    levels.insert(later, closing)
    return (start, opening), closing


def _play_dyn_values(voice: Voice) -> None:
    """With dyns yes a note's dyn is its level, unless it has a dynamic mark."""
    valued = [index for index, event in enumerate(voice.events) if event.performer.style.dyns]
    marked = set(voice.marked(*_DYNAMICS)) if valued else set()
    for index in valued:
        if index not in marked:
            event = voice.events[index]
            voice.velocities[index] = _banded(event.dynamic, event.performer.style)


def _banded(dynamic: Exact, style: PlayStyle) -> int:
    low, high = style.dyn_range
    softest, loudest = sorted(map(_DYNAMICS.index, style.dynsym_range))
    bands = loudest - softest + 1
    band = max(0, min((dynamic - low) * bands // (high - low), bands))
    return VELOCITY_OF_DYNAMIC[_DYNAMICS[min(softest + band, len(_DYNAMICS) - 1)]]


def _stressed(velocity: int, marks: Collection[str]) -> int:
    floors = [VELOCITY_OF_DYNAMIC[SFORZANDI[name]] for name in marks if name in SFORZANDI]
    if floors or ">" in marks:
        velocity += _ACCENT
    if "-" in marks:
        velocity += _ACCENT // 2
    return min(max([velocity, *floors]), 127)
