"""Sizing a whole text before any of it is built, so that one past the limit is refused at once.

The text is read as usual, but a repeat runs only a few of its passes and a large macro only once.
What is passed over counts as no more than what was seen. The lines that are left make a sample, in
which a mistake is found long before a million notes have been built on the way to it.
"""

import re

from livescore.dialects.context import Context
from livescore.dialects.csound.parser import mark_name
from livescore.dialects.csound.sorting.sections import TextState
from livescore.dialects.csound.text.document import score_of
from livescore.dialects.csound.text.expressions import RandomNumbers
from livescore.dialects.csound.text.fields import Statement
from livescore.dialects.csound.text.macros import COMMANDS_IN_A_LINE, Macros
from livescore.dialects.csound.text.open_text import OpenText
from livescore.dialects.csound.text.preprocessor import Line, Lines, Preprocessor
from livescore.dialects.csound.text.templates import LoopTemplate
from livescore.dialects.csound.tokens import MACRO_USE
from livescore.dialects.size import Size, TooLargeError
from livescore.score.errors import ScoreError
from livescore.score.source import Span

_USE = re.compile(MACRO_USE)
_REPEAT_OR_REPLAY = re.compile(r"\n[ \t]*[rn]")
# After this many steps the text is left to be counted as it is built.
_MOST_STEPS = 60_000
_SAMPLED_PASSES = 16
_LARGE_MACRO = 64
_MANY_COMMANDS = 100_000


class _GivenUpError(Exception):
    """Sizing the text would take as long as reading it."""


def check_size(text: Span, state: TextState, context: Context) -> Lines | None:
    """Return a sample of a text that is far longer than that, if its mistakes are the text's."""
    if state.form.is_ended or not _may_expand(text.text):
        return None
    check = SizeCheck(state, context.trial())
    try:
        check.run(score_of(text))
    except _GivenUpError:
        return None
    except ScoreError as error:
        # In a short text, the real reading finds each mistake in its turn.
        if isinstance(error, TooLargeError) or check.is_worth_trying:
            raise
    return check.sample if check.is_worth_trying else None


def _may_expand(text: str) -> bool:
    return any(sign in text for sign in "{$#") or bool(_REPEAT_OR_REPLAY.search(f"\n{text}"))


def _say_nothing(at: Span, message: str) -> None:
    """The real reading gives the warnings."""


