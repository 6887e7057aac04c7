"""From text to lines of fields, with comments gone and macros, repeats and includes written out."""

import re
from collections.abc import Iterable
from typing import TypeAlias

from livescore.dialects.context import Context
from livescore.dialects.csound.text.document import score_of
from livescore.dialects.csound.text.expressions import RandomNumbers, evaluate
from livescore.dialects.csound.text.fields import Statement, Values, Warn, split_fields
from livescore.dialects.csound.text.macros import (
    CHARACTERS_IN_A_COMMAND,
    COMMANDS_IN_A_LINE,
    Macro,
    Macros,
    commands_in_line,
    commands_in_words,
)
from livescore.dialects.csound.text.open_text import (
    OpenText,
    end_of_branch,
    end_of_loop,
    end_of_section,
)
from livescore.dialects.csound.text.plain_notes import NOTES_IN_A_RUN, take_plain_notes
from livescore.dialects.csound.text.templates import LoopTemplate, template_of
from livescore.dialects.csound.tokens import (
    BLOCK_COMMENT,
    INCLUDE,
    JOIN,
    LINE_COMMENT,
    NAME,
    OPEN_STRING,
    SETTINGS_COMMENT,
    STRING,
)
from livescore.dialects.size import check_nesting
from livescore.files import real_path
from livescore.score.errors import ScoreError, UnfinishedError
from livescore.score.source import Span

# A letter ("" if the line continues a statement), its fields, the text after them, and its place.
Line: TypeAlias = tuple[str, list[str], str, Span]
# Each is a line, or a run of `i` statements that need no more reading.
Lines: TypeAlias = Iterable[Line | list[Statement]]
# In place of a letter: a comment of ours, and the name of a file in another dialect.
SETTINGS = "; livescore"
FOREIGN_FILE = "#include"

_PIECE = re.compile(
    rf"""(?P<text>(?:[^\n;/\\"$\#{{}}if]|(?<![ \t])[if]|[if](?![ \t]*[-0-9."\[$]))++)
    |(?P<newline>\n(?:\s*\n)?) |(?P<use>\$) |(?P<statement>[if])
    |(?P<settings>{SETTINGS_COMMENT}[^\n]*) |(?P<comment>{LINE_COMMENT}|{BLOCK_COMMENT})
    |(?P<join>{JOIN}) |(?P<string>{STRING}) |(?P<loop>[{{}}])
    |(?P<include>{INCLUDE}) |(?P<directive>\#[ \t]*(?:define|undef|ifn?def|else|endif|end|exit)\b)
    |(?P<other>{OPEN_STRING}|.)""",
    re.VERBOSE,
)
_JOIN_OR_ESCAPE = re.compile(rf"{JOIN}|(\\.)")
_STANDS_ALONE = ("settings", "loop", "include")
_NEEDS_READING = re.compile(r'[\n;/\\"$#{}if]')
_NAME = re.compile(rf"[ \t]*({NAME})")
_FILE_NAME = re.compile(r"[ \t]*(\S)(.*?)\1")
_LOOP_HEADING = re.compile(
    rf"\s*((?:\[[^\n]*\]|\$(?:{NAME})\.?(?:\([^\n]*?\))?|[-+.0-9]+)*)[ \t]*({NAME})?"
)


