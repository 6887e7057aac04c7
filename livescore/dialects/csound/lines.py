"""From text to lines of fields, with comments gone and macros, repeats and includes written out."""

import re
from collections.abc import Iterator
from itertools import islice
from typing import TypeAlias

from livescore.dialects.context import Context, Mode, check_nesting
from livescore.dialects.csound import extents
from livescore.dialects.csound.document import score_of
from livescore.dialects.csound.expressions import Dice, evaluate
from livescore.dialects.csound.fields import Statement, Values, Warn, split_fields
from livescore.dialects.csound.macros import (
    CHARACTERS_IN_A_COMMAND,
    COMMANDS_IN_A_LINE,
    Macro,
    Macros,
    commands_in_line,
    commands_in_words,
)
from livescore.dialects.csound.passages import Passage
from livescore.dialects.csound.stencils import Stencil, stencil_of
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
from livescore.score.errors import ScoreError, UnfinishedError
from livescore.score.source import Span

# A letter ("" if the line continues a statement), its fields, the text after them, and its place.
Line: TypeAlias = tuple[str, list[str], str, Span]
# In place of a letter: a comment of ours, and the name of a file in another dialect.
SETTINGS = "; livescore"
FOREIGN_FILE = "#include"

# Most lines are such notes, and are taken whole. The empty branch marks the end of a run.
_PLAIN_NOTE = re.compile(
    r"\s*+(i[-+.0-9 \t<]*)(?<![ \t])[ \t]*+(?:;(?!;*[ \t]*livescore)[^\n]*)?\n|"
)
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
_NOTES_IN_A_RUN = 4096


