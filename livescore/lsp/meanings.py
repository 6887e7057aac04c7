"""What the text at the cursor means: its notes, its help, or the block that it inserts."""

import re
from collections.abc import Iterable, Iterator
from itertools import pairwise
from typing import NamedTuple

from livescore.dialects import dialect_named
from livescore.dialects.context import Block
from livescore.lsp.analysis import Analysis
from livescore.lsp.buffer import Buffer
from livescore.score.events import Note
from livescore.score.meter import COMMON_TIME
from livescore.score.pitch import pitch_name
from livescore.score.score import Score
from livescore.score.source import Span
from livescore.score.time import BEAT, Ticks
from livescore.session.commands import statements
from livescore.session.commands.table import one_line
from livescore.ui.colours import COMMAND, colours

_MOST_NOTES = 8
_MOST_BEATS = 6
_LONGEST_LINE = 2000


class Meaning(NamedTuple):
    span: Span
    text: str


def meanings(analysis: Analysis, offset: int, others: Iterable[Analysis] = ()) -> list[Meaning]:
    buffer = analysis.buffer
    if found := block_at(analysis, offset, others):
        use, block = found
        place = f"{block.body.source.name}:{block.body.line_number}"
        return [Meaning(use, f"block {block.name}, from {place}\n{one_line(block.body.text)}")]
    return [*_notes(analysis, offset), *_command(buffer, offset), *_keyword(buffer, offset)]


def block_at(
    analysis: Analysis, offset: int, others: Iterable[Analysis] = ()
) -> tuple[Span, Block] | None:
    """The insertion at the cursor, and its block: the last one above, else any of that name."""
    buffer = analysis.buffer
    before, _, after = dialect_named(buffer.dialect).insertion.partition("{}")
    sign = re.escape(before.split()[-1]) + (r"\s+" if before.endswith(" ") else "")
    line = _line_at(buffer, offset)
    uses = re.compile(rf"{sign}([\w-]+){re.escape(after)}", re.IGNORECASE)
    for use in uses.finditer(buffer.text, line.start, line.end):
        if not use.start() <= offset <= use.end():
            continue
        for each in (analysis, *others):
            if named := [block for block in each.blocks if block.name == use[1]]:
                above = [b for b in named if b.body.source is buffer.source and b.body.end < offset]
                return Span(buffer.source, *use.span()), (above or named)[-1]
    return None


def _notes(analysis: Analysis, offset: int) -> Iterator[Meaning]:
    source = analysis.buffer.source
    for score in analysis.scores:
        here = [
            note
            for note in score.notes
            if note.span.start <= offset < note.span.end and note.span.source is source
        ]
        by_sound: dict[tuple[float, int], list[Note]] = {}
        for note in here:
            by_sound.setdefault((note.pitch, note.channel), []).append(note)
        rows = [_described(notes, score) for notes in list(by_sound.values())[:_MOST_NOTES]]
        if len(by_sound) > _MOST_NOTES:
            rows.append(f"and {len(by_sound) - _MOST_NOTES} more")
        if rows:
            yield Meaning(here[0].span, "\n".join(rows))


def _described(notes: list[Note], score: Score) -> str:
    """Beats count from 0 at the top, as `livescore events` has them."""
    first, *later = notes
    text = (
        f"{pitch_name(first.pitch)}, key {first.pitch:g}, at beat {_beats(first.start)} "
        f"(bar {_bar_number(score, first.start)}), length {_beats(first.length)}, "
        f"velocity {first.velocity}, channel {first.channel}"
    )
    if later:
        more = f" and {len(later) - _MOST_BEATS} more" if len(later) > _MOST_BEATS else ""
        text += f"; again at {', '.join(_beats(n.start) for n in later[:_MOST_BEATS])}{more}"
    return text


def _beats(time: Ticks) -> str:
    return f"{time / BEAT:.3f}".rstrip("0").rstrip(".")


def _bar_number(score: Score, time: Ticks) -> int:
    meters = [COMMON_TIME, *(meter for meter in score.meters if meter.start <= time)]
    whole = sum(-((meter.start - then.start) // meter.bar) for meter, then in pairwise(meters))
    return whole + (time - meters[-1].start) // meters[-1].bar + 1


def _command(buffer: Buffer, offset: int) -> Iterator[Meaning]:
    for _, name, command in statements(_line_at(buffer, offset)):
        if name and command and name.start <= offset < name.end:
            yield Meaning(name, f"{command.synopsis}\n{command.help}")


def _keyword(buffer: Buffer, offset: int) -> Iterator[Meaning]:
    line = _line_at(buffer, offset)
    tokens = colours(line, buffer.dialect)
    kind = next((kind for start, end, kind in tokens if start <= offset < end), None)
    if kind is None or kind in (COMMAND, ("Comment",), ("Comment", "Single")):
        return
    keywords = dialect_named(buffer.dialect).keywords
    for flags in (re.NOFLAG, re.IGNORECASE):
        for word in sorted(keywords, key=len, reverse=True):
            ending = r"(?![^\W\d]|-[^\W\d])" if word[-1].isalnum() else ""
            whole = re.compile(rf"(?<![^\W\d])(?<![^\W\d]-){re.escape(word)}{ending}", flags)
            for found in whole.finditer(buffer.text, line.start, line.end):
                if found.start() <= offset < found.end():
                    yield Meaning(Span(buffer.source, *found.span()), f"{word}\n{keywords[word]}")
                    return


def _line_at(buffer: Buffer, offset: int) -> Span:
    _, start, end = Span(buffer.source, offset, offset).line
    return Span(buffer.source, max(start, offset - _LONGEST_LINE), min(end, offset + _LONGEST_LINE))
