"""Reads FOMUS text clause by clause, and has its events entered and played."""

import re
from operator import is_not

from livescore.dialects.builder import ScoreBuilder
from livescore.dialects.context import Block, Context
from livescore.dialects.fomus.entering.clause_cache import ClauseCache
from livescore.dialects.fomus.entering.definitions import Definer
from livescore.dialects.fomus.entering.maker import EventMaker
from livescore.dialects.fomus.entering.regions import Effect, Region, closed, opened
from livescore.dialects.fomus.parser import Heading, Parser, ValueChange
from livescore.dialects.fomus.playing.performance import Performance
from livescore.dialects.fomus.playing.tempos import DEFAULT_BPM
from livescore.dialects.fomus.state import State
from livescore.dialects.fomus.text.budget import (
    BETWEEN_TICKS,
    CHARACTERS_A_COMMAND,
    CLAUSE,
    DEFINITION,
    EVENT,
    INCLUDE,
    ROUTE,
    SHAKE,
    Budget,
)
from livescore.dialects.fomus.text.macros import Macros
from livescore.dialects.fomus.text.marks import SHAKES
from livescore.dialects.fomus.text.scanner import Scanner, UnplacedError
from livescore.dialects.fomus.text.settings import Settings, settings_in, style_of
from livescore.dialects.fomus.text.symbols import with_table
from livescore.dialects.fomus.text.values import (
    Group,
    Value,
    Word,
    items_of,
    objects_of,
    read_group,
    read_value,
    text_of,
)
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
from livescore.dialects.size import check_nesting, events_in
from livescore.score.errors import ScoreError, UnfinishedError, did_you_mean
from livescore.score.score import Score
from livescore.score.source import Span
from livescore.score.tempo import TempoMap

_ADDS = re.compile(r"\+(?![0-9.])")
_SHARP = re.compile(r"\+(?![=:]|\s*+\()")
_LINE_END = re.compile(rf"[ \t;]*+(?:{LINE_COMMENT})?(?:\n|\Z)")
_NAME_ON_THIS_LINE = re.compile(rf"[ \t]*+({NAME.pattern})")
_DEFINING_SETTINGS = {"inst-defs": "inst", "percinst-defs": "percinst"}


def step(state: State, text: Span, context: Context) -> tuple[State, Score]:
    cursor = state.sticky.cursor
    bpm = context.bpm_in_force(TempoMap(state.memory.tempos, DEFAULT_BPM).bpm_at(cursor))
    builder = ScoreBuilder(text, bpm, cursor)
    reader = Reader(state, context, builder)
    reader.read(text)
    if context.is_typed:
        reader.finish_entry(text)
    performance = Performance(reader.maker, state, builder, context)
    score = performance.score(bpm)
    return reader.state()._replace(memory=performance.memory), score


