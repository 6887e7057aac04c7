"""Most events differ only in their time, so what stands around that is read once and recalled."""

import re
from functools import partial
from typing import NamedTuple

from livescore.dialects.fomus.budget import CLAUSE, SUM
from livescore.dialects.fomus.clauses import Change, Vocabulary
from livescore.dialects.fomus.numbers import ticks_of
from livescore.dialects.fomus.pen import Pen
from livescore.dialects.fomus.scanner import MistakeError, Scanner
from livescore.dialects.fomus.tokens import GAP, NUMBER, SPELLINGS
from livescore.score.errors import ScoreError
from livescore.score.source import Source, Span

_TIME = "|".join(SPELLINGS["time"])
_EVENT = re.compile(
    GAP.pattern + r"(?:(?P<head>(?:[^\s;{}]{1,40}+[ \t]++){0,8}?)"
    rf"(?P<clause>(?:{_TIME})[ \t]*+[=:]?+[ \t]*+(?P<time>\+(?!\s*+[0-9.])|{NUMBER.pattern})))?+"
    r"(?P<tail>[^;{}\n]{0,160}+);"
)
# A part or a macro with such a name could be mistaken for a time.
_HIDES_TIME = re.compile(rf"(?:{_TIME})(?:[0-9.]|$)")
_EVENTS_A_RUN = 2048
_CHARACTERS_A_CLAUSE = 8
# A longer run of clauses is left to the reader, which charges a macro for each.
_MOST_CHANGES = 8
_SUMS = (
    *(Pen.add_time, Pen.add_grace, Pen.add_duration, Pen.add_dynamic),
    *(Pen.scale_duration, Pen.scale_dynamic),
)
_MOST_PHRASES = 100_000


class Phrase(NamedTuple):
    """Clauses that only change the pen, and where the pitch lies among them, if it does."""

    changes: tuple[Change, ...] = ()
    is_event: bool = False
    pitch: tuple[int, int] | None = None
    sums: int = 0


_NO_PHRASE = Phrase()


class Phrasebook:
    def __init__(self, vocabulary: Vocabulary) -> None:
        self._vocabulary = vocabulary
        self._phrases: dict[str, Phrase | None] = {}
        self._is_usable = not any(map(_HIDES_TIME.match, vocabulary.names()))

    def forget(self, *new_names: str) -> None:
        """Words may mean something else from here on."""
        self._phrases.clear()
        self._is_usable &= not any(map(_HIDES_TIME.match, new_names))

    def enter_events(self, scanner: Scanner, pen: Pen) -> None:
        """Enter a run of events that hold nothing but plain clauses."""
        text, end = scanner.text, scanner.end
        recall = partial(self._paid_for, scanner) if scanner.is_expanded() else self._phrases.get
        for _ in range(_EVENTS_A_RUN if self._is_usable else 0):
            if not (match := _EVENT.match(text, scanner.position, end)):
                return
            before, _, time, after = match.groups()
            head = (recall(before) or self._phrase(before, scanner)) if before else _NO_PHRASE
            tail = recall(after) or self._phrase(after, scanner)
            if not (head and tail and (time or tail.is_event)):
                return
            try:
                pen.kind = "note"
                for action, value in head.changes:
                    action(pen, value)
                if time == "+":
                    pen.next_time()
                elif time:
                    pen.set_time(ticks_of(time))
                for action, value in tail.changes:
                    action(pen, value)
                pen.enter(scanner.call or _place(match, head, tail, scanner.source))
            except MistakeError as mistake:
                event = Span(scanner.source, match.start("head" if time else "tail"), match.end())
                raise ScoreError(scanner.call or event, str(mistake)) from None
            scanner.position = match.end()

    def _paid_for(self, scanner: Scanner, text: str) -> Phrase | None:
        phrase = self._phrases.get(text)
        if phrase and phrase.sums:
            scanner.charge(SUM * phrase.sums)
        return phrase

    def _phrase(self, text: str, scanner: Scanner) -> Phrase | None:
        if text not in self._phrases:
            scanner.charge(CLAUSE * (1 + len(text) // _CHARACTERS_A_CLAUSE))
            if len(self._phrases) > _MOST_PHRASES:
                self._phrases.clear()
            try:
                self._phrases[text] = self._read(text)
            except (ScoreError, MistakeError):
                # The reader will come to the mistake, if it is one, and knows its place.
                self._phrases[text] = None
        return self._phrases[text]

    def _read(self, text: str) -> Phrase | None:
        if "//" in text:
            return None
        macros = self._vocabulary.macros
        scanner = Scanner(Source("", text).span, macros, budget=None)
        changes: list[Change] = []
        pitch = None
        while scanner.peek():
            start, word = scanner.position, self._vocabulary.word(scanner)
            change = None if word in macros.defined else self._vocabulary.clause(word, scanner)
            if not isinstance(change, Change) or len(changes) == _MOST_CHANGES:
                return None
            changes.append(change)
            if word == "pitch":
                pitch = start, scanner.last.end
        is_event = any(change.action is not Pen.set_part for change in changes)
        sums = sum(change.action in _SUMS for change in changes)
        return Phrase(tuple(changes), is_event, pitch, sums)


def _place(match: re.Match[str], head: Phrase, tail: Phrase, source: Source) -> Span:
    if pitch := tail.pitch or head.pitch:
        start = match.start("tail" if tail.pitch else "head")
        return tuple.__new__(Span, (source, start + pitch[0], start + pitch[1]))
    return Span(source, match.start("clause" if match["clause"] else "tail"), match.end() - 1)
