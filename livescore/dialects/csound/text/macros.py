"""Macros: their definitions and arguments, and how much text a use of one will make."""

import re
from collections.abc import Mapping
from contextlib import suppress
from functools import partial
from typing import NamedTuple

from livescore.dialects.context import Context
from livescore.dialects.csound.text.fields import Warn
from livescore.dialects.csound.tokens import BLOCK_COMMENT, INCLUDE, LINE_COMMENT, MACRO_USE, NAME
from livescore.dialects.size import Size, Sizes, check_nesting
from livescore.score.errors import ScoreError, UnfinishedError
from livescore.score.source import Source, Span

# Against the limit on expansion, a line is two commands, so that the limit on events is met too.
COMMANDS_IN_A_LINE = 2
CHARACTERS_IN_A_COMMAND = 32
FIELDS_IN_A_COMMAND = 8

_USE = re.compile(MACRO_USE)
_HEADING = re.compile(rf"[ \t]*({NAME})(?:[ \t]*\(([^()\n]*)\))?(?:\s|{LINE_COMMENT})*+")
_BODY = re.compile(r"\#((?:\\\#|[^#])*+)\#")
_ARGUMENT_MARK = re.compile(r"\\.|[()'#]")
_INSERTION = re.compile(
    rf'{LINE_COMMENT}|{BLOCK_COMMENT}|{MACRO_USE}|{INCLUDE}[ \t]*"([^"\n]*)"|(\n[ \t]*[a-z])'
)


def commands_in_line(fields: int) -> int:
    return max(COMMANDS_IN_A_LINE, fields // FIELDS_IN_A_COMMAND)


def commands_in_words(text: str) -> int:
    return max(len(text) // CHARACTERS_IN_A_COMMAND, text.count(" ") // FIELDS_IN_A_COMMAND)


class Macro(NamedTuple):
    body: str
    parameters: tuple[str, ...] = ()

    def definition(self, name: str) -> str:
        parameters = "({})".format("'".join(self.parameters)) if self.parameters else ""
        return "#define {}{} #{}#".format(name, parameters, self.body.replace("#", r"\#"))


Scope = Mapping[str, Macro]


class MacroUse(NamedTuple):
    """A macro where it is used: the arguments its body sees, and where the use ends."""

    name: str
    body: str
    scope: Scope
    end: int


class Macros:
    def __init__(self, defined: Scope, context: Context, warn: Warn) -> None:
        self.defined = dict(defined)
        self._context = context
        self._warn = warn
        self._sizes = Sizes()

    def define(self, text: str, start: int, end: int, at: Span) -> int:
        """Read what follows `#define`, and return where it ends."""
        heading = _HEADING.match(text, start, end)
        if not heading or (heading.end() < end and text[heading.end()] != "#"):
            raise ScoreError(at, "a macro is written #define NAME #text#, or NAME(A'B) #text#")
        body = _BODY.match(text, heading.end(), end)
        if not body:
            raise UnfinishedError(at, f"macro {heading[1]} is never closed; end its text with #")
        parameters = tuple(re.findall(NAME, heading[2] or ""))
        self.defined[heading[1]] = Macro(body[1].replace(r"\#", "#"), parameters)
        self._sizes.forget()
        return body.end()

    def use(
        self, text: str, start: int, end: int, scope: Scope, at: Span, depth: int = 0
    ) -> MacroUse | None:
        """The use that begins with the `$` at `start`, if it names a macro."""
        match = _USE.match(text, start, end)
        if not match or not (macro := scope.get(match[1]) or self.defined.get(match[1])):
            return None
        name, after = match[1], match.end()
        if not macro.parameters:
            return MacroUse(name, macro.body, scope, after)
        arguments, after = _arguments(text, after, end)
        if len(arguments) != len(macro.parameters):
            usage = "'".join(macro.parameters)
            problem = f"macro {name} is used as ${name}({usage})"
            if len(arguments) < len(macro.parameters):
                raise ScoreError(at, f"{problem}; give each argument")
            self._warn(at, f"{problem}, so the arguments after those are passed over")
            del arguments[len(macro.parameters) :]
        values = (Macro(self.expanded(argument, scope, at, depth + 1)) for argument in arguments)
        return MacroUse(
            name, macro.body, {**scope, **dict(zip(macro.parameters, values, strict=True))}, after
        )

    def expanded(self, text: str, scope: Scope, at: Span, depth: int = 0) -> str:
        """An argument, a string or a count, with its macros written out."""
        check_nesting(depth, at)
        pieces: list[str] = []
        done = start = 0
        while (start := text.find("$", start)) >= 0:
            if use := self.use(text, start, len(text), scope, at, depth):
                self._context.foresee(self.size_of_macro(use.name, at), at)
                body = self.expanded(use.body, use.scope, at, depth + 1)
                self._context.spend(len(body) // CHARACTERS_IN_A_COMMAND + ("$" in use.body), at)
                pieces += (text[done:start], body)
                done = use.end
            start = max(start + 1, done)
        return "".join((*pieces, text[done:]))

    def size_of_macro(self, name: str, at: Span) -> int:
        """At least how many commands it runs, found without running any."""
        macro = self.defined.get(name)
        return self.size_of_text(macro.body, at) if macro else 0

    def size_of_file(self, source: Source) -> int:
        at = source.span._replace(end=0)
        return self._sizes.of(source, partial(self._measure, source.text, at)).commands

    def size_of_text(self, text: str, at: Span) -> int:
        return self._sizes.of(text, partial(self._measure, text, at)).commands

    def _measure(self, text: str, at: Span) -> Size:
        commands = len(text) // CHARACTERS_IN_A_COMMAND + ("$" in text or "#" in text)
        for macro, file, line in _INSERTION.findall(f"\n{text}"):
            if line:
                commands += COMMANDS_IN_A_LINE
            elif macro:
                commands += self.size_of_macro(macro, at)
            elif file:
                # A file that is missing may yet be passed over by an #ifdef.
                with suppress(ScoreError):
                    commands += self.size_of_file(self._context.include(file, at))
        return Size(commands)


def _arguments(text: str, start: int, end: int) -> tuple[list[str], int]:
    """The parts of the `(a'b)` at `start`, and where it ends."""
    if not text.startswith("(", start, end):
        return [], start
    arguments, first, depth = [], start + 1, 0
    for mark in _ARGUMENT_MARK.finditer(text, start, end):
        depth += (mark[0] == "(") - (mark[0] == ")")
        if depth == 0 or (depth == 1 and mark[0] in "'#"):
            arguments.append(re.sub(r"\\([()'#])", r"\1", text[first : mark.start()]))
            first = mark.end()
        if depth == 0:
            return arguments, first
    return [], start
