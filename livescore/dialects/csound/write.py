"""A Score as a Csound score: an instrument for each part, with velocity in p4 and key in p5."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import lru_cache
from itertools import pairwise

from livescore.dialects.writing.bars import BarLines
from livescore.dialects.writing.figures import decimal
from livescore.dialects.writing.losses import Losses
from livescore.dialects.writing.page import Page, StickyWords, one_line
from livescore.dialects.writing.parts import TrackPart, parts_by_channel
from livescore.dialects.writing.style import PLAIN, Style
from livescore.dialects.writing.tempos import stepped_tempos
from livescore.score.pitch import pitch_name
from livescore.score.score import Score
from livescore.score.tempo import Tempo
from livescore.score.time import BEAT, Ticks

_PLACES = 6
_MEANING = "; livescore i{} pitch=p5:midi loud=p4:velocity"
_HEADINGS = (";", "start", "beats", "vel", "key", "")
# Even in a comment these could join lines, call a macro, open a .csd or override an instrument.
_ACTIVE_IN_COMMENTS = re.compile(r"[\\$<;=]|/\*")


def write(score: Score, style: Style, losses: Losses) -> str:
    losses.add_from(score, "meters", "key signatures", "clefs", "marks", "grace notes", "ports")
    losses.add_from(score, "requests for MIDI clock", "notes that ring past the end")
    losses.add_messages(score.messages)
    bars = BarLines(score.meters)
    parts = parts_by_channel(score._replace(messages=()))
    tables = [list(_rows(number, part, bars, style)) for number, part in enumerate(parts, 1)]
    if style.fragment:
        return "\n".join([_MEANING.format(1), *(_terse(row) for rows in tables for row in rows)])
    blocks = [_comment(score.title, style), _tempo(score)]
    for number, (part, rows) in enumerate(zip(parts, tables, strict=True), 1):
        meaning = f"{_MEANING.format(number)} channel={part.channel}"
        lines = map(_terse, rows) if style.minify else _aligned([_HEADINGS, *rows])
        blocks.append("\n".join(filter(None, [_comment(part.name, style), meaning, *lines])))
    # Csound has no bars to round a loop up to.
    end = score.loop_length if score.meters or score.always_metered else score.end
    if end > max((note.start + note.duration for note in score.notes), default=0):
        blocks.append(f"f0 {_beats(end)}")
    return ("\n" if style.minify else "\n\n").join(filter(None, [*blocks, "e"]))


def _rows(number: int, part: TrackPart, bars: BarLines, style: Style) -> Iterator[Sequence[str]]:
    """The first note of a bar has all its fields; after it, `+` and `.` carry what they can."""
    sticky = StickyWords()
    onsets = Counter(note.start for note in part.notes)
    bar_end, previous_end = 0, None
    for note in part.notes:
        remark = f"; {pitch_name(note.pitch)}"
        opens_bar = note.start >= bar_end and style.is_laid_out
        if opens_bar:
            bar_end = bars.line_after(note.start)
            remark = f"{remark:6} bar {bars.number(note.start)}"
            sticky = StickyWords()
        # A carried `+` would move on again, so a chord has its time in figures.
        follows = note.start == previous_end and onsets[note.start] == 1
        start = sticky.word("start", _beats(note.start)) or "."
        yield (
            f"i{number}",
            "+" if follows and (style.relative or not opens_bar) else start,
            sticky.word("beats", _beats(note.duration)) or ".",
            sticky.word("velocity", str(note.velocity)) or ".",
            decimal(note.pitch, _PLACES),
            remark,
        )
        previous_end = note.start + note.duration


def _terse(row: Sequence[str]) -> str:
    return " ".join(row[:-1])


def _aligned(rows: Sequence[Sequence[str]]) -> Iterator[str]:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return ("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)


def _tempo(score: Score) -> str:
    """Csound glides from each point to the next, so a step takes two."""
    tempos = list(stepped_tempos(score._replace(default_bpm=score.opening_bpm), _PLACES))
    if any(tempo.glides for tempo in score.tempos):
        tempos = [Tempo(0, score.opening_bpm)] * (not score.stated_bpm) + list(score.tempos)
    points = [(0, tempos[0].bpm)]
    for tempo, following in pairwise(tempos):
        if not tempo.glides and following.start > tempo.start:
            points.append((following.start, tempo.bpm))
        points.append((following.start, following.bpm))
    page = Page(PLAIN, ";")
    page.add("t")
    for start, bpm in points:
        page.add(decimal(Fraction(start, BEAT), 2 * _PLACES), f"{decimal(bpm, _PLACES)} ")
    return "\n".join(line.rstrip() for line in page.text().splitlines())


def _comment(text: str, style: Style) -> str:
    text = one_line(_ACTIVE_IN_COMMENTS.sub(" ", one_line(text)))
    return f"; {text}" if text and style.is_laid_out else ""


@lru_cache(maxsize=4096)
def _beats(time: Ticks) -> str:
    if time * 10**_PLACES % BEAT == 0:
        return decimal(time / BEAT, _PLACES)
    whole, part = divmod(time, BEAT)
    return f"[{whole}+{Fraction(part, BEAT)}]" if whole else f"[{Fraction(part, BEAT)}]"
