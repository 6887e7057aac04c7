"""Reads FOMUS text clause by clause, and has the pen enter its events."""

import re
from operator import is_not

from livescore.dialects.builder import ScoreBuilder
from livescore.dialects.context import Context, Mode, check_nesting
from livescore.dialects.fomus.budget import (
    CHARACTERS_A_COMMAND,
    CLAUSE,
    DEFINITION,
    EVENT,
    INCLUDE,
    ROUTE,
    SHAKE,
    Budget,
)
from livescore.dialects.fomus.clauses import Change, Heading, Vocabulary
from livescore.dialects.fomus.ensemble import Ensemble
from livescore.dialects.fomus.insertions import Insertion, insertion_of
from livescore.dialects.fomus.macros import Macros
from livescore.dialects.fomus.marks import SHAKES
from livescore.dialects.fomus.pen import Pen
from livescore.dialects.fomus.phrases import Phrasebook
from livescore.dialects.fomus.regions import Effect, Region, closed, opened
from livescore.dialects.fomus.scanner import MistakeError, Scanner
from livescore.dialects.fomus.settings import Settings, settings_in, style_of
from livescore.dialects.fomus.state import State
from livescore.dialects.fomus.symbols import with_table
from livescore.dialects.fomus.tokens import (
    ASSIGN,
    BLOCK,
    ENTER,
    KEYWORDS,
    LINE_COMMENT,
    LOOSE_WORD,
    NAME,
    OBJECTS,
    REGION_END,
    REGION_START,
    SETTINGS,
    STRING,
    is_setting,
)
from livescore.dialects.fomus.values import (
    Group,
    Value,
    Word,
    items_of,
    objects_of,
    read_group,
    read_value,
    text_of,
)
from livescore.score.errors import ScoreError, UnfinishedError, did_you_mean
from livescore.score.score import Score
from livescore.score.source import Span

_ADDS = re.compile(r"\+(?![0-9.])")
_SHARP = re.compile(r"\+(?![=:]|\s*+\()")
_LINE_END = re.compile(rf"[ \t;]*+(?:{LINE_COMMENT})?(?:\n|\Z)")
_NAME_ON_THIS_LINE = re.compile(rf"[ \t]*+({NAME.pattern})")
_DEFINING_SETTINGS = {"inst-defs": "inst", "percinst-defs": "percinst"}