class Preprocessor:
    def __init__(self, macros: Macros, random: RandomNumbers, context: Context, warn: Warn) -> None:
        self._macros = macros
        self._random = random
        self._context = context
        self._warn = warn
        self._is_typed = context.is_typed
        self._open: list[OpenText] = []
        self._ready: list[Line] = []
        self._pieces: list[str] = []
        self._first: Span | None = None
        self._last_end = 0
        self._open_brackets = 0
        self._is_in_expression = False
        self._open_conditions: list[Span] = []
        self._spent = 0
        self._values = Values()
        # Set while the innermost text is a loop that is being stamped.
        self._template: LoopTemplate | None = None

    def read(self, text: Span) -> Lines:
        whole = OpenText(text.source.text, text.start, text.end, text, {})
        whole.identity = text.source.path and real_path(text.source.path)
        self._open.append(whole)
        while self._open:
            self._context.breathe()
            current = self._open[-1]
            if not self._first and (notes := self._notes_at_once(current)) is not None:
                yield notes
                continue
            self._advance(current)
            while self._first and not self._ready:
                self._advance(self._open[-1])
            yield from self._ready
            self._ready.clear()
        if self._open_conditions and self._is_typed:
            raise UnfinishedError(self._open_conditions[-1], "this is never closed; add #end")

    def _notes_at_once(self, current: OpenText) -> list[Statement] | None:
        if self._template:
            return self._stamped_notes(current, self._template)
        return self._plain_notes(current) or None

    def _template_of(self, loop: OpenText) -> LoopTemplate | None:
        return template_of(loop, (p.counter for p in self._open if p.counter), self._macros)

    def _stamped_notes(self, loop: OpenText, template: LoopTemplate) -> list[Statement]:
        self._foresee(template.commands_in_a_pass, loop.at)
        passes = min(loop.passes_left, 1 + NOTES_IN_A_RUN // template.commands_in_a_pass)
        self._spend(passes * template.commands_in_a_pass, loop.at)
        notes = template.stamp(loop, passes, self._random, self._warn)
        # The counter keeps its last value after the loop.
        loop.passes_done += passes
        self._set_counter(loop, loop.passes_done - 1)
        if not loop.passes_left:
            self._open.pop()
            self._template = None
        return notes

    def _plain_notes(self, current: OpenText) -> list[Statement]:
        start, notes = current.position, take_plain_notes(current, self._values)
        if len(self._open) > 1:
            size = (current.position - start) // CHARACTERS_IN_A_COMMAND
            self._spend(max(COMMANDS_IN_A_LINE * len(notes), size), current.at)
        return notes

    def _advance(self, current: OpenText) -> None:
        piece = _PIECE.match(current.text, current.position, current.end)
        if not piece:
            self._end_pass(current)
            return
        kind, word, at = piece.lastgroup, piece[0], current.span(*piece.span())
        # A `:loop` is one line, so in typed text a line may hold several notes.
        stands_alone = kind in _STANDS_ALONE or (kind == "statement" and self._is_typed)
        if stands_alone and self._first and not self._is_in_expression:
            self._end_line()
            return
        current.position = piece.end()
        if kind == "newline":
            self._end_line()
        elif kind == "use":
            self._use_macro(current, piece.start(), at)
        elif kind == "string":
            string = _JOIN_OR_ESCAPE.sub(r"\1", word)
            self._add(self._macros.expanded(string, current.scope, at), at, is_string=True)
        elif kind == "other" and current.position == current.end and word.rstrip().endswith("\\"):
            self._pass_over(current, "\\", at)
        elif kind in ("comment", "join"):
            self._pass_over(current, word, at)
        elif kind == "directive":
            self._obey(current, word.lstrip("# \t"), at)
        elif self._first or kind not in _STANDS_ALONE:
            self._add(word, at)
        elif kind == "loop":
            self._begin_loop(current, word, at)
        elif kind == "include":
            self._include(current, at)
        else:
            self._ready.append((SETTINGS, [], word, at))

    def _add(self, text: str, at: Span, *, is_string: bool = False) -> None:
        if text.strip():
            if not self._first:
                indent = len(text) - len(text.lstrip()) if at.text == text else 0
                self._first = Span(at.source, at.start + indent, at.end)
                self._last_end = at.end
            if at.source is self._first.source and at.start >= self._first.start:
                self._last_end = at.start + len(at.text.rstrip())
            if not is_string:
                self._open_brackets += text.count("[") - text.count("]")
        if self._first:
            self._pieces.append(text)

    def _pass_over(self, current: OpenText, comment: str, at: Span) -> None:
        if comment.startswith("/*") and not comment.endswith("*/", 2):
            raise UnfinishedError(at._replace(end=at.start + 2), "this comment needs its */")
        if comment.startswith("\\") and len(self._open) == 1 and current.position == current.end:
            raise UnfinishedError(at, "nothing follows this \\; add the rest of the statement")
        self._add("" if comment.startswith("\\") else " ", at)

    def _end_line(self) -> None:
        if not self._first:
            return
        if self._is_in_expression and self._open_brackets > 0:
            self._pieces.append(" ")
            return
        text = "".join(self._pieces).strip()
        at = Span(self._first.source, self._first.start, self._last_end)
        letter = text[0] if text[0].isalpha() and not text.startswith(("np", "pp")) else ""
        words, rest = split_fields(text[len(letter) :])
        self._is_in_expression = rest.startswith("[") and self._open_brackets > 0
        if self._is_in_expression:
            return
        self._pieces, self._first, self._open_brackets = [], None, 0
        if len(self._open) > 1:
            self._spend(commands_in_line(len(words)), at)
        if letter == "r" and words:
            self._begin_sections(self._open[-1], words[0], rest, at)
        else:
            self._ready.append((letter, words, rest, at))

    def _use_macro(self, current: OpenText, start: int, at: Span) -> None:
        use = self._macros.use(current.text, start, current.end, current.scope, at)
        if not use:
            self._add("$", at)
            return
        current.position = use.end
        at = current.span(start, use.end)
        if not _NEEDS_READING.search(use.body):
            self._spend(commands_in_words(use.body), at)
            self._add(use.body, at)
            return
        body = OpenText(use.body, 0, len(use.body), at, use.scope)
        body.is_macro = True
        if use.name not in current.scope:
            body.identity = use.name
            self._foresee(self._macros.size_of_macro(use.name, at), at)
        else:
            self._foresee(COMMANDS_IN_A_LINE * use.body.count("\ni"), at)
        self._enter(body, f"macro {use.name}")

    def _obey(self, current: OpenText, directive: str, at: Span) -> None:
        text, position, end = current.text, current.position, current.end
        if directive == "define":
            current.position = self._macros.define(text, position, end, at)
        elif directive == "exit":
            self._end_line()
            self._ready.append(("e", [], "", at))
        elif directive in ("end", "endif"):
            del self._open_conditions[-1:]
        elif directive == "else":
            current.position = end_of_branch(text, position, end, at)[0]
            del self._open_conditions[-1:]
        elif not (name := _NAME.match(text, position, end)):
            raise ScoreError(at, f"#{directive} needs the name of a macro after it")
        elif directive == "undef":
            current.position = name.end()
            self._macros.defined.pop(name[1], None)
        else:
            current.position, is_open = name.end(), True
            if (name[1] in self._macros.defined) != (directive == "ifdef"):
                current.position, is_open = end_of_branch(text, name.end(), end, at)
            self._open_conditions += [at] * is_open

    def _include(self, current: OpenText, at: Span) -> None:
        quoted = _FILE_NAME.match(current.text, current.position, current.end)
        if not quoted:
            raise ScoreError(at, 'a file is included like this: #include "drums.sco"')
        current.position = quoted.end()
        at = current.span(at.start, quoted.end())
        name = self._macros.expanded(quoted[2], current.scope, at)
        block = self._context.file(name, at, "csound")
        if block.dialect != "csound":
            self._ready.append((FOREIGN_FILE, [], name, at))
            return
        self._foresee(self._macros.size_of_file(block.body.source), at)
        score = score_of(block.body)
        file = OpenText(score.source.text, score.start, score.end, score, current.scope)
        file.identity = block.identity
        self._enter(file, block.description, at)

    def _begin_loop(self, current: OpenText, brace: str, at: Span) -> None:
        if brace == "}":
            raise ScoreError(at, "this } closes no loop; take it out or begin one with { 4 NAME")
        end = end_of_loop(current.text, current.position, current.end, at)
        heading = _LOOP_HEADING.match(current.text, current.position, end)
        assert heading, "every part of a heading is optional"
        current.position = end + 1
        loop = current.part(heading.end(), end, current.span(at.start, heading.end()))
        self._repeat(loop, self._macros.expanded(heading[1], current.scope, at), heading[2])
        if loop.passes > 1:
            self._template = self._template_of(loop)

    def _begin_sections(self, current: OpenText, count: str, rest: str, at: Span) -> None:
        end, resume, letter = end_of_section(current.text, current.position, current.end)
        section = current.part(current.position, end, at)
        section.closing_letter = letter
        current.position = resume
        if self._is_typed and section.start == end:
            self._warn(at, "r repeats only its own entry; paste its notes with it, or use { }")
        counter = _NAME.match(rest)
        self._repeat(section, count, counter[1] if counter else None)

    def _repeat(self, current: OpenText, count: str, counter: str | None) -> None:
        passes = evaluate(f"[{count}]", self._random, current.at) if count.strip() else 0
        if not passes >= 1:
            raise ScoreError(
                current.at, f"a repeat needs a count of 1 or more, not {count or 'nothing'}"
            )
        current.passes, current.counter = int(passes), counter
        self._enter(current, "this repeat")

    def _enter(self, current: OpenText, description: str, at: Span | None = None) -> None:
        at = at or current.at
        if current.identity and any(current.identity == outer.identity for outer in self._open):
            raise ScoreError(at, f"{description} inserts itself; take out this use of it")
        check_nesting(len(self._open), at)
        self._open.append(current)
        self._begin_pass(current)

    def _begin_pass(self, current: OpenText) -> None:
        current.position, current.spent_before_pass = current.start, self._spent
        self._set_counter(current, current.passes_done)

    def _set_counter(self, repeat: OpenText, count: int) -> None:
        if repeat.counter:
            self._macros.defined[repeat.counter] = Macro(str(count))

    def _end_pass(self, current: OpenText) -> None:
        if not current.is_macro or current.passes > 1 or current.closing_letter:
            self._end_line()
            if self._ready or current is not self._open[-1]:
                # Its last line belongs to this pass, and may have been an `r`.
                return
        if len(self._open) == 1:
            self._finish()
            return
        if current.closing_letter:
            letter = current.closing_letter if current.passes_left == 1 else "s"
            self._ready.append((letter, [], "", current.at))
        self._count_pass(current)
        if not current.passes_left:
            self._open.pop()
            return
        self._begin_pass(current)

    def _count_pass(self, current: OpenText) -> None:
        size = (current.end - current.start) // CHARACTERS_IN_A_COMMAND
        spent = self._spent - current.spent_before_pass
        self._spend(max(size - spent, 0 if spent and not current.identity else 1), current.at)
        current.passes_done += 1
        self._foresee(self._spent - current.spent_before_pass, current.at)

    def _finish(self) -> None:
        if self._first:
            raise UnfinishedError(self._first, "a [ in this statement is never closed; add its ]")
        self._open.pop()

    def _foresee(self, commands: int, at: Span) -> None:
        """Refuse these commands now if the repeats around them will run too many."""
        for current in self._open:
            commands *= current.passes_left
        self._context.foresee(commands, at)

    def _spend(self, commands: int, at: Span) -> None:
        if commands:
            self._spent += commands
            self._context.spend(commands, at)
