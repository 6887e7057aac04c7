"""Most lines are notes with nothing in them to expand, and are read many at a time."""

import math
import re
from contextlib import suppress
from itertools import accumulate, islice, repeat
from operator import add

from livescore.dialects.csound.text.fields import Field, Statement, Values
from livescore.dialects.csound.text.open_text import OpenText
from livescore.score.source import Span

NOTES_IN_A_RUN = 4096

# The empty branch marks the end of a run.
_NOTE = re.compile(r"\s*+(i[-+.0-9 \t<]*)(?<![ \t])[ \t]*+(?:;(?!;*[ \t]*livescore)[^\n]*)?\n|")
_SHORTEST_TABLE = 64
_TABLE = re.compile(rf"(?:i[-+.0-9 \t<]*+(?<![ \t])\n){{{_SHORTEST_TABLE},{NOTES_IN_A_RUN}}}+")


def take_plain_notes(current: OpenText, values: Values) -> list[Statement]:
    """Those that come next, if any."""
    return _take_table(current, values) or _take_lines(current, values)


def _take_lines(current: OpenText, values: Values) -> list[Statement]:
    source, value_of, notes = current.at.source, values.__getitem__, list[Statement]()
    for note in islice(_NOTE.finditer(current.text, current.position, current.end), NOTES_IN_A_RUN):
        if not note.lastindex:
            break
        start, end = note.span(1)
        span = current.at if current.is_macro else tuple.__new__(Span, (source, start, end))
        notes.append(("i", [*map(value_of, current.text[start + 1 : end].split())], span))
    current.position = note.end()
    return notes


def _take_table(current: OpenText, values: Values) -> list[Statement]:
    """Lines of as many fields each, as programs write them, are read a column at a time."""
    table = _TABLE.match(current.text, current.position, current.end)
    if not table or current.is_macro:
        return []
    sizes = [*map(len, table[0].splitlines())]
    words = table[0].replace("i", "i ").split()
    width, odd = divmod(len(words), len(sizes))
    if odd or width < 2 or words[::width].count("i") != len(sizes):
        return []
    columns = (_column(words[index::width], values) for index in range(1, width))
    starts = [*accumulate(map(add, sizes, repeat(1)), initial=current.position)]
    places = zip(repeat(current.at.source), starts, map(add, starts, sizes))
    current.position = table.end()
    fields = map(list, zip(*columns, strict=True))
    return [*zip(repeat("i"), fields, map(tuple.__new__, repeat(Span), places))]


def _column(words: list[str], values: Values) -> list[Field]:
    """Starts seldom come again, and then `float` is far quicker than remembering each."""
    seldom_repeat = len(set(words[:_SHORTEST_TABLE])) > _SHORTEST_TABLE // 2
    if seldom_repeat and ".00 " not in " ".join(words) + " ":
        with suppress(ValueError):
            numbers: list[Field] = [*map(float, words)]
            if math.inf not in numbers and -math.inf not in numbers:
                return numbers
    return [*map(values.__getitem__, words)]
