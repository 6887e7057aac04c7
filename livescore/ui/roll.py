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
from livescore.score.time import BEAT, Ticks, round_up
from livescore.session.views import LoopView, Moment
from livescore.ui.cells import Fragments, fitted
from livescore.ui.theme import track_style

_COLUMN = BEAT // 4
_MOST_PAGES = 200
_KEY_WIDTH, _DRUM_WIDTH, _LONGEST_TRACK_NAME = 5, 9, 10
_STRUCK, _HELD, _BAR_LINE, _NOW = "█", "▒", "│", "┃"

_DRUM_CHANNEL, _FIRST_DRUM_KEY = 10, 35
# General MIDI's, short enough for a margin.
_DRUM_NAMES = (
    "kick 2,kick,rim,snare,clap,snare 2,tom 1,hat,tom 2,foot hat,tom 3,open hat,tom 4,tom 5,crash,"
    "tom 6,ride,china,bell,tamb,splash,cowbell,crash 2,vibra,ride 2,bongo 1,bongo 2,conga 1,"
    "conga 2,conga 3,timbal 1,timbal 2,agogo 1,agogo 2,cabasa,maracas,whistle,whistle2,guiro 1,"
    "guiro 2,claves,block 1,block 2,cuica 1,cuica 2,tri mute,triangle"
)
_DRUM_OF_KEY = dict(enumerate(_DRUM_NAMES.split(","), _FIRST_DRUM_KEY))


class _Mark(NamedTuple):
    start: Ticks
    end: Ticks
    key: int


class _Lane(NamedTuple):
    """One track's rows."""

    name: str
    style: str
    is_drums: bool
    keys: set[int]
    marks: list[_Mark]


class _Margin(NamedTuple):
    name_width: int
    key_width: int

    @classmethod
    def of(cls, lanes: Sequence[_Lane]) -> "_Margin":
        longest = min(_LONGEST_TRACK_NAME, max((len(lane.name) for lane in lanes), default=0))
        has_drums = any(lane.is_drums for lane in lanes)
        return cls(longest + 1 if len(lanes) > 1 else 0, _DRUM_WIDTH if has_drums else _KEY_WIDTH)

    def label(self, lane: _Lane, band: list[int], *, is_first: bool) -> Fragments:
        key = (lane.is_drums and _DRUM_OF_KEY.get(band[0])) or pitch_name(band[0])
        name = fitted(lane.name * is_first, self.name_width - 1) + " " if self.name_width else ""
        return [(lane.style, name), ("", (key + "+" * (len(band) > 1)).ljust(self.key_width))]


