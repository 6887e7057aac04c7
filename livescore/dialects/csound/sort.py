"""A score in orchestra-readable form, as Csound's scsort prints it."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import repeat
from operator import add, sub

from livescore.dialects.builder import ScoreBuilder
from livescore.dialects.context import Context
from livescore.dialects.csound.size import check_size
from livescore.dialects.csound.sorting.rows import Row, sort_rows
from livescore.dialects.csound.sorting.sections import Section, Sorter, TextState
from livescore.dialects.csound.sorting.warp import DEFAULT_BPM, Warp
from livescore.dialects.csound.text.fields import Field, Hundredths, written
from livescore.score.errors import Remark
from livescore.score.source import Source

_ROWS_AT_ONCE = 4096


def sorted_text(source: Source, context: Context) -> tuple[str, tuple[Remark, ...]]:
    """Each section carried, warped and sorted, after its `w` line; and what was worth saying."""
    remarks = ScoreBuilder(source.span, Fraction(DEFAULT_BPM))
    if sample := check_size(source.span, TextState(), context):
        Sorter(TextState(), context.trial(), lambda at, message: None).read(sample)
    sorter = Sorter(TextState(), context, remarks.remark)
    sorter.read(sorter.lines_of(source.span))
    for section in sorter.sections:
        for insertion in section.insertions:
            remarks.remark(
                insertion.span,
                f"{insertion.name} is left out, as it is no Csound text; export a .sco to keep it",
            )
    sections = ("".join(_lines(s)) for s in sorter.sections if _is_printed(s))
    return "s\n".join(sections) + "e\n", remarks.build(0).remarks


def _is_printed(section: Section) -> bool:
    """Csound passes over the N of an `s N` that has no statement before it."""
    counts_end = section.stated_end > 0 and (section.tempo or section.closing_letter == "e")
    return bool(section.notes or section.others or counts_end)


def _lines(section: Section) -> Iterator[str]:
    warp = Warp(section.tempo)
    yield _line("w", [number for point in warp.points for number in point])
    rows = section.notes + section.others
    if section.others:
        sort_rows(rows)
    for first in range(0, len(rows), _ROWS_AT_ONCE):
        yield _text(rows[first : first + _ROWS_AT_ONCE], warp)
    if section.stated_end > 0:
        yield _line("f", [0.0, section.stated_end, warp.seconds(section.stated_end)])


def _text(rows: Sequence[Row], warp: Warp) -> str:
    """Rows of one letter and width make a table, which is written a column at a time."""
    letters, fields = [row.letter for row in rows], [row.fields for row in rows]
    if len(set(letters)) == len(set(map(len, fields))) == 1:
        return "\n".join(_table(letters[0], fields, warp)) + "\n"
    shapes = [*zip(letters, map(len, fields), strict=True)]
    tables: defaultdict[tuple[str, int], list[list[Field]]] = defaultdict(list)
    for shape, row in zip(shapes, fields, strict=True):
        tables[shape].append(row)
    lines = {shape: _table(shape[0], table, warp) for shape, table in tables.items()}
    return "\n".join(map(next, map(lines.__getitem__, shapes))) + "\n"


def _table(letter: str, rows: list[list[Field]], warp: Warp) -> Iterator[str]:
    """Seconds go after p2 and after p3."""
    p1s, *later = zip(*rows, strict=True)
    columns = [_written_once(p1s)]
    if later:
        starts = [*map(float, later.pop(0))]
        seconds, in_beats = warp.seconds_of_all(starts), _written_times(starts)
        columns += [in_beats, in_beats if seconds == starts else _written_times(seconds)]
    if later:
        p3s = warped_p3s = [*map(float, later.pop(0))]
        if letter in "iad":
            ends = warp.seconds_of_all(map(add, starts, map(abs, p3s)))
            warped_p3s = [*map(math.copysign, map(sub, ends, seconds), p3s)]
        elif letter == "f":
            p3s = warped_p3s = [float(int(p3)) for p3 in p3s]
        columns += [_written_once(p3s), _written_once(warped_p3s), *map(_written_fields, later)]
    return map(" ".join, zip(repeat(letter), *columns))


def _written_fields(fields: Sequence[Field]) -> list[str]:
    if Hundredths not in map(type, fields):
        return _written_once(fields)
    # Only its identity tells a `9.00` from a `9`.
    ids = [*map(id, fields)]
    spellings = {key: written(field) for key, field in dict(zip(ids, fields, strict=True)).items()}
    return [*map(spellings.__getitem__, ids)]


def _written_once(fields: Sequence[Field]) -> list[str]:
    # A set holds either 0 or -0, whichever came first.
    spellings = {field: written(field or 0.0) for field in set(fields)}
    return [*map(spellings.__getitem__, fields)]


def _written_times(times: list[float]) -> list[str]:
    """These seldom come again."""
    return [*map(str.removesuffix, map(repr, times), repeat(".0"))]


def _line(letter: str, fields: list[Field]) -> str:
    return f"{letter} {' '.join(map(written, fields))}\n"
