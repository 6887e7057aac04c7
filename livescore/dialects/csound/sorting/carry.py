"""Carry: filling in what a statement leaves out, and placing it in its section."""

import re
from collections.abc import Mapping, Sequence
from itertools import chain, repeat
from operator import itemgetter
from types import MappingProxyType
from typing import NamedTuple, TypeAlias

from livescore.dialects.context import Context
from livescore.dialects.csound.sorting.rows import NOTE, Row, instrument_of, row_of
from livescore.dialects.csound.text.fields import Field, Instrument, Statement, Warn, is_string
from livescore.dialects.csound.text.macros import FIELDS_IN_A_COMMAND
from livescore.dialects.csound.tokens import NUMBER, RAMP, REFERENCE
from livescore.score.errors import ScoreError
from livescore.score.limits import MAX_DIGITS
from livescore.score.source import Span

# A note's fields, with `+` and ramps still symbols, and the beat at which it ends.
CarrySource: TypeAlias = tuple[Sequence[Field], float]

# The beat that `z` stands for.
FOR_EVER = 8e11

_NO_SOURCE: CarrySource = ((), 0.0)
# Carrying more fields than this is expansion, like a repeat.
_FREE_FIELDS = 32
_LATEST_BEAT = 1e15
_RESOLVED_LATER = re.compile(rf'{RAMP}|{REFERENCE}|".*')
_STEP = re.compile(rf"\^\+?({NUMBER})")


class Carried(NamedTuple):
    sources: Mapping[Instrument, CarrySource] = MappingProxyType({})
    last_p1: Field | None = None
    last_p2: float = 0.0
    offset: float = 0.0
    stretch: float = 1.0
    # False after `C 0`, when only p1 to p3 are carried by leaving them out.
    fills_all: bool = True
    is_classic: bool = False
    # True when a statement other than `i` came last, which stops classic carry.
    is_interrupted: bool = False

    def rewound(self) -> "Carried":
        sources = {
            instrument: ([f if n != 1 or f == "+" else 0.0 for n, f in enumerate(fields)], 0.0)
            for instrument, (fields, _) in self.sources.items()
        }
        return self._replace(sources=sources, last_p2=0.0, offset=0.0)