def printed_roll(score: Score, width: int, most_pages: int = _MOST_PAGES) -> Iterator[Fragments]:
    """Whole bars to a page, a sixteenth to a column, and a row for each key that a track uses."""
    channels = {note.track: note.channel for note in score.notes}
    if not channels:
        yield [("", "no notes")]
        return
    lanes = {
        track: _Lane(track_label(score, track), track_style(n), channel == _DRUM_CHANNEL, set(), [])
        for n, (track, channel) in enumerate(sorted(channels.items()))
    }
    margin = _Margin.of(list(lanes.values()))
    drawn, end = 0, max(score.end, score.notes[-1].start + 1)
    for page, (lines, stop) in enumerate(_pages(score.meters, end, max(16, width - sum(margin)))):
        if page == most_pages:
            yield [("class:quiet", f"and more: this roll stops after {most_pages} pages")]
            return
        start = min(lines)
        first, drawn = drawn, bisect_left(score.notes, stop, key=attrgetter("start"))
        for note in score.notes[first:drawn]:
            mark = _Mark(note.start, note.start + note.duration, round(note.pitch))
            lanes[note.track].marks.append(mark)
        backdrop = _backdrop(lines, start, -(-(stop - start) // _COLUMN))
        yield [("class:quiet", " " * sum(margin) + _ruler(lines, start))]
        for lane in lanes.values():
            keys = sorted({mark.key for mark in lane.marks}, reverse=True)
            yield from _rows(lane, [[key] for key in keys], margin, backdrop, start)
            lane.marks[:] = [mark for mark in lane.marks if mark.end > stop]


def live_roll(
    loops: list[LoopView], mix: Mix, meter: Meter, now: Moment, width: int, height: int
) -> list[Fragments]:
    """The present stands still, a quarter of the way across, and the notes move through it."""
    tracks = [(view, track) for view in loops for track in view.tracks]
    lanes = [
        _Lane(
            view.name if len(view.tracks) == 1 else track.label,
            track_style(index),
            track.channels == [_DRUM_CHANNEL],
            track.keys,
            [],
        )
        for index, (view, track) in enumerate(tracks)
    ]
    margin = _Margin.of(lanes)
    columns = width - sum(margin) - 1
    if columns < 4 or height < 1:
        return []
    start = (now.heard // _COLUMN - columns // 4) * _COLUMN
    stop = start + columns * _COLUMN
    backdrop = _backdrop(range(meter.next_bar_line(start), stop, meter.bar), start, columns)
    backdrop[columns // 4] = ("bold", _NOW)
    is_crowded = sum(len(lane.keys) for lane in lanes) > height
    heights = _shared_out([len(lane.keys) for lane in lanes], height - is_crowded)
    written, reach = now.written, now.swing.step
    rows: list[Fragments] = []
    for lane, (view, track), count in zip(lanes, tracks, heights, strict=True):
        if count and view.elapsed is not None and mix.is_audible(view.name, track.label):
            origin = written - view.elapsed
            for at, note in track.between(start - origin - reach, stop - origin + reach):
                begin, end = map(now.when_heard, (origin + at, origin + at + note.duration))
                lane.marks.append(_Mark(begin, end, round(note.pitch)))
        if count:
            rows += _rows(lane, _bands(lane.keys, count), margin, backdrop, start)
    if is_crowded:
        unseen = sum(bool(lane.keys) and not n for lane, n in zip(lanes, heights, strict=True))
        more = f"no room for {unseen} more track{'s' * (unseen != 1)}; " if unseen else ""
        text = f"{more}a row with + holds several keys; :roll prints them all"
        rows.append([("class:quiet", fitted(text, width - 1).rstrip())])
    return rows


def _shared_out(wanted: list[int], height: int) -> list[int]:
    """A row each in turn, so that a track of few keys keeps them all."""
    given = [0] * len(wanted)
    for turn in range(max(wanted, default=0)):
        for index, count in enumerate(wanted):
            if turn < count and height > 0:
                given[index] += 1
                height -= 1
    return given


def _bands(keys: set[int], rows: int) -> list[list[int]]:
    """Keys shared out among the rows that there is room for."""
    falling = sorted(keys, reverse=True)
    return [falling[row * len(keys) // rows : (row + 1) * len(keys) // rows] for row in range(rows)]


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


def _rows(
    lane: _Lane, bands: list[list[int]], margin: _Margin, backdrop: Fragments, start: Ticks
) -> Iterator[Fragments]:
    rows = [backdrop.copy() for _ in bands]
    row_of = {key: row for row, band in zip(rows, bands, strict=True) for key in band}
    for mark in sorted(lane.marks):
        row, first = row_of[mark.key], (mark.start - start) // _COLUMN
        last = min(len(row), -(-(mark.end - start) // _COLUMN))
        for column in range(max(0, first), last):
            row[column] = (lane.style, _HELD)
        if 0 <= first < len(row):
            row[first] = (lane.style, _STRUCK)
    for band, row in zip(bands, rows, strict=True):
        runs = groupby(row, key=itemgetter(0))
        yield [
            *margin.label(lane, band, is_first=band is bands[0]),
            *((style, "".join(text for _, text in run)) for style, run in runs),
        ]