class Lines:
    def __init__(self, macros: Macros, dice: Dice, context: Context, warn: Warn) -> None:
        self._macros = macros
        self._dice = dice
        self._context = context
        self._warn = warn
        self._is_typed = context.mode is not Mode.FILE
        self._open: list[Passage] = []
        self._ready: list[Line] = []
        self._pieces: list[str] = []
        self._first: Span | None = None
        self._last_end = 0
        self._open_brackets = 0
        self._is_in_expression = False
        self._open_conditions: list[Span] = []
        self._spent = 0
        self._values = Values()
        # Set while the innermost passage is a loop that is being stamped.
        self._stencil: Stencil | None = None

    def read(self, text: Span) -> Iterator[Line | list[Statement]]:
        """Each line, or a run of `i` statements that need no more reading."""
        whole = Passage(text.source.text, text.start, text.end, text, {})
        whole.identity = text.source.path and text.source.path.resolve()
        self._open.append(whole)
        while self._open:
            self._context.breathe()
            passage = self._open[-1]
            if not self._first and (notes := self._notes_at_once(passage)) is not None:
                yield notes
                continue
            self._advance(passage)
            while self._first and not self._ready:
                self._advance(self._open[-1])
            yield from self._ready
            self._ready.clear()
        if self._open_conditions and self._is_typed:
            raise UnfinishedError(self._open_conditions[-1], "this is never closed; add #end")

    def _notes_at_once(self, passage: Passage) -> list[Statement] | None:
        if self._stencil:
            return self._stamped_notes(passage, self._stencil)
        return self._plain_notes(passage) or None

    def _stencil_of(self, loop: Passage) -> Stencil | None:
        return stencil_of(loop, (p.counter for p in self._open if p.counter), self._macros)

    def _stamped_notes(self, loop: Passage, stencil: Stencil) -> list[Statement]:
        self._foresee(stencil.commands_in_a_pass, loop.at)
        passes = min(loop.passes_left, 1 + _NOTES_IN_A_RUN // stencil.commands_in_a_pass)
        self._spend(passes * stencil.commands_in_a_pass, loop.at)
        notes = stencil.stamp(loop, passes, self._dice, self._warn)
        # The counter keeps its last value after the loop.
        loop.passes_done += passes - 1
        self._begin_pass(loop)
        loop.passes_done += 1
        if not loop.passes_left:
            self._open.pop()
            self._stencil = None
        return notes

    def _plain_notes(self, passage: Passage) -> list[Statement]:
        source, value_of, notes = passage.at.source, self._values.__getitem__, list[Statement]()
        found = _PLAIN_NOTE.finditer(passage.text, passage.position, passage.end)
        for note in islice(found, _NOTES_IN_A_RUN):
            if not note.lastindex:
                break
            start, end = note.span(1)
            span = passage.at if passage.is_macro else tuple.__new__(Span, (source, start, end))
            notes.append(("i", [*map(value_of, passage.text[start + 1 : end].split())], span))
        if notes:
            size = note.end() - passage.position
            passage.position += size
            if len(self._open) > 1:
                commands = max(COMMANDS_IN_A_LINE * len(notes), size // CHARACTERS_IN_A_COMMAND)
                self._spend(commands, passage.at)
        return notes

    def _advance(self, passage: Passage) -> None:
        piece = _PIECE.match(passage.text, passage.position, passage.end)
        if not piece:
            self._end_pass(passage)
            return
        kind, word, at = piece.lastgroup, piece[0], passage.span(*piece.span())
        # A `:loop` is one line, so in typed text a line may hold several notes.
        stands_alone = kind in _STANDS_ALONE or (kind == "statement" and self._is_typed)
        if stands_alone and self._first and not self._is_in_expression:
            self._end_line()
            return
        passage.position = piece.end()
        if kind == "newline":
            self._end_line()
        elif kind == "use":
            self._use_macro(passage, piece.start(), at)
        elif kind == "string":
            string = _JOIN_OR_ESCAPE.sub(r"\1", word)
            self._add(self._macros.expanded(string, passage.scope, at), at, is_string=True)
        elif kind == "other" and passage.position == passage.end and word.rstrip().endswith("\\"):
            self._pass_over(passage, "\\", at)
        elif kind in ("comment", "join"):
            self._pass_over(passage, word, at)
        elif kind == "directive":
            self._obey(passage, word.lstrip("# \t"), at)
        elif self._first or kind not in _STANDS_ALONE:
            self._add(word, at)
        elif kind == "loop":
            self._begin_loop(passage, word, at)
        elif kind == "include":
            self._include(passage, at)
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

    def _pass_over(self, passage: Passage, comment: str, at: Span) -> None:
        if comment.startswith("/*") and not comment.endswith("*/", 2):
            raise UnfinishedError(at._replace(end=at.start + 2), "this comment needs its */")
        if comment.startswith("\\") and len(self._open) == 1 and passage.position == passage.end:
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

    def _use_macro(self, passage: Passage, start: int, at: Span) -> None:
        use = self._macros.use(passage.text, start, passage.end, passage.scope, at)
        if not use:
            self._add("$", at)
            return
        passage.position = use.end
        at = passage.span(start, use.end)
        if not _NEEDS_READING.search(use.body):
            self._spend(commands_in_words(use.body), at)
            self._add(use.body, at)
            return
        body = Passage(use.body, 0, len(use.body), at, use.scope)
        body.is_macro = True
        if use.name not in passage.scope:
            body.identity = use.name
            self._foresee(self._macros.size_of_macro(use.name, at), at)
        else:
            self._foresee(COMMANDS_IN_A_LINE * use.body.count("\ni"), at)
        self._enter(body, f"macro {use.name}")

    def _obey(self, passage: Passage, directive: str, at: Span) -> None:
        text, position, end = passage.text, passage.position, passage.end
        if directive == "define":
            passage.position = self._macros.define(text, position, end, at)
        elif directive == "exit":
            self._end_line()
            self._ready.append(("e", [], "", at))
        elif directive in ("end", "endif"):
            del self._open_conditions[-1:]
        elif directive == "else":
            passage.position = extents.end_of_branch(text, position, end, at)[0]
            del self._open_conditions[-1:]
        elif not (name := _NAME.match(text, position, end)):
            raise ScoreError(at, f"#{directive} needs the name of a macro after it")
        elif directive == "undef":
            passage.position = name.end()
            self._macros.defined.pop(name[1], None)
        else:
            passage.position, is_open = name.end(), True
            if (name[1] in self._macros.defined) != (directive == "ifdef"):
                passage.position, is_open = extents.end_of_branch(text, name.end(), end, at)
            self._open_conditions += [at] * is_open

    def _include(self, passage: Passage, at: Span) -> None:
        quoted = _FILE_NAME.match(passage.text, passage.position, passage.end)
        if not quoted:
            raise ScoreError(at, 'a file is included like this: #include "drums.sco"')
        passage.position = quoted.end()
        at = passage.span(at.start, quoted.end())
        name = self._macros.expanded(quoted[2], passage.scope, at)
        source = self._context.include(name, at)
        if self._context.is_foreign(source, "csound") or source.data:
            self._ready.append((FOREIGN_FILE, [], name, at))
            return
        self._foresee(self._macros.size_of_file(source), at)
        score = score_of(source.span)
        file = Passage(source.text, score.start, score.end, score, passage.scope)
        file.identity = source.path and source.path.resolve()
        self._enter(file, source.name, at)

    def _begin_loop(self, passage: Passage, brace: str, at: Span) -> None:
        if brace == "}":
            raise ScoreError(at, "this } closes no loop; take it out or begin one with { 4 NAME")
        end = extents.end_of_loop(passage.text, passage.position, passage.end, at)
        heading = _LOOP_HEADING.match(passage.text, passage.position, end)
        assert heading, "every part of a heading is optional"
        passage.position = end + 1
        loop = passage.part(heading.end(), end, passage.span(at.start, heading.end()))
        self._repeat(loop, self._macros.expanded(heading[1], passage.scope, at), heading[2])
        if loop.passes > 1:
            self._stencil = self._stencil_of(loop)

    def _begin_sections(self, passage: Passage, count: str, rest: str, at: Span) -> None:
        end, resume, letter = extents.end_of_section(passage.text, passage.position, passage.end)
        section = passage.part(passage.position, end, at)
        section.closing_letter = letter
        passage.position = resume
        if self._is_typed and section.start == end:
            self._warn(at, "r repeats only its own entry; paste its notes with it, or use { }")
        counter = _NAME.match(rest)
        self._repeat(section, count, counter[1] if counter else None)

    def _repeat(self, passage: Passage, count: str, counter: str | None) -> None:
        passes = evaluate(f"[{count}]", self._dice, passage.at) if count.strip() else 0
        if not passes >= 1:
            raise ScoreError(
                passage.at, f"a repeat needs a count of 1 or more, not {count or 'nothing'}"
            )
        passage.passes, passage.counter = int(passes), counter
        self._enter(passage, "this repeat")

    def _enter(self, passage: Passage, description: str, at: Span | None = None) -> None:
        at = at or passage.at
        if passage.identity and any(passage.identity == outer.identity for outer in self._open):
            raise ScoreError(at, f"{description} inserts itself; take out this use of it")
        check_nesting(len(self._open), at)
        self._open.append(passage)
        self._begin_pass(passage)

    def _begin_pass(self, passage: Passage) -> None:
        passage.position, passage.spent_before_pass = passage.start, self._spent
        if passage.counter:
            self._macros.defined[passage.counter] = Macro(str(passage.passes_done))

    def _end_pass(self, passage: Passage) -> None:
        if not passage.is_macro or passage.passes > 1 or passage.closing_letter:
            self._end_line()
            if self._ready or passage is not self._open[-1]:
                # Its last line belongs to this pass, and may have been an `r`.
                return
        if len(self._open) == 1:
            self._finish()
            return
        if passage.closing_letter:
            letter = passage.closing_letter if passage.passes_left == 1 else "s"
            self._ready.append((letter, [], "", passage.at))
        self._count_pass(passage)
        if not passage.passes_left:
            self._open.pop()
            return
        self._begin_pass(passage)

    def _count_pass(self, passage: Passage) -> None:
        size = (passage.end - passage.start) // CHARACTERS_IN_A_COMMAND
        spent = self._spent - passage.spent_before_pass
        self._spend(max(size - spent, 0 if spent and not passage.identity else 1), passage.at)
        passage.passes_done += 1
        self._foresee(self._spent - passage.spent_before_pass, passage.at)

    def _finish(self) -> None:
        if self._first:
            raise UnfinishedError(self._first, "a [ in this statement is never closed; add its ]")
        self._open.pop()

    def _foresee(self, commands: int, at: Span) -> None:
        """Refuse these commands now if the repeats around them will run too many."""
        for passage in self._open:
            commands *= passage.passes_left
        self._context.foresee(commands, at)

    def _spend(self, commands: int, at: Span) -> None:
        if commands:
            self._spent += commands
            self._context.spend(commands, at)