class Reader:
    def __init__(self, state: State, context: Context, builder: ScoreBuilder) -> None:
        self._is_typed = context.mode is not Mode.FILE
        self.ensemble = Ensemble(state.roster)
        self.pen = Pen(state.sticky, state.draft, self.ensemble, is_typed=self._is_typed)
        self.insertions: list[Insertion] = []
        # The score-wide settings that this text states, and where.
        self.stated: dict[str, Span] = {}
        self._state = state
        self._context = context
        self._builder = builder
        self._is_heading = state.is_heading
        self._macros = Macros(state.macros, self.ensemble.has_id)
        self._budget = Budget(context)
        # By their text, since one file can be named by many paths.
        self._included: set[str] = set()
        self._vocabulary = Vocabulary(state.tables, self.ensemble, self._macros)
        self._vocabulary.aliases = style_of(self.pen.score_settings).markaliases
        self._phrasebook = Phrasebook(self._vocabulary)
        # The clause that stands for the next event: its pitch if it has one, or else its last.
        self._place: Span | None = None
        self._has_pitch = False
        self._wants_entering = False
        self._events_counted = 0, 0

    def state(self) -> State:
        return State(
            self.pen.sticky(),
            self.pen.draft(),
            self.ensemble.roster(),
            self._vocabulary.tables,
            self._macros.defined,
            self._state.memory,
            self._is_heading,
        )

    def read(self, text: Span, *, is_repeat: bool = False) -> None:
        scanner = Scanner(
            text, self._macros, self._budget, is_typed=self._is_typed, is_repeat=is_repeat
        )
        while scanner.peek():
            first = scanner.here()
            try:
                self._clause(scanner)
            except MistakeError as mistake:
                raise ScoreError(scanner.since(first), str(mistake)) from None
            self._count_events(scanner, first)
            self._context.breathe()
            if not (self._is_heading or self.pen.kind):
                self._phrasebook.enter_events(scanner, self.pen)
                self._count_events(scanner, first)

    def finish_entry(self, text: Span) -> None:
        """Supply a last ; unless all that waits for it is a change of dur, dyn or voice."""
        for region in self.pen.regions:
            if region.is_braced and region not in self._state.sticky.regions:
                message = f"this region is not closed; end it with }}{region.tag}"
                raise UnfinishedError(region.opening, message)
        if self._wants_entering and (self.pen.pitch is not None or self.pen.kind != "note"):
            self._enter(self._place or text)
        self.pen.drop_draft()

    def _count_events(self, scanner: Scanner, at: Span) -> None:
        events, mark_events = self.pen.events, self.pen.mark_events
        counts, counted = (len(events), len(mark_events)), self._events_counted
        if counts == counted:
            return
        if scanner.is_expanded():
            new = events[counted[0] :] + mark_events[counted[1] :]
            shakes = sum(mark.name in SHAKES for event in new for mark in event.marks)
            scanner.charge(EVENT * len(new) + SHAKE * shakes)
        self._events_counted = counts
        self._builder.make_room(sum(counts), at)

    def _clause(self, scanner: Scanner) -> None:
        first, word = scanner.here(), self._vocabulary.word(scanner)
        if word in self._macros.defined:
            self._is_heading = False
            self._macros.call(word, scanner)
            return
        scanner.charge(CLAUSE)
        if clause := self._vocabulary.clause(word, scanner):
            self._is_heading = False
            if isinstance(clause, Heading):
                self._open(clause, scanner)
            else:
                self._change(clause, word, scanner.since(first))
        elif word:
            self._statement(word, scanner)
        else:
            self._punctuation(scanner)

    def _change(self, change: Change, word: str, span: Span) -> None:
        if change.action is not Pen.set_part:
            self.pen.kind = self.pen.kind or "note"
            self._wants_entering |= word not in ("dur", "dyn", "voice")
            if word == "pitch" or not self._has_pitch:
                self._place, self._has_pitch = span, word == "pitch"
        change.action(self.pen, change.value)

    def _statement(self, word: str, scanner: Scanner) -> None:
        if word == "part" or word in OBJECTS:
            scanner.take(ASSIGN)
            self._define(word, read_value(scanner, word), scanner)
            self._is_heading = False
        elif word == "measure":
            self._measure(scanner)
        elif word == "macro":
            self._learn(self._macros.define(scanner))
        elif word == "include":
            self._include(scanner)
        elif word == BLOCK:
            scanner.take(ASSIGN)
            name = read_value(scanner, word, is_literal=True)
            block = self._context.block(text_of(name), name.span)
            self._insert(self._context.block_score(block, name.span), name.span)
        elif is_setting(word):
            self._settings(word, scanner)
        else:
            known = [*KEYWORDS.values(), BLOCK, *SETTINGS, *self._vocabulary.names()]
            hint = did_you_mean(word, known, "write a keyword such as time, dur or pitch")
            raise MistakeError(f"{word} is no keyword, setting, part or macro{hint}")

    def _punctuation(self, scanner: Scanner) -> None:
        if scanner.take(ENTER):
            self._enter(self._place or scanner.last)
        elif scanner.take_sign("|"):
            self._enter_measure(read_group(scanner, "|"))
        elif end := scanner.touches(REGION_END):
            self._close(end[1], scanner)
        elif scanner.take(REGION_START):
            raise MistakeError("this region changes nothing; begin it as in time +4 { or [.] {")
        else:
            raise scanner.expected(
                f"{scanner.peek()} is out of place; write a keyword such as time, dur or pitch"
            )

    def _enter(self, span: Span) -> None:
        try:
            if self.pen.kind:
                self.pen.enter(span)
        except MistakeError as mistake:
            raise ScoreError(span, str(mistake)) from None
        self._place, self._has_pitch, self._wants_entering = None, False, False

    def _measure(self, scanner: Scanner) -> None:
        scanner.take(ASSIGN)
        scanner.expand(LOOSE_WORD)
        name = scanner.sees(NAME)
        if opening := scanner.take_sign("<("):
            self._enter_measure(read_group(scanner, opening))
        elif scanner.sees(STRING) or (name and name[0].lower() in self.ensemble.measdefs):
            word = read_value(scanner, "measure")
            self._enter_measure(Group("|", (word,), word.span))
        else:
            self._is_heading = False
            self._change(Change(Pen.set_kind, "measure"), "measure", scanner.last)

    def _enter_measure(self, value: Group) -> None:
        self._is_heading = False
        self.pen.enter_measure(self.ensemble.measure_settings(value))
        self._enter(value.span)

    def _open(self, heading: Heading, scanner: Scanner) -> None:
        start = scanner.take(REGION_START)
        assert start, "a heading is only made before the start of a region"
        check_nesting(len(self.pen.regions) + 1, scanner.last)
        tag, is_braced = (start[1] or "").lower(), start[1] is not None
        region = Region(tag, heading.text, scanner.last, is_braced, heading.effect)
        self.pen.set_regions(opened(self.pen.regions, region))

    def _close(self, tag: str, scanner: Scanner) -> None:
        regions = closed(self.pen.regions, tag.lower())
        # A brace may touch the next clause, which is then no tag.
        if regions is None and self._vocabulary.begins_clause(tag.lower()):
            tag, regions = "", closed(self.pen.regions, "")
        scanner.advance(1 + len(tag))
        if regions is None:
            raise MistakeError(f"}}{tag} closes no region; open one with {tag}{{ or take it out")
        # The regions that were opened inside this one are worked out afresh.
        scanner.charge(CLAUSE * sum(map(is_not, regions, self.pen.regions)))
        self.pen.set_regions(regions)

    def _define(self, kind: str, value: Value, scanner: Scanner) -> None:
        name = self.ensemble.define(kind, value)
        routes = self.ensemble.metaparts.get(name, {}).values()
        scanner.charge(DEFINITION + ROUTE * sum(map(len, routes)))
        if kind in ("part", "metapart"):
            self.pen.part = name
        # A metapart may define its parts within itself.
        self._learn(name, *(self.ensemble.parts if kind == "metapart" else ()))

    def _settings(self, name: str, scanner: Scanner) -> None:
        """The settings that stand together on a line."""
        first, starts_line = scanner.last, scanner.starts_line(len(name))
        fields = self._setting(name, scanner)
        while word := scanner.touches(_NAME_ON_THIS_LINE):
            if not self._vocabulary.is_setting(word[1].lower()):
                break
            scanner.take(NAME)
            fields |= self._setting(word[1].lower(), scanner)
        is_alone = starts_line and scanner.touches(_LINE_END)
        settings: Settings = {**self.pen.settings, **settings_in(fields)}
        if scanner.sees(REGION_START):
            self.pen.settings = {}
            text = " ".join(f"{name} {setting.text}" for name, setting in settings.items())
            self._open(Heading(text or "staff 1", Effect(settings=settings)), scanner)
        elif self._is_heading or (self._is_typed and is_alone):
            self.pen.score_settings = {**self.pen.score_settings, **settings_in(fields)}
            self._vocabulary.aliases = style_of(self.pen.score_settings).markaliases
            self.stated |= dict.fromkeys(fields, first)
            self._learn()
        else:
            self.pen.settings = settings

    def _setting(self, name: str, scanner: Scanner) -> dict[str, Value]:
        """Tables and definitions take effect at once, wherever they stand."""
        scanner.charge(CLAUSE)
        is_sharp = name == "acc" and scanner.sees(_SHARP)
        adds = not is_sharp and bool(scanner.take(_ADDS))
        scanner.take(ASSIGN)
        value = read_value(scanner, name)
        scanner.leave_spent_macros()
        if name in self._vocabulary.tables:
            self._vocabulary.tables = with_table(self._vocabulary.tables, name, value, adds=adds)
            self._learn()
        elif name in _DEFINING_SETTINGS:
            for definition in objects_of(value):
                self._define(_DEFINING_SETTINGS[name], definition, scanner)
        elif name == "markaliases" and adds and (earlier := self.pen.score_settings.get(name)):
            words = (Word(text, value.span) for pair in earlier.meaning.items() for text in pair)
            value = Group("(", (*words, *items_of(value)), value.span)
        return {name: value}

    def _include(self, scanner: Scanner) -> None:
        scanner.take(ASSIGN)
        name = read_value(scanner, "include")
        source, at = self._context.include(text_of(name), name.span), name.span
        scanner.charge(INCLUDE)
        if self._context.is_foreign(source, "fomus"):
            self._insert(self._context.file_score(source, at), at)
            return
        with self._context.inside_file(source, at):
            is_repeat = source.text in self._included
            self._included.add(source.text)
            if is_repeat:
                self._budget.spend(len(source.text) // CHARACTERS_A_COMMAND, at)
            try:
                self.read(source.span, is_repeat=is_repeat)
            except UnfinishedError as error:
                raise ScoreError(error.span, error.message) from None

    def _insert(self, score: Score, at: Span) -> None:
        self._context.spend(2 * (len(score.notes) + len(score.messages)), at)
        self.insertions.append(insertion_of(score, self.pen, self.ensemble, at))
        self._is_heading = False
        self._enter(at)

    def _learn(self, *new_names: str) -> None:
        self._phrasebook.forget(*new_names)
        self.pen.reseat()
