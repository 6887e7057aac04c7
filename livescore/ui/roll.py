"""Piano rolls: a printed one of a Score, and a scrolling one of the live set."""

import re
from bisect import bisect_left
from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from itertools import pairwise, takewhile
from operator import attrgetter
from typing import NamedTuple, TypeAlias

from livescore.player.encoding import track_label
from livescore.player.protocol import Mix
from livescore.score.meter import Meter, bar_lines
from livescore.score.pitch import pitch_name
from livescore.score.score import Score
from livescore.score.time import BEAT, Ticks, round_up
from livescore.session.views import LoopView, Moment, TrackNotes
from livescore.ui.cells import Fragments, cut_between_words, fitted
from livescore.ui.theme import track_style

_COLUMN = BEAT // 4
_MOST_PAGES = 200
_KEY_WIDTH, _DRUM_WIDTH, _LONGEST_TRACK_NAME = 5, 9, 10
_STRUCK, _HELD, _BAR_LINE, _NOW = "█", "▒", "│", "┃"
_MARKS_OR_NOW = re.compile(f"([{_STRUCK}{_HELD}]+|{_NOW})")
# The live roll is put together from strips this wide, each of which is drawn once.
_STRIP = 16 * _COLUMN

_DRUM_CHANNEL, _FIRST_DRUM_KEY = 10, 35
# General MIDI's, short enough for a margin.
_DRUM_NAMES = (
    "kick 2,kick,rim,snare,clap,snare 2,tom 1,hat,tom 2,foot hat,tom 3,open hat,tom 4,tom 5,crash,"
    "tom 6,ride,china,bell,tamb,splash,cowbell,crash 2,vibra,ride 2,bongo 1,bongo 2,conga 1,"
    "conga 2,conga 3,timbal 1,timbal 2,agogo 1,agogo 2,cabasa,maracas,whistle,whistle2,guiro 1,"
    "guiro 2,claves,block 1,block 2,cuica 1,cuica 2,tri mute,triangle"
)
_DRUM_OF_KEY = dict(enumerate(_DRUM_NAMES.split(","), _FIRST_DRUM_KEY))

# The keys that share a row.
_Band: TypeAlias = tuple[int, ...]


class _Mark(NamedTuple):
    start: Ticks
    end: Ticks
    key: int


class _Lane(NamedTuple):
    """One track's rows."""

    name: str
    style: str
    is_drums: bool


