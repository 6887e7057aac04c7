"""Most events differ only in their time, so what stands around that is read once and recalled."""

import re
from functools import lru_cache, partial
from itertools import islice
from typing import NamedTuple

from livescore.dialects.fomus.entering.maker import HIGHEST_PITCH, EventMaker
from livescore.dialects.fomus.parser import Parser, ValueChange
from livescore.dialects.fomus.text.budget import CLAUSE, SUM
from livescore.dialects.fomus.text.numbers import ticks_of
from livescore.dialects.fomus.text.scanner import Scanner, UnplacedError
from livescore.dialects.fomus.tokens import GAP, NUMBER, SPELLINGS
from livescore.score.errors import ScoreError
from livescore.score.limits import MAX_LENGTH
from livescore.score.source import Source, Span
from livescore.score.time import BEAT, Ticks

_TIME = "|".join(SPELLINGS["time"])
_EVENT = re.compile(
    GAP.pattern + r"(?:(?P<head>(?:[^\s;{}]{1,40}+[ \t]++){0,8}?)"
    rf"(?P<clause>(?:{_TIME})[ \t]*+[=:]?+[ \t]*+(?P<time>\+(?!\s*+[0-9.])|{NUMBER.pattern})))?+"
    r"(?P<tail>[^;{}\n]{0,160}+);"
)
# The commonest event of all. The empty branch marks the end of a run.
_TIMED = re.compile(rf"\s*+(?:{_TIME}) ?([0-9]{{1,6}}+)((?:\.[0-9]{{1,9}}+)?+)( [^;{{}}\n]*+);|")
# A part or a macro with such a name could be mistaken for a time.
_HIDES_TIME = re.compile(rf"(?:{_TIME})(?:[0-9.]|$)")
_EVENTS_A_RUN = 2048
_CHARACTERS_A_CLAUSE = 8
# A longer run of clauses is left to the reader, which charges a macro for each.
_MOST_CHANGES = 8
_SUMS = (
    *(EventMaker.add_time, EventMaker.add_grace, EventMaker.add_duration, EventMaker.add_dynamic),
    *(EventMaker.scale_duration, EventMaker.scale_dynamic),
)
_MOST_KNOWN = 100_000


class KnownClauses(NamedTuple):
    """Clauses that only change values, and where the pitch lies among them, if it does."""

    changes: tuple[ValueChange, ...] = ()
    is_event: bool = False
    pitch: tuple[int, int] | None = None
    sums: int = 0


_NO_CLAUSES = KnownClauses()


