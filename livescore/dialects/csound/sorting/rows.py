"""A statement that has a time, and the order in which such statements are sorted."""

import re
from operator import itemgetter, lt
from typing import NamedTuple

from livescore.dialects.csound.text.fields import Field, Instrument
from livescore.score.source import Span

# The order of statements that share a beat.
MUTE, NOTE_OFF_OR_NAMED, TABLE, NOTE, ADVANCE = range(5)
_PRECEDENCE = {"q": MUTE, "d": NOTE_OFF_OR_NAMED, "f": TABLE, "a": ADVANCE}
_FRACTION = re.compile(r'\.[0-9]+(?="$)')


class Row(NamedTuple):
    """Rows sort by their first four parts. `fields` begins with p1."""

    beat: float
    precedence: int
    whole_p1: int
    beats: float
    letter: str
    fields: list[Field]
    span: Span
    # Who plays it. None unless it starts a note.
    instrument: Instrument | None = None


def sort_rows(rows: list[Row]) -> None:
    beats = [*map(itemgetter(0), rows)]
    if not all(map(lt, beats, beats[1:])):
        rows.sort(key=itemgetter(0, 1, 2, 3))


def instrument_of(p1: Field) -> Instrument:
    """A name, like a number, may have a fraction that tells its notes apart."""
    return _FRACTION.sub("", p1) if isinstance(p1, str) else int(p1)


def row_of(letter: str, fields: list[Field], at: Span) -> Row:
    beat = float(fields[1]) if len(fields) > 1 else 0.0
    if letter != "i":
        return Row(beat, _PRECEDENCE[letter], 0, 0.0, letter, fields, at)
    p1, beats = fields[0], float(fields[2]) if len(fields) > 2 else 0.0
    if isinstance(p1, str):
        name = None if p1.startswith('"-') else instrument_of(p1)
        return Row(beat, NOTE_OFF_OR_NAMED, -1, beats, letter, fields, at, name)
    if p1 < 0:
        return Row(beat, NOTE_OFF_OR_NAMED, int(p1), beats, letter, fields, at)
    return Row(beat, NOTE, int(p1), beats, letter, fields, at, int(p1))