class SizeCheck(Preprocessor):
    def __init__(self, state: TextState, trial: Context) -> None:
        macros, form = Macros(state.macros, trial, _say_nothing), state.form
        super().__init__(macros, RandomNumbers(state.seed), trial, _say_nothing)
        self.sample: list[Line | list[Statement]] = []
        self._commands_skipped = 0
        # False once a pass that is skipped could change the meaning of what follows it.
        self._is_faithful = True
        self._steps = 0
        self._statements = 0
        self._is_skipping = form.is_skipping
        # How many statements each mark holds; for one still open, how many came before it.
        self._marks = {name: len(held) for name, held in form.marks.items()}
        self._open_marks: dict[str, int] = {}
        self._size_before_pass: dict[OpenText, Size] = {}
        # For each repeat, the size of its last sampled pass and how many were skipped after it.
        self._samples: dict[OpenText, tuple[Size, int]] = {}
        self._large_macros: dict[object, Size] = {}
        # The repeats in which one pass may be of another size than the next.
        self._uneven: set[OpenText] = set()

    @property
    def is_worth_trying(self) -> bool:
        return self._is_faithful and self._commands_skipped > _MANY_COMMANDS

    def run(self, text: Span) -> None:
        for line in self.read(text):
            self.sample.append(line)
            if isinstance(line, list):
                self._steps += len(line)
                self._statements += 0 if self._is_skipping else len(line)
            elif line[0] == "e":
                self._close_marks(line[3])
                return
            elif line[0] == "s" or not self._is_skipping:
                self._count(line[0], mark_name(line[1], line[2]), line[3])
        self._close_marks(text)

    def _count(self, letter: str, name: str, at: Span) -> None:
        if letter in ("m", "n", "x"):
            self._uneven.update(self._open)
        if letter in ("a", "B") and self._is_in_repeat():
            self._is_faithful = False
        if letter == "m":
            self._open_marks[name] = self._statements
        elif letter == "n" and name in self._marks and name not in self._open_marks:
            self._charge(Size(COMMANDS_IN_A_LINE * self._marks[name], self._marks[name]), 1, at)
            self._close_marks(at)
        elif letter in ("i", "f", "s"):
            self._statements += 1
        if letter == "s":
            self._close_marks(at)
        self._is_skipping = letter == "x"

    def _close_marks(self, at: Span) -> None:
        for name, first in self._open_marks.items():
            self._uneven.update(self._open)
            self._marks[name] = self._statements - first
            self._context.spend(self._marks[name], at)
        self._open_marks.clear()

    def _size(self) -> Size:
        return Size(self._context.commands_run, self._statements)

    def _charge(self, size: Size, times: int, at: Span) -> None:
        self._spend(size.commands * times, at)
        self._commands_skipped += size.commands * times
        self._statements += size.events * times

    def _is_in_repeat(self) -> bool:
        return any(outer.passes > 1 for outer in self._open)

    def _advance(self, current: OpenText) -> None:
        self._steps += 1
        if self._steps > _MOST_STEPS:
            raise _GivenUpError
        super()._advance(current)

    def _template_of(self, loop: OpenText) -> LoopTemplate | None:
        return None

    def _obey(self, current: OpenText, directive: str, at: Span) -> None:
        self._uneven.update(self._open)
        if directive in ("define", "undef"):
            self._is_faithful &= not self._is_in_repeat()
            self._large_macros.clear()
            self._size_before_pass = {
                outer: size for outer, size in self._size_before_pass.items() if outer.passes > 1
            }
        super()._obey(current, directive, at)

    def _repeat(self, current: OpenText, count: str, counter: str | None) -> None:
        self._is_faithful &= "~" not in count
        if "~" in count or self._may_use_counter(current.at.text):
            self._uneven.update(self._open)
        super()._repeat(current, count, counter)

    def _may_use_counter(self, heading: str) -> bool:
        counters, defined = {outer.counter for outer in self._open}, self._macros.defined
        return any(
            name in counters or name not in defined or "$" in defined[name].body
            for name in _USE.findall(heading)
        )

    def _enter(self, current: OpenText, description: str, at: Span | None = None) -> None:
        if current.identity and (size := self._large_macros.get(self._key(current))):
            self._uneven.update(self._open)
            self._charge(size, 1, at or current.at)
        else:
            super()._enter(current, description, at)

    def _key(self, insertion: OpenText) -> object:
        """All that the size of a macro or a file can depend on, until the next #define."""
        counts = (outer.passes_done for outer in self._open if outer.counter)
        return (insertion.identity, *insertion.scope.items(), *counts)

    def _begin_pass(self, current: OpenText) -> None:
        self._size_before_pass[current] = self._size()
        super()._begin_pass(current)

    def _count_pass(self, current: OpenText) -> None:
        super()._count_pass(current)
        if (before := self._size_before_pass.pop(current, None)) is None:
            return
        size = self._size().plus(before, -1)
        if current.passes > 1:
            self._skip_passes(current, size)
        elif current.identity and size.commands >= _LARGE_MACRO:
            self._large_macros[self._key(current)] = size

    def _skip_passes(self, repeat: OpenText, size: Size) -> None:
        """Go on to the next pass worth sampling: the last, if the passes seem all alike."""
        earlier, skipped = self._samples.pop(repeat, (None, 0))
        if earlier:
            least, pass_start = min(earlier, size), self._statements - size.events
            self._charge(least, skipped, repeat.at)
            # The skipped passes came before any mark that this one set.
            for name, first in self._open_marks.items():
                if first >= pass_start:
                    self._open_marks[name] += least.events * skipped
        # An `r` ends a pass with an `s` that is yet to be seen.
        if repeat not in self._uneven and not repeat.closing_letter:
            # The last pass of a long loop is where its counter makes the largest numbers.
            skipped = max(0, repeat.passes_left - (repeat.passes > _SAMPLED_PASSES))
            self._charge(size, skipped, repeat.at)
            repeat.passes_done += skipped
            self._set_counter(repeat, repeat.passes - 1)
        elif repeat.passes_left:
            stride = repeat.passes if earlier == size else repeat.passes // _SAMPLED_PASSES
            skipped = min(stride, repeat.passes_left - 1)
            self._samples[repeat] = (size, skipped)
            repeat.passes_done += skipped