class _Margin(NamedTuple):
    name_width: int
    key_width: int

    @classmethod
    def of(cls, lanes: Sequence[_Lane]) -> "_Margin":
        longest = min(_LONGEST_TRACK_NAME, max((len(lane.name) for lane in lanes), default=0))
        has_drums = any(lane.is_drums for lane in lanes)
        return cls(longest + 1 if len(lanes) > 1 else 0, _DRUM_WIDTH if has_drums else _KEY_WIDTH)

    def label(self, lane: _Lane, band: _Band, *, is_first: bool) -> Fragments:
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
        track: _Lane(track_label(score, track), track_style(n), channel == _DRUM_CHANNEL)
        for n, (track, channel) in enumerate(sorted(channels.items()))
    }
    marks: dict[int, list[_Mark]] = {track: [] for track in lanes}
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
            marks[note.track].append(mark)
        backdrop = _backdrop(lines, start, -(-(stop - start) // _COLUMN))
        yield [("class:quiet", " " * sum(margin) + _ruler(lines, start))]
        for track, lane in lanes.items():
            keys = frozenset(mark.key for mark in marks[track])
            bands = _bands(keys, len(keys))
            yield from _rows(lane, bands, margin, _drawn(marks[track], bands, backdrop, start))
            marks[track] = [mark for mark in marks[track] if mark.end > stop]


class _PlacedTrack(NamedTuple):
    name: str
    notes: TrackNotes
    # The written time at which its loop began, or None if it is not to be heard.
    origin: Ticks | None


def live_roll(
    loops: list[LoopView], mix: Mix, meter: Meter, now: Moment, width: int, height: int
) -> list[Fragments]:
    """The present stands still, a quarter of the way across, and the notes move through it."""
    written = now.written
    tracks = tuple(
        _PlacedTrack(
            view.name if len(view.tracks) == 1 else track.label,
            track,
            written - view.elapsed
            if view.elapsed is not None and mix.is_audible(view.name, track.label)
            else None,
        )
        for view in loops
        for track in view.tracks
    )
    return _roll_at(
        now._replace(heard=now.heard // _COLUMN * _COLUMN), tracks, meter, width, height
    )


def forget_strips() -> None:
    _strip.cache_clear()


@lru_cache(maxsize=1)
def _roll_at(
    now: Moment, tracks: tuple[_PlacedTrack, ...], meter: Meter, width: int, height: int
) -> list[Fragments]:
    lanes = [
        _Lane(name, track_style(index), notes.channels == [_DRUM_CHANNEL])
        for index, (name, notes, _) in enumerate(tracks)
    ]
    margin = _Margin.of(lanes)
    columns = width - sum(margin) - 1
    if columns < 4 or height < 1:
        return []
    present = columns // 4
    start = now.heard - present * _COLUMN
    first = start % _STRIP // _COLUMN
    strip_starts = range(start - start % _STRIP, start + columns * _COLUMN, _STRIP)
    moments = [now._replace(heard=each) for each in strip_starts]
    wanted = [len(track.notes.keys) for track in tracks]
    is_crowded = sum(wanted) > height
    heights = _shared_out(wanted, height - is_crowded)
    rows: list[Fragments] = []
    for lane, track, count in zip(lanes, tracks, heights, strict=True):
        if count:
            bands = _bands(track.notes.keys, count)
            strips = zip(*(_strip(track, bands, meter, each) for each in moments), strict=True)
            lines = (_with_now("".join(row)[first : first + columns], present) for row in strips)
            rows += _rows(lane, bands, margin, lines)
    if is_crowded:
        unseen = sum(bool(keys) and not n for keys, n in zip(wanted, heights, strict=True))
        more = f"no room for {unseen} more track{'s' * (unseen != 1)}; " if unseen else ""
        text = f"{more}a row with + holds several keys; :roll prints them all"
        rows.append([("class:quiet", cut_between_words(text, width - 1))])
    return rows


@lru_cache(maxsize=512)
def _strip(track: _PlacedTrack, bands: tuple[_Band, ...], meter: Meter, at: Moment) -> list[str]:
    start, stop, reach, origin = at.heard, at.heard + _STRIP, at.swing.step, track.origin
    marks = []
    if origin is not None:
        marks = [
            _Mark(origin + time, origin + time + note.duration, round(note.pitch))
            for time, note in track.notes.between(start - origin - reach, stop - origin + reach)
        ]
    if not at.is_straight:
        marks = [_Mark(at.when_heard(begin), at.when_heard(end), key) for begin, end, key in marks]
    lines = range(meter.next_bar_line(start), stop, meter.bar)
    return _drawn(marks, bands, _backdrop(lines, start, _STRIP // _COLUMN), start)


def _with_now(line: str, column: int) -> str:
    is_marked = line[column] in (_STRUCK, _HELD)
    return line if is_marked else line[:column] + _NOW + line[column + 1 :]


def _shared_out(wanted: list[int], height: int) -> list[int]:
    """A row each in turn, so that a track of few keys keeps them all."""
    given = [0] * len(wanted)
    for turn in range(max(wanted, default=0)):
        for index, count in enumerate(wanted):
            if turn < count and height > 0:
                given[index] += 1
                height -= 1
    return given


def _bands(keys: frozenset[int], rows: int) -> tuple[_Band, ...]:
    """Keys shared out among the rows that there is room for."""
    falling, count = tuple(sorted(keys, reverse=True)), len(keys)
    return tuple(falling[row * count // rows : (row + 1) * count // rows] for row in range(rows))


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


def _backdrop(lines: Iterable[Ticks], start: Ticks, columns: int) -> list[str]:
    cells = [" "] * columns
    for beat in range(round_up(start, BEAT), start + columns * _COLUMN, BEAT):
        cells[(beat - start) // _COLUMN] = "·"
    for line in lines:
        cells[(line - start) // _COLUMN] = _BAR_LINE
    return cells


def _drawn(
    marks: list[_Mark], bands: tuple[_Band, ...], backdrop: list[str], start: Ticks
) -> list[str]:
    rows = [backdrop.copy() for _ in bands]
    row_of = {key: row for row, band in zip(rows, bands, strict=True) for key in band}
    for mark in sorted(marks):
        row, first = row_of[mark.key], (mark.start - start) // _COLUMN
        last = min(len(row), -(-(mark.end - start) // _COLUMN))
        for column in range(max(0, first), last):
            row[column] = _HELD
        if 0 <= first < len(row):
            row[first] = _STRUCK
    return ["".join(row) for row in rows]


def _rows(
    lane: _Lane, bands: tuple[_Band, ...], margin: _Margin, lines: Iterable[str]
) -> Iterator[Fragments]:
    styles = {_STRUCK: lane.style, _HELD: lane.style, _NOW: "bold"}
    for band, line in zip(bands, lines, strict=True):
        yield [
            *margin.label(lane, band, is_first=band is bands[0]),
            *[(styles.get(run[0], "class:quiet"), run) for run in _MARKS_OR_NOW.split(line) if run],
        ]
