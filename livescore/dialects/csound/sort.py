"""A score in orchestra-readable form, as Csound's scsort prints it."""

from collections.abc import Iterator
from fractions import Fraction

from livescore.dialects.builder import ScoreBuilder
from livescore.dialects.context import Context
from livescore.dialects.csound.sorting.rows import Row, sort_key
from livescore.dialects.csound.sorting.sections import Section, Sorter, TextState
from livescore.dialects.csound.sorting.warp import DEFAULT_BPM, Warp
from livescore.dialects.csound.text.fields import Field, written
from livescore.score.errors import Remark
from livescore.score.source import Source


def sorted_text(source: Source, context: Context) -> tuple[str, tuple[Remark, ...]]:
    """Each section carried, warped and sorted, after its `w` line; and what was worth saying."""
    remarks = ScoreBuilder(source.span, Fraction(DEFAULT_BPM))
    sorter = Sorter(TextState(), context, remarks.remark)
    sorter.read(source.span)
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
    for row in sorted(section.notes + section.others, key=sort_key):
        yield _line(row.letter, _warped(row, warp))
    if section.stated_end > 0:
        yield _line("f", [0.0, section.stated_end, warp.seconds(section.stated_end)])


def _warped(row: Row, warp: Warp) -> list[Field]:
    fields = row.fields
    if len(fields) < 3:
        return [*fields, warp.seconds(row.beat)] if len(fields) == 2 else fields
    p3 = warped_p3 = float(fields[2])
    if row.letter in "iad":
        warped_p3 = warp.duration_seconds(row.beat, p3)
    elif row.letter == "f":
        p3 = warped_p3 = float(int(p3))
    return [fields[0], row.beat, warp.seconds(row.beat), p3, warped_p3, *fields[3:]]


def _line(letter: str, fields: list[Field]) -> str:
    return f"{letter} {' '.join(map(written, fields))}\n"