class ClauseCache:
    def __init__(self, parser: Parser) -> None:
        self._parser = parser
        self._known: dict[str, KnownClauses | None] = {}
        # For clauses that give a length and a pitch and no more: those, and where the pitch lies.
        self._plain_notes: dict[str, tuple[Ticks, float, int, int]] = {}
        self._is_usable = not any(map(_HIDES_TIME.match, parser.names()))

    def forget(self, *new_names: str) -> None:
        """Words may mean something else from here on."""
        self._known.clear()
        self._plain_notes.clear()
        self._is_usable &= not any(map(_HIDES_TIME.match, new_names))

    def enter_events(self, scanner: Scanner, maker: EventMaker) -> None:
        """Enter a run of events that hold nothing but plain clauses."""
        text, end = scanner.text, scanner.end
        recall = partial(self._paid_for, scanner) if scanner.is_expanded() else self._known.get
        enough = len(maker.events) + _EVENTS_A_RUN
        for _ in range(_EVENTS_A_RUN if self._is_usable else 0):
            if not (match := _EVENT.match(text, scanner.position, end)):
                return
            before, _, time, after = match.groups()
            head = (recall(before) or self._learnt(before, scanner)) if before else _NO_CLAUSES
            tail = recall(after) or self._learnt(after, scanner)
            if not (head and tail and (time or tail.is_event)):
                return
            try:
                maker.kind = "note"
                for action, value in head.changes:
                    action(maker, value)
                if time == "+":
                    maker.next_time()
                elif time:
                    maker.set_time(ticks_of(time))
                for action, value in tail.changes:
                    action(maker, value)
                maker.enter(scanner.call or _place(match, head, tail, scanner.source))
            except UnplacedError as mistake:
                event = Span(scanner.source, match.start("head" if time else "tail"), match.end())
                raise ScoreError(scanner.call or event, str(mistake)) from None
            scanner.position = match.end()
            if after in self._plain_notes and not (before or time == "+" or scanner.call):
                self._enter_plain_notes(scanner, maker)
                if len(maker.events) > enough:
                    return

    def _enter_plain_notes(self, scanner: Scanner, maker: EventMaker) -> None:
        """Those like `time 4.5 dur 1 pitch 60;`, as programs write them, need no sticky values."""
        if not (performer := maker.plain_performer()):
            return
        source, recall, notes = scanner.source, self._plain_notes.get, []
        events = _TIMED.finditer(scanner.text, scanner.position, scanner.end)
        for match in islice(events, _EVENTS_A_RUN):
            beats, decimals, after = match.groups()
            if not (known := recall(after)):
                scanner.position = match.start()
                break
            length, pitch, first, last = known
            start = match.start(3)
            span = tuple.__new__(Span, (source, start + first, start + last))
            notes.append((int(beats) * BEAT + _ticks_of_decimals(decimals), length, pitch, span))
        else:
            scanner.position = match.end()
        if notes:
            maker.enter_plain(notes, performer)

    def _paid_for(self, scanner: Scanner, text: str) -> KnownClauses | None:
        known = self._known.get(text)
        if known and known.sums:
            scanner.charge(SUM * known.sums)
        return known

    def _learnt(self, text: str, scanner: Scanner) -> KnownClauses | None:
        if text not in self._known:
            scanner.charge(CLAUSE * (1 + len(text) // _CHARACTERS_A_CLAUSE))
            if len(self._known) > _MOST_KNOWN:
                self.forget()
            try:
                self._known[text] = self._read(text)
            except (ScoreError, UnplacedError):
                # The reader will come to the mistake, if it is one, and knows its place.
                self._known[text] = None
        return self._known[text]

    def _read(self, text: str) -> KnownClauses | None:
        if "//" in text:
            return None
        macros = self._parser.macros
        scanner = Scanner(Source("", text).span, macros, budget=None)
        changes: list[ValueChange] = []
        pitch = None
        while scanner.peek():
            start, word = scanner.position, self._parser.word(scanner)
            change = None if word in macros.defined else self._parser.clause(word, scanner)
            if not isinstance(change, ValueChange) or len(changes) == _MOST_CHANGES:
                return None
            changes.append(change)
            if word == "pitch":
                pitch = start, scanner.last.end
        if pitch and (note := _length_and_pitch(changes)):
            self._plain_notes[text] = *note, *pitch
        is_event = any(change.action is not EventMaker.set_part for change in changes)
        sums = sum(change.action in _SUMS for change in changes)
        return KnownClauses(tuple(changes), is_event, pitch, sums)


def _length_and_pitch(changes: list[ValueChange]) -> tuple[Ticks, float] | None:
    """If the changes give these two and no more, each within its range."""
    given = dict(changes)
    length, pitch = given.get(EventMaker.set_duration), given.get(EventMaker.set_pitch)
    if len(changes) != 2 or not isinstance(length, int) or not isinstance(pitch, int | float):
        return None
    return (length, pitch) if 0 <= length <= MAX_LENGTH and 0 <= pitch <= HIGHEST_PITCH else None


@lru_cache(maxsize=4096)
def _ticks_of_decimals(decimals: str) -> Ticks:
    return int(ticks_of(f"0{decimals}"))


def _place(match: re.Match[str], head: KnownClauses, tail: KnownClauses, source: Source) -> Span:
    if pitch := tail.pitch or head.pitch:
        start = match.start("tail" if tail.pitch else "head")
        return tuple.__new__(Span, (source, start + pitch[0], start + pitch[1]))
    return Span(source, match.start("clause" if match["clause"] else "tail"), match.end() - 1)
