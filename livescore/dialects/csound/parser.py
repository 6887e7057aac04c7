"""From lines to statements, in the order in which `m`, `n`, `x` and `e` have them read."""

import math
import re
from collections.abc import Iterator, Mapping
from types import MappingProxyType
from typing import NamedTuple

from livescore.dialects.context import Context
from livescore.dialects.csound.text.expressions import RandomNumbers, evaluate
from livescore.dialects.csound.text.fields import Field, Statement, Values, Warn, no_value
from livescore.dialects.csound.text.macros import COMMANDS_IN_A_LINE
from livescore.dialects.csound.text.preprocessor import FOREIGN_FILE, SETTINGS, Lines
from livescore.dialects.csound.tokens import NAME, STATEMENT_LETTERS
from livescore.score.errors import did_you_mean
from livescore.score.source import Span

# In the oldest scores a comment begins with this letter.
_OLD_COMMENT = "c"
_STATEMENTS_IN_A_BATCH = 4096


class Form(NamedTuple):
    """A mark holds its statements through the next `s`, and gathers them until that comes."""

    marks: Mapping[str, tuple[Statement, ...]] = MappingProxyType({})
    is_skipping: bool = False
    is_ended: bool = False


class Parser:
    def __init__(self, form: Form, random: RandomNumbers, context: Context, warn: Warn) -> None:
        self._random = random
        self._context = context
        self._warn = warn
        self._marks = dict(form.marks)
        self._open_marks = {name: 0 for name, held in form.marks.items() if not _is_closed(held)}
        self._is_skipping = form.is_skipping
        self._is_ended = form.is_ended
        self._statements: list[Statement] = []
        self._values = Values()
        # The statement that a line of bare fields would continue.
        self._last: Statement | None = None

    def form(self) -> Form:
        if self._context.is_typed:
            return Form(self._marks)
        return Form(self._marks, self._is_skipping, self._is_ended)

    def read(self, lines: Lines) -> Iterator[list[Statement]]:
        """A few thousand at a time, so that a limit is met before the rest are made."""
        given = 0
        for line in () if self._is_ended else lines:
            if isinstance(line, list):
                self._take_notes(line)
            elif line[0] in ("s", "e") or not self._is_skipping:
                self._take(*line)
                if self._is_ended:
                    break
            # The last statement waits, as a later line may continue it.
            is_whole = not self._last or self._last is self._statements[-1]
            while is_whole and len(self._statements) - given > _STATEMENTS_IN_A_BATCH:
                yield self._statements[given : given + _STATEMENTS_IN_A_BATCH]
                given += _STATEMENTS_IN_A_BATCH
        self._fill_marks()
        yield self._statements[given:]

    def _take_notes(self, notes: list[Statement]) -> None:
        if notes and not self._is_skipping:
            self._statements += notes
            self._last = notes[-1]

    def _take(self, letter: str, words: list[str], rest: str, at: Span) -> None:
        if letter in (SETTINGS, FOREIGN_FILE):
            self._statements.append((letter, [rest], at))
            return
        if letter == _OLD_COMMENT:
            return
        last, self._last = self._last, None
        if not letter:
            self._continue(last, words, rest, at)
        elif letter in "se":
            self._end_section((letter, self._fields(words, at), at))
            self._is_ended = letter == "e"
        elif letter in "mn":
            self._mark_or_replay(letter, mark_name(words, rest), at)
        elif letter == "x":
            self._is_skipping = True
        elif letter == "y":
            seed = next(iter(self._fields(words, at)), 0.0)
            self._random.seed = int(seed) % 2**64 if isinstance(seed, float) else 0
        elif letter in STATEMENT_LETTERS and letter != "r":
            self._statements.append((letter, [], at))
            self._continue(self._statements[-1], words, rest, at)
        else:
            hint = "a note is written like i1 0 1 0.5 8.00, and a comment begins with ;"
            self._warn(at, f"this line is no statement and is passed over; {hint}")

    def _continue(self, statement: Statement | None, words: list[str], rest: str, at: Span) -> None:
        if not statement:
            self._warn(at, _stray(rest) if not words else "these fields belong to no statement")
            return
        fields = self._fields(words, at)
        if statement[0] == "t":
            # Csound does not take `.5` for a number here.
            fields = [w if w.startswith(".") else f for w, f in zip(words, fields, strict=True)]
        statement[1].extend(fields)
        if rest and not rest.startswith(_OLD_COMMENT):
            self._warn(at, _stray(rest))
        else:
            self._last = statement

    def _fields(self, words: list[str], at: Span) -> list[Field]:
        return [self._worked_out(w, at) if w[0] == "[" else self._values[w] for w in words]

    def _worked_out(self, expression: str, at: Span) -> float:
        value = evaluate(expression, self._random, at)
        return no_value(expression, self._warn, at) if math.isnan(value) else value

    def _end_section(self, statement: Statement) -> None:
        self._statements.append(statement)
        self._is_skipping = False
        self._fill_marks()
        self._open_marks.clear()

    def _fill_marks(self) -> None:
        for name, first in self._open_marks.items():
            if gathered := tuple(self._statements[first:]):
                self._context.spend(len(gathered), gathered[0][2])
                self._marks[name] += gathered

    def _mark_or_replay(self, letter: str, name: str, at: Span) -> None:
        if letter == "m" and name:
            self._marks[name], self._open_marks[name] = (), len(self._statements)
        elif name in self._marks:
            held = self._marks[name]
            if name in self._open_marks:
                held = (*held, *self._statements[self._open_marks[name] :], ("s", [], at))
            self._context.spend(COMMANDS_IN_A_LINE * len(held), at)
            self._statements += held[:-1]
            self._end_section(("s", *held[-1][1:]))
        else:
            hint = did_you_mean(
                name, self._marks, "mark a section with m NAME, replay it with n NAME"
            )
            self._warn(at, f"no mark named {name or 'here'}{hint}")


def mark_name(words: list[str], rest: str) -> str:
    found = re.match(r"\w+", "".join(words) + rest)
    return found[0] if found else ""


def _is_closed(held: tuple[Statement, ...]) -> bool:
    return bool(held) and held[-1][0] in ("s", "e")


def _stray(rest: str) -> str:
    if macro := re.match(rf"\$({NAME})", rest):
        return f"no macro named {macro[1]}, so the rest of the line is passed over; #define it"
    return f"{rest!r} is no field and is passed over; put a ; before a comment"
