"""A loop that makes nothing but notes is read once, and its passes are stamped from that."""

import math
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import lru_cache
from typing import NamedTuple, TypeAlias

from livescore.dialects.csound.text.expressions import (
    Formula,
    MalformedError,
    RandomNumbers,
    formula_of,
)
from livescore.dialects.csound.text.fields import Field, Statement, Values, Warn, no_value
from livescore.dialects.csound.text.macros import (
    CHARACTERS_IN_A_COMMAND,
    Macro,
    Macros,
    Scope,
    commands_in_line,
)
from livescore.dialects.csound.text.open_text import OpenText
from livescore.dialects.csound.tokens import NAME, RAMP, REFERENCE, SETTINGS_COMMENT
from livescore.score.errors import ScoreError
from livescore.score.source import Span

# In characters. Templates are remembered, and a longer loop can have only a few passes.
_LONGEST = 100_000
# Stands for the `$` of a counter while the other macros are written out. No file can hold it.
_KEPT = "\ud800"

_LINE = re.compile(rf"({SETTINGS_COMMENT})|;[^\n]*|[^\s;](?:[^\n;]*[^\s;])?")
_WORD = re.compile(
    rf"[-+.0-9^]++|{RAMP}|{REFERENCE}|[!z]|{_KEPT}{NAME}\."
    rf"|\[(?:[-+*%^&|@~()\w. \t{_KEPT}]|/(?![/*]))*+\]"
)
_NOTE = re.compile(rf"i(?:[ \t]*+(?:{_WORD.pattern})(?![^ \t]))++")

# A note's fields, and for those that are worked out anew, the index, the text and the formula.
_Pattern: TypeAlias = tuple[list[Field], list[tuple[int, str, Formula]]]


class LoopTemplate(NamedTuple):
    notes: list[tuple[_Pattern, Span]]
    counters: dict[str, float]
    commands_in_a_pass: int

    def stamp(
        self, loop: OpenText, passes: int, random: RandomNumbers, warn: Warn
    ) -> list[Statement]:
        """The notes of the loop's next passes."""
        counters, counter, notes = dict(self.counters), loop.counter or "", list[Statement]()
        for count in range(loop.passes_done, loop.passes_done + passes) if self.notes else ():
            counters[counter] = float(count)
            for (fixed, formulas), at in self.notes:
                fields = fixed.copy()
                for index, text, formula in formulas:
                    value = formula(counters, random)
                    fields[index] = value if math.isfinite(value) else no_value(text, warn, at)
                notes.append(("i", fields, at))
        return notes


def template_of(
    loop: OpenText, counter_names: Iterable[str], macros: Macros
) -> LoopTemplate | None:
    """None if the loop has anything else in it, and so must be read pass by pass."""
    if loop.end - loop.start > _LONGEST:
        return None
    counters = {
        name: float(macro.body)
        for name in counter_names
        if (macro := macros.defined.get(name)) and macro.body.isdecimal() and not macro.parameters
    }
    scope = {**{name: Macro(f"{_KEPT}{name}.") for name in counters}, **loop.scope}
    notes, commands = [], 0
    for line, at in _lines(loop, scope, macros):
        if not (pattern := _pattern_of(line)):
            return None
        notes.append((pattern, at))
        commands += commands_in_line(len(pattern[0]))
    size = (loop.end - loop.start) // CHARACTERS_IN_A_COMMAND
    return LoopTemplate(notes, counters, max(1, commands, size))


def _lines(loop: OpenText, scope: Scope, macros: Macros) -> Iterator[tuple[str, Span]]:
    """Its lines with their macros written out. One that cannot be is given as it stands."""
    for found in _LINE.finditer(loop.text, loop.start, loop.end):
        text, at = found[0], loop.span(*found.span())
        if text.startswith(";") and not found[1]:
            continue
        if "$" in text:
            # A mistake in a macro is left for the usual reading to explain.
            with suppress(ScoreError):
                if macros.size_of_text(text, at) * CHARACTERS_IN_A_COMMAND <= _LONGEST:
                    text = macros.expanded(text, scope, at)
        lines = (found[0],) if len(text) > _LONGEST else text.split("\n")
        yield from ((line.strip(), at) for line in lines if line.strip())


@lru_cache(maxsize=1024)
def _pattern_of(line: str) -> _Pattern | None:
    if not _NOTE.fullmatch(line):
        return None
    words, values = [word.replace(_KEPT, "$") for word in _WORD.findall(line, 1)], Values()
    try:
        formulas = [(n, word, formula_of(word)) for n, word in enumerate(words) if word[0] in "[$"]
    except MalformedError:
        return None
    return [values[word] for word in words], formulas
