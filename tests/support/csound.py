"""Csound scores as sorted statements, and typed entries as Scores."""

import re

from livescore.dialects.context import Context, Mode
from livescore.dialects.csound import DIALECT
from livescore.dialects.csound.sort import sorted_text
from livescore.score.source import Source


def orchestra_readable(text, **context):
    return sorted_text(Source("test", text), Context(**context))[0]


def in_beats(text, **context):
    """Sorted statements without their seconds, joined by ` | `."""
    statements = []
    for line in orchestra_readable(text, **context).splitlines():
        letter, *fields = re.findall(r'"[^"]*"|\S+', line)
        if letter not in "we":
            statements.append(letter + " ".join(fields[:2] + fields[3:4] + fields[5:]))
    return " | ".join(statements)


def warnings(score):
    return [remark.message for remark in score.remarks if remark.is_warning]


def notices(score):
    return [remark.message for remark in score.remarks if not remark.is_warning]


class Prompt:
    def __init__(self, *entries, **context):
        self.state = DIALECT.initial
        self._context = context
        for entry in entries:
            self.enter(entry)

    def enter(self, text):
        context = Context(Mode.ENTRY, **self._context)
        self.state, score = DIALECT.step(self.state, Source("typed", text).span, context)
        return score.from_zero()

    def loop(self, text):
        context = Context(Mode.LOOP, **self._context)
        return DIALECT.step(DIALECT.rewind(self.state), Source("typed", text).span, context)[1]
