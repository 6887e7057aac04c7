"""A loop that holds nothing but notes is read once, and its passes are stamped from that."""

import math
import re
from collections.abc import Mapping
from functools import lru_cache
from typing import NamedTuple

from livescore.dialects.csound.expressions import Dice, Formula, MalformedError, formula_of
from livescore.dialects.csound.fields import Field, Statement, Values, Warn, no_value
from livescore.dialects.csound.macros import CHARACTERS_IN_A_COMMAND, Scope, commands_in_line
from livescore.dialects.csound.passages import Passage
from livescore.dialects.csound.tokens import MACRO_USE, NAME, NUMBER, RAMP, REFERENCE

# In characters. Stencils are remembered, and a longer loop can have only a few passes.
LONGEST_STENCIL = 100_000

_WORD = re.compile(
    rf"[-+.0-9^]++|{RAMP}|{REFERENCE}|[!z]|\${NAME}\.?|\[(?:[-+*%^&|@~()\w.$ \t]|/(?![/*]))*+\]"
)
_GAP = r"(?:\s|;(?!;*[ \t]*livescore)[^\n]*+)*+"
_NOTE = re.compile(rf"(i(?:[ \t]*+(?:{_WORD.pattern})(?![^\s;]))++)(?=[ \t]*(?:[;\n]|\Z)){_GAP}")
_OPENING = re.compile(_GAP)
_USE = re.compile(MACRO_USE)
_NUMBER = re.compile(NUMBER)


class _Pattern(NamedTuple):
    """One note: its fields, those of them that are worked out anew, and its place in the loop."""

    fields: list[Field]
    formulas: list[tuple[int, str, Formula]]
    start: int
    end: int


class Stencil(NamedTuple):
    patterns: tuple[_Pattern, ...]
    macro_names: frozenset[str]
    commands_in_a_pass: int

    def numbers(self, scope: Scope, defined: Scope) -> dict[str, float] | None:
        """What its macros stand for, or None unless each is just a number."""
        numbers = {}
        for name in self.macro_names:
            macro = scope.get(name) or defined.get(name)
            if not macro or macro.parameters or not _NUMBER.fullmatch(macro.body):
                return None
            if macro.body.endswith(".00") or math.isinf(float(macro.body)):
                # As fields, these are more than their values.
                return None
            numbers[name] = float(macro.body)
        return numbers

    def stamp(
        self, loop: Passage, passes: int, numbers: Mapping[str, float], dice: Dice, warn: Warn
    ) -> list[Statement]:
        """The notes of the loop's next passes."""
        numbers, notes = dict(numbers), list[Statement]()
        # An argument hides a counter of the same name.
        counter = loop.counter if loop.counter and loop.counter not in loop.scope else ""
        patterns = [
            (fields, formulas, loop.span(loop.start + start, loop.start + end))
            for fields, formulas, start, end in self.patterns
        ]
        for count in range(loop.passes_done, loop.passes_done + passes) if patterns else ():
            numbers[counter] = float(count)
            for fixed, formulas, at in patterns:
                fields = fixed.copy()
                for index, expression, formula in formulas:
                    value = formula(numbers, dice)
                    fields[index] = (
                        value if math.isfinite(value) else no_value(expression, warn, at)
                    )
                notes.append(("i", fields, at))
        return notes


@lru_cache(maxsize=64)
def stencil_of(body: str) -> Stencil | None:
    """None if the body of the loop has anything else in it, and so is read pass by pass."""
    opening = _OPENING.match(body)
    assert opening, "a gap may be empty"
    position, patterns, values = opening.end(), [], Values()
    while position < len(body):
        if not (note := _NOTE.match(body, position)):
            return None
        words = _WORD.findall(note[1], 1)
        try:
            formulas = [(n, w, formula_of(w)) for n, w in enumerate(words) if w[0] in "[$"]
        except MalformedError:
            return None
        patterns.append(_Pattern([values[word] for word in words], formulas, *note.span(1)))
        position = note.end()
    names = (name for p in patterns for _, word, _ in p.formulas for name in _USE.findall(word))
    commands = sum(commands_in_line(len(pattern.fields)) for pattern in patterns)
    return Stencil(
        tuple(patterns), frozenset(names), max(1, commands, len(body) // CHARACTERS_IN_A_COMMAND)
    )
