"""Piano rolls: a printed one of a Score, and a scrolling one of the live set."""

from bisect import bisect_left
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby, pairwise, takewhile
from operator import attrgetter, itemgetter
from typing import NamedTuple

from livescore.player.encoding import track_label
from livescore.player.protocol import Mix
from livescore.score.meter import Meter, bar_lines
from livescore.score.pitch import pitch_name
from livescore.score.score import Score
from livescore.score.source import printable
from livescore.score.time import BEAT, Ticks, round_up
from livescore.session.views import LoopView, Moment
from livescore.ui.cells import Fragments
from livescore.ui.theme import track_style

_MARGIN = 5
_COLUMN = BEAT // 4
_MOST_PAGES = 200
_STRUCK, _HELD, _BAR_LINE, _NOW = "█", "▒", "│", "┃"


class _Mark(NamedTuple):
    start: Ticks
    end: Ticks
    key: int
    style: str


def printed_roll(score: Score, width: int, most_pages: int = _MOST_PAGES) -> Iterator[Fragments]:
    """Whole bars to a page, a sixteenth to a column, and a row for each key that the page uses."""
    tracks = sorted({note.track for note in score.notes})
    if not tracks:
        yield [("", "no notes")]
        return
    styles = {track: track_style(index) for index, track in enumerate(tracks)}
    if len(tracks) > 1:
        yield [(styles[t], f"{_STRUCK} {printable(track_label(score, t))}  ") for t in tracks]
    marks: list[_Mark] = []
    drawn, end = 0, max(score.end, score.notes[-1].start + 1)
    for page, (lines, stop) in enumerate(_pages(score.meters, end, max(16, width - _MARGIN))):
        if page == most_pages:
            yield [("class:quiet", f"and more: this roll stops after {most_pages} pages")]
            return
        start = min(lines)
        first, drawn = drawn, bisect_left(score.notes, stop, key=attrgetter("start"))
        marks = [mark for mark in marks if mark.end > start] + [
            _Mark(note.start, note.start + note.duration, round(note.pitch), styles[note.track])
            for note in score.notes[first:drawn]
        ]
        columns = -(-(stop - start) // _COLUMN)
        yield [("class:quiet", " " * _MARGIN + _ruler(lines, start))]
        keys = sorted({mark.key for mark in marks}, reverse=True)
        yield from _grid(marks, [[key] for key in keys], _backdrop(lines, start, columns), start)


def live_roll(
    loops: list[LoopView], mix: Mix, meter: Meter, now: Moment, width: int, height: int
) -> list[Fragments]:
    """The present stands still, a quarter of the way across, and the notes move through it."""
    columns = width - _MARGIN - 1
    if columns < 4 or height < 1:
        return []
    start = (now.heard // _COLUMN - columns // 4) * _COLUMN
    stop = start + columns * _COLUMN
    written, reach = now.written, now.swing.step
    marks: list[_Mark] = []
    keys: set[int] = set()
    tracks = [(view, track) for view in loops for track in view.tracks]
    for index, (view, track) in enumerate(tracks):
        keys |= track.keys
        if view.elapsed is None or not mix.is_audible(view.name, track.label):
            continue
        origin = written - view.elapsed
        for at, note in track.between(start - origin - reach, stop - origin + reach):
            begin, end = map(now.when_heard, (origin + at, origin + at + note.duration))
            marks.append(_Mark(begin, end, round(note.pitch), track_style(index)))
    backdrop = _backdrop(range(meter.next_bar_line(start), stop, meter.bar), start, columns)
    backdrop[columns // 4] = ("bold", _NOW)
    return list(_grid(marks, _bands(sorted(keys, reverse=True), height), backdrop, start))


def _bands(keys: list[int], height: int) -> list[list[int]]:
    """Keys shared out among the rows that there is room for."""
    rows = min(height, len(keys))
    return [keys[row * len(keys) // rows : (row + 1) * len(keys) // rows] for row in range(rows)]


def _pages(
    meters: Sequence[Meter], end: Ticks, columns: int
) -> Iterator[tuple[dict[Ticks, int], Ticks]]:
    """Each page's bar lines with their numbers, and where the page stops."""
    room = columns * _COLUMN
    lines: dict[Ticks, int] = {}
    for number, (start, stop) in enumerate(
        takewhile(lambda bar: bar[0] < end, pairwise(bar_lines(meters))), 1
    ):
        if lines and stop - min(lines) > room:
            yield lines, start
            lines = {}
        lines[start] = number
    yield lines, stop


def _ruler(lines: dict[Ticks, int], start: Ticks) -> str:
    ruler = ""
    for line, number in lines.items():
        column = (line - start) // _COLUMN
        if column > len(ruler) or not ruler:
            ruler = ruler.ljust(column) + str(number)
    return ruler


def _backdrop(lines: Iterable[Ticks], start: Ticks, columns: int) -> Fragments:
    cells = [("class:quiet", " ")] * columns
    for beat in range(round_up(start, BEAT), start + columns * _COLUMN, BEAT):
        cells[(beat - start) // _COLUMN] = ("class:quiet", "·")
    for line in lines:
        cells[(line - start) // _COLUMN] = ("class:quiet", _BAR_LINE)
    return cells


def _grid(
    marks: list[_Mark], bands: list[list[int]], backdrop: Fragments, start: Ticks
) -> Iterator[Fragments]:
    rows = [backdrop.copy() for _ in bands]
    row_of = {key: row for row, band in zip(rows, bands, strict=True) for key in band}
    for mark in sorted(marks):
        row, first = row_of[mark.key], (mark.start - start) // _COLUMN
        last = min(len(row), -(-(mark.end - start) // _COLUMN))
        for column in range(max(0, first), last):
            row[column] = (mark.style, _HELD)
        if 0 <= first < len(row):
            row[first] = (mark.style, _STRUCK)
    for band, row in zip(bands, rows, strict=True):
        runs = groupby(row, key=itemgetter(0))
        yield [
            ("", pitch_name(band[0]).ljust(_MARGIN)),
            *((style, "".join(text for _, text in run)) for style, run in runs),
        ]