class Carry:
    def __init__(self, carried: Carried, context: Context, warn: Warn) -> None:
        self._sources = dict(carried.sources)
        self._last_p1 = carried.last_p1
        self._last_p2 = carried.last_p2
        self.offset = carried.offset
        self.stretch = carried.stretch
        self.fills_all = carried.fills_all
        self.is_classic = carried.is_classic
        self.is_interrupted = carried.is_interrupted
        self._is_always_classic = context.options.classic_carry
        self._is_typed = context.is_typed
        self._context = context
        self._warn = warn
        # Whether any note so far has had a symbol, and so may need its ramps worked out.
        self.has_ramps = any(str in map(type, fields[3:]) for fields, _ in self._sources.values())

    def frozen(self) -> Carried:
        return Carried(
            self._sources,
            self._last_p1,
            self._last_p2,
            self.offset,
            self.stretch,
            self.fills_all,
            self.is_classic,
            self.is_interrupted,
        )

    def end_section(self) -> None:
        self._sources = {}
        self._last_p1, self._last_p2, self.offset, self.stretch = None, 0.0, 0.0, 1.0

    def note(self, written: list[Field], at: Span) -> Row:
        """An `i`, whole and in section time. `written` is left as it is."""
        fields: list[Field] = written.copy() if written else ["."]
        if isinstance(p1 := fields[0], str):
            p1 = fields[0] = self._named_or_carried(p1, at)
        instrument = instrument_of(p1) if isinstance(p1, str) else int(p1)
        source, source_end = self._sources.get(instrument, _NO_SOURCE)
        if self.is_classic or self._is_always_classic:
            source, source_end = self._classic_source(instrument)
        if self.offset or self.stretch != 1.0:
            self._shift(fields)
        if str in map(type, written):
            self._fill_symbols(fields, source, at)
        if len(fields) < len(source) and "!" not in written[3:]:
            if len(source) > _FREE_FIELDS:
                self._context.spend(len(source) // FIELDS_IN_A_COMMAND, at)
            fields += source[len(fields) : None if self.fills_all else 3]
        # The `+` itself is what later notes carry.
        note = fields.copy() if len(fields) > 1 and fields[1] == "+" else fields
        if note is not fields:
            note[1] = source_end
        if len(note) > 2 and isinstance(instrument, int) and instrument > 0:
            row = tuple.__new__(
                Row, (note[1], NOTE, instrument, note[2], "i", note, at, instrument)
            )
        else:
            row = row_of("i", note, at)
        end = row.beat + abs(row.beats)
        if not -_LATEST_BEAT < end < _LATEST_BEAT:
            raise _too_late(at)
        self._sources[instrument] = (fields, end)
        self._last_p1, self._last_p2, self.is_interrupted = p1, row.beat, False
        return row

    def whole_notes(self, statements: Sequence[Statement]) -> list[Row] | None:
        """What `note` makes of each, all at once, if all are notes with nothing to carry."""
        letters, notes, spans = ([*map(itemgetter(n), statements)] for n in range(3))
        if self.offset or self.stretch != 1.0 or set(letters) != {"i"} or min(map(len, notes)) < 3:
            return None
        if str in map(type, chain.from_iterable(notes)):
            return None
        p1s, starts, lengths = ([*map(itemgetter(n), notes)] for n in range(3))
        if min(p1s) < 1 or max(map(abs, starts)) + max(map(abs, lengths)) >= _LATEST_BEAT:
            return None
        instruments = [*map(int, p1s)]
        last = dict(zip(instruments, notes, strict=True))
        for instrument, width in set(zip(instruments, map(len, notes), strict=True)):
            source, _ = self._sources.get(instrument, _NO_SOURCE)
            if width != len(last[instrument]) or width < len(source):
                return None
        self._sources |= {i: (fields, fields[1] + abs(fields[2])) for i, fields in last.items()}
        self._last_p1, self._last_p2, self.is_interrupted = p1s[-1], starts[-1], False
        rows = zip(starts, repeat(NOTE), instruments, lengths, letters, notes, spans, instruments)
        return [*map(tuple.__new__, repeat(Row), rows)]

    def other(self, written: list[Field], at: Span) -> list[Field]:
        """The fields of an `f`, `a`, `q` or `d`, which carry nothing."""
        fields = written.copy()
        for index, field in enumerate(written):
            if isinstance(field, float):
                fields[index] = field * self.stretch + self.offset if index == 1 else field
            elif index in (1, 2):
                fields[index] = self._time(field, index, at)
            elif not is_string(field):
                fields[index] = self._nothing(field, index, at)
        if len(fields) > 1:
            self._last_p2 = float(fields[1])
            if not abs(self._last_p2) < _LATEST_BEAT:
                raise _too_late(at)
        return fields

    def _classic_source(self, instrument: Instrument) -> CarrySource:
        if self._last_p1 is None:
            return _NO_SOURCE
        previous = instrument_of(self._last_p1)
        fields, end = self._sources[previous]
        # The manual has `+` follow the note before, whatever its instrument.
        return () if self.is_interrupted or previous != instrument else fields, end

    def _follows_any_note(self) -> bool:
        return (self.is_classic or self._is_always_classic) and self._last_p1 is not None

    def _shift(self, fields: list[Field]) -> None:
        for index, field in enumerate(fields[1:3], 1):
            if isinstance(field, float):
                fields[index] = field * self.stretch + (self.offset if index == 1 else 0.0)

    def _named_or_carried(self, p1: str, at: Span) -> Field:
        if is_string(p1):
            return p1
        if p1 == "." and self._last_p1 is not None:
            return self._last_p1
        return self._nothing(p1, 0, at)

    def _fill_symbols(self, fields: list[Field], source: Sequence[Field], at: Span) -> None:
        for index, symbol in enumerate(fields):
            if not isinstance(symbol, str) or not index:
                continue
            if symbol == "." and index < len(source):
                fields[index] = source[index]
            elif symbol == "+" and index == 1:
                if not source and not self._follows_any_note():
                    fields[index] = 0.0
                    if not self._is_typed:
                        self._warn(at, "+ has no note of this instrument to follow, so it is 0")
            elif index < 3:
                fields[index] = self._time(symbol, index, at)
            elif symbol == "!":
                del fields[index:]
                return
            elif _RESOLVED_LATER.fullmatch(symbol):
                self.has_ramps |= not is_string(symbol)
            else:
                fields[index] = self._nothing(symbol, index, at)

    def _time(self, symbol: str, index: int, at: Span) -> float:
        if symbol == "z":
            return FOR_EVER
        if index == 1 and (step := _STEP.match(symbol)):
            return self._last_p2 + float(step[1]) * self.stretch
        if index == 1 and symbol == "^":
            self._warn(at, "^ by itself adds nothing; write ^+1 with no spaces")
            return self._last_p2
        return self._nothing(symbol, index, at)

    def _nothing(self, symbol: str, index: int, at: Span) -> float:
        problem = "has nothing to carry" if symbol == "." else "cannot stand"
        shown = symbol if len(symbol) <= MAX_DIGITS else f"{symbol[:MAX_DIGITS]}..."
        self._warn(at, f"{shown} {problem} in p{index + 1}, so it is 0; write a number")
        return 0.0


def _too_late(at: Span) -> ScoreError:
    return ScoreError(at, f"this goes on past beat {_LATEST_BEAT:g}; for no end, write z")