class Reader:
    def __init__(self, state: State, context: Context, builder: ScoreBuilder) -> None:
        self._is_typed = context.is_typed
        self.definer = Definer(state.definitions)
        self.maker = EventMaker(
            state.sticky, state.next_event, self.definer, is_typed=self._is_typed
        )
        self._state = state
        self._context = context
        self._builder = builder
        self._is_heading = state.is_heading
        self._macros = Macros(state.macros, self.definer.has_id)
        self._budget = Budget(context)
        # By their text, since one file can be named by many paths.
        self._included: set[str] = set()
        self._parser = Parser(state.tables, self.definer, self._macros)
        self._parser.aliases = style_of(self.maker.score_settings).markaliases
        self._cache = ClauseCache(self._parser)
        # The clause that stands for the next event: its pitch if it has one, or else its last.
        self._place: Span | None = None
        self._has_pitch = False
        self._wants_entering = False
        self._events_counted = 0, 0

    def state(self) -> State:
        return State(
            self.maker.sticky(),
            self.maker.next_event(),
            self.definer.definitions(),
            self._parser.tables,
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
            except UnplacedError as mistake:
                raise ScoreError(scanner.since(first), str(mistake)) from None
            self._count_events(scanner, first)
            self._context.breathe()
            if not (self._is_heading or self.maker.kind):
                self._cache.enter_events(scanner, self.maker)
                self._count_events(scanner, first)

    def finish_entry(self, text: Span) -> None:
        """Supply a last ; unless all that waits for it is a change of dur, dyn or voice."""
        for region in self.maker.regions:
            if region.is_braced and region not in self._state.sticky.regions:
                message = f"this region is not closed; end it with }}{region.tag}"
                raise UnfinishedError(region.opening, message)
        if self._wants_entering and (self.maker.pitch is not None or self.maker.kind != "note"):
            self._enter(self._place or text)
        self.maker.clear_next_event()

    def _count_events(self, scanner: Scanner, at: Span) -> None:
        events, mark_events = self.maker.events, self.maker.mark_events
        counts, counted = (len(events), len(mark_events)), self._events_counted
        if counts == counted:
            return
        if scanner.is_expanded():
            new = events[counted[0] :] + mark_events[counted[1] :]
            shakes = sum(mark.name in SHAKES for event in new for mark in event.marks)
            price = EVENT if isinstance(self.maker.time, int) else EVENT + BETWEEN_TICKS
            scanner.charge(price * len(new) + SHAKE * shakes)
        self._events_counted = counts
        self._builder.make_room(sum(counts), at)

    def _clause(self, scanner: Scanner) -> None:
        first, word = scanner.here(), self._parser.word(scanner)
        if word in self._macros.defined:
            self._is_heading = False
            self._macros.call(word, scanner)
            return
        scanner.charge(CLAUSE)
        if clause := self._parser.clause(word, scanner):
            self._is_heading = False
            if isinstance(clause, Heading):
                self._open(clause, scanner)
            else:
                self._change(clause, word, scanner.since(first))
        elif word:
            self._statement(word, scanner)
        else:
            self._punctuation(scanner)

    def _change(self, change: ValueChange, word: str, span: Span) -> None:
        if change.action is not EventMaker.set_part:
            self.maker.kind = self.maker.kind or "note"
            self._wants_entering |= word not in ("dur", "dyn", "voice")
            if word == "pitch" or not self._has_pitch:
                self._place, self._has_pitch = span, word == "pitch"
        change.action(self.maker, change.value)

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
            self._insert(self._context.block(text_of(name), name.span), name.span)
        elif is_setting(word):
            self._settings(word, scanner)
        else:
            known = [*KEYWORDS.values(), BLOCK, *SETTINGS, *self._parser.names()]
            hint = did_you_mean(word, known, "write a keyword such as time, dur or pitch")
            raise UnplacedError(f"{word} is no keyword, setting, part or macro{hint}")

    def _punctuation(self, scanner: Scanner) -> None:
        if scanner.take(ENTER):
            self._enter(self._place or scanner.last)
        elif scanner.take_sign("|"):
            self._enter_measure(read_group(scanner, "|"))
        elif end := scanner.touches(REGION_END):
            self._close(end[1], scanner)
        elif scanner.take(REGION_START):
            raise UnplacedError("this region changes nothing; begin it as in time +4 { or [.] {")
        else:
            raise scanner.expected(
                f"{scanner.peek()} is out of place; write a keyword such as time, dur or pitch"
            )

    def _enter(self, span: Span) -> None:
        try:
            if self.maker.kind:
                self.maker.enter(span)
        except UnplacedError as mistake:
            raise ScoreError(span, str(mistake)) from None
        self._place, self._has_pitch, self._wants_entering = None, False, False

    def _measure(self, scanner: Scanner) -> None:
        scanner.take(ASSIGN)
        scanner.expand(LOOSE_WORD)
        name = scanner.sees(NAME)
        if opening := scanner.take_sign("<("):
            self._enter_measure(read_group(scanner, opening))
        elif scanner.sees(STRING) or (name and name[0].lower() in self.definer.measdefs):
            word = read_value(scanner, "measure")
            self._enter_measure(Group("|", (word,), word.span))
        else:
            self._is_heading = False
            self._change(ValueChange(EventMaker.set_kind, "measure"), "measure", scanner.last)

    def _enter_measure(self, value: Group) -> None:
        self._is_heading = False
        self.maker.enter_measure(self.definer.measure_settings(value))
        self._enter(value.span)

    def _open(self, heading: Heading, scanner: Scanner) -> None:
        start = scanner.take(REGION_START)
        assert start, "a heading is only made before the start of a region"
        check_nesting(len(self.maker.regions) + 1, scanner.last)
        tag, is_braced = (start[1] or "").lower(), start[1] is not None
        region = Region(tag, heading.text, scanner.last, is_braced, heading.effect)
        self.maker.set_regions(opened(self.maker.regions, region))

    def _close(self, tag: str, scanner: Scanner) -> None:
        regions = closed(self.maker.regions, tag.lower())
        # A brace may touch the next clause, which is then no tag.
        if regions is None and self._parser.begins_clause(tag.lower()):
            tag, regions = "", closed(self.maker.regions, "")
        scanner.advance(1 + len(tag))
        if regions is None:
            raise UnplacedError(f"}}{tag} closes no region; open one with {tag}{{ or take it out")
        # The regions that were opened inside this one are worked out afresh.
        scanner.charge(CLAUSE * sum(map(is_not, regions, self.maker.regions)))
        self.maker.set_regions(regions)

    def _define(self, kind: str, value: Value, scanner: Scanner) -> None:
        name = self.definer.define(kind, value)
        routes = self.definer.metaparts.get(name, {}).values()
        scanner.charge(DEFINITION + ROUTE * sum(map(len, routes)))
        if kind in ("part", "metapart"):
            self.maker.part = name
        # A metapart may define its parts within itself.
        self._learn(name, *(self.definer.parts if kind == "metapart" else ()))

    def _settings(self, name: str, scanner: Scanner) -> None:
        """The settings that stand together on a line."""
        first, starts_line = scanner.last, scanner.starts_line(len(name))
        fields = self._setting(name, scanner)
        while word := scanner.touches(_NAME_ON_THIS_LINE):
            if not self._parser.is_setting(word[1].lower()):
                break
            scanner.take(NAME)
            fields |= self._setting(word[1].lower(), scanner)
        is_alone = starts_line and scanner.touches(_LINE_END)
        settings: Settings = {**self.maker.settings, **settings_in(fields)}
        if scanner.sees(REGION_START):
            self.maker.settings = {}
            text = " ".join(f"{name} {setting.text}" for name, setting in settings.items())
            self._open(Heading(text or "staff 1", Effect(settings=settings)), scanner)
        elif self._is_heading or (self._is_typed and is_alone):
            self.maker.score_settings = {**self.maker.score_settings, **settings_in(fields)}
            self._parser.aliases = style_of(self.maker.score_settings).markaliases
            self.maker.stated |= dict.fromkeys(fields, first)
            self._learn()
        else:
            self.maker.settings = settings

    def _setting(self, name: str, scanner: Scanner) -> dict[str, Value]:
        """Tables and definitions take effect at once, wherever they stand."""
        scanner.charge(CLAUSE)
        is_sharp = name == "acc" and scanner.sees(_SHARP)
        adds = not is_sharp and bool(scanner.take(_ADDS))
        scanner.take(ASSIGN)
        value = read_value(scanner, name)
        scanner.leave_spent_macros()
        if name in self._parser.tables:
            self._parser.tables = with_table(self._parser.tables, name, value, adds=adds)
            self._learn()
        elif name in _DEFINING_SETTINGS:
            for definition in objects_of(value):
                self._define(_DEFINING_SETTINGS[name], definition, scanner)
        elif name == "markaliases" and adds and (earlier := self.maker.score_settings.get(name)):
            words = (Word(text, value.span) for pair in earlier.meaning.items() for text in pair)
            value = Group("(", (*words, *items_of(value)), value.span)
        return {name: value}

    def _include(self, scanner: Scanner) -> None:
        scanner.take(ASSIGN)
        name = read_value(scanner, "include")
        file, at = self._context.file(text_of(name), name.span, "fomus"), name.span
        scanner.charge(INCLUDE)
        if file.dialect != "fomus":
            self._insert(file, at)
            return
        text = file.body.source.text
        with self._context.reading(file, at):
            is_repeat = text in self._included
            self._included.add(text)
            if is_repeat:
                self._budget.spend(len(text) // CHARACTERS_A_COMMAND, at)
            self.read(file.body, is_repeat=is_repeat)

    def _insert(self, block: Block, at: Span) -> None:
        score = self._context.block_score(block, at)
        self._context.spend(2 * events_in(score), at)
        self.maker.insert(score, at)
        self._is_heading = False
        self._enter(at)

    def _learn(self, *new_names: str) -> None:
        self._cache.forget(*new_names)
        self.maker.forget_performers()
