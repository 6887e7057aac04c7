"""From statements to sections: each carried, sorted, and with its ramps worked out."""

from collections.abc import Callable, Mapping, Sequence
from types import MappingProxyType
from typing import NamedTuple

from livescore.dialects.context import Context
from livescore.dialects.csound.parser import Form, Parser
from livescore.dialects.csound.sorting import ramps
from livescore.dialects.csound.sorting.carry import Carried, Carry
from livescore.dialects.csound.sorting.rows import Row, row_of, sort_rows
from livescore.dialects.csound.sorting.warp import Points, Warp, tempo_points
from livescore.dialects.csound.text.document import score_of
from livescore.dialects.csound.text.expressions import RandomNumbers
from livescore.dialects.csound.text.fields import Field, Statement, Warn
from livescore.dialects.csound.text.macros import Macro, Macros
from livescore.dialects.csound.text.preprocessor import FOREIGN_FILE, SETTINGS, Lines, Preprocessor
from livescore.dialects.csound.text.settings import BlockUse, CarryRule, Override, read_settings
from livescore.score.source import Span


class Insertion(NamedTuple):
    """A shared block, or a file in another dialect."""

    beat: float
    name: str
    is_block: bool
    channel: int
    span: Span


class Section:
    """As much of one section as the text holds. Beats count from the section's start."""

    def __init__(self, tempo: Points = (), *, is_warped: bool = False) -> None:
        # The `i` and `d` statements, and the `f`, `a` and `q`.
        self.notes: list[Row] = []
        self.others: list[Row] = []
        self.insertions: list[Insertion] = []
        self.tempo = tempo
        # None unless this text states the tempo.
        self.tempo_span: Span | None = None
        self.is_warped = is_warped
        # The `s N` or `e N` that closes it, if any.
        self.closing_letter = ""
        self.stated_end = 0.0

    @property
    def has_events(self) -> bool:
        return bool(self.notes or self.others or self.insertions) or self.stated_end > 0


class TextState(NamedTuple):
    """What the text so far leaves for reading the next."""

    macros: Mapping[str, Macro] = MappingProxyType({})
    form: Form = Form()
    carried: Carried = Carried()
    seed: int = 0
    tempo: Points = ()
    is_warped: bool = False
    # The section's last note of each p1, for `pp` and ramps to look back to.
    latest: Mapping[Field, Row] = MappingProxyType({})


class Sorter:
    """Reads one text. The last of its `sections` is the one still open, and may be empty."""

    def __init__(self, reading: TextState, context: Context, warn: Warn) -> None:
        self.sections = [Section(reading.tempo, is_warped=reading.is_warped)]
        self.overrides: list[Override] = []
        self._context = context
        self._warn = warn
        self._random = RandomNumbers(reading.seed)
        self._macros = Macros(reading.macros, context, warn)
        self._parser = Parser(reading.form, self._random, context, warn)
        self._carry = Carry(reading.carried, context, warn)
        self._latest = dict(reading.latest)

    def lines_of(self, text: Span) -> Lines:
        preprocessor = Preprocessor(self._macros, self._random, self._context, self._warn)
        return preprocessor.read(score_of(text))

    def read(self, lines: Lines, check: Callable[[list[Section]], None] | None = None) -> None:
        """`check` sees the sections every few thousand statements, and may refuse them."""
        for statements in self._parser.read(lines):
            self._context.breathe()
            self._place(statements)
            if check:
                check(self.sections)
        self._sort(self.sections[-1])

    def state(self) -> TextState:
        section = self.sections[-1]
        return TextState(
            self._macros.defined,
            self._parser.form(),
            self._carry.frozen(),
            self._random.seed,
            section.tempo,
            section.is_warped and not self._context.is_typed,
            self._latest | {row.fields[0]: row for row in section.notes if row.instrument},
        )

    def _place(self, statements: Sequence[Statement]) -> None:
        section, carried_note = self.sections[-1], self._carry.note
        if not section.is_warped and (rows := self._carry.whole_notes(statements)):
            section.notes += rows
            return
        for letter, fields, at in statements:
            if letter == "i" and not section.is_warped:
                section.notes.append(carried_note(fields, at))
            elif letter == SETTINGS:
                self._obey(read_settings(str(fields[0]), at), section, at)
            elif letter == FOREIGN_FILE:
                section.insertions.append(
                    Insertion(self._carry.offset, str(fields[0]), False, 1, at)
                )
            else:
                self._place_other(letter, fields, section, at)
                section, self._carry.is_interrupted = self.sections[-1], True

    def _place_other(self, letter: str, fields: list[Field], section: Section, at: Span) -> None:
        number = fields[0] if fields and isinstance(fields[0], float) else None
        if letter in "ifaqd":
            # What is already warped has seconds after p2 and after p3.
            written = [*fields[:2], *fields[3:4], *fields[5:]] if section.is_warped else fields
            if written:
                rows = section.notes if letter in "id" else section.others
                rows.append(row_of(letter, self._carry.other(written, at), at))
        elif letter in "tw":
            section.is_warped |= letter == "w" and number is not None and not section.has_events
            self._set_tempo(fields, section, at)
        elif letter in "se":
            section.closing_letter, section.stated_end = letter, number or 0.0
            self._close(section)
        elif number is None:
            self._warn(at, f"{letter} is passed over; it needs a number, as in {letter} 1")
        elif letter == "C":
            self._carry.fills_all = bool(number)
        elif letter == "v":
            self._carry.stretch = number
        else:
            self._carry.offset = number + (self._carry.offset if letter == "B" else 0)

    def _obey(self, setting: Override | CarryRule | BlockUse, section: Section, at: Span) -> None:
        if isinstance(setting, Override):
            self.overrides.append(setting)
        elif isinstance(setting, CarryRule):
            self._carry.is_classic = setting.is_classic
        else:
            beat = setting.beat * self._carry.stretch + self._carry.offset
            section.insertions.append(Insertion(beat, setting.name, True, setting.channel, at))

    def _set_tempo(self, fields: Sequence[Field], section: Section, at: Span) -> None:
        points = tempo_points(fields)
        if section.tempo_span or (section.tempo and not self._context.is_typed):
            self._warn(
                at, "a section has one t, so this is passed over; add its points to the first"
            )
        elif points:
            section.tempo, section.tempo_span = points, at
        else:
            self._warn(
                at,
                "this t is passed over; it needs pairs of a beat and a tempo above 0, in order "
                "from beat 0, as in t 0 120 8 90, and 0.5 rather than .5",
            )

    def _close(self, section: Section) -> None:
        self._sort(section)
        self._carry.end_section()
        self._latest = {}
        self.sections.append(Section())

    def _sort(self, section: Section) -> None:
        sort_rows(section.notes)
        if not self._carry.has_ramps:
            return
        warp = Warp(section.tempo)
        by_p1: dict[Field, list[Row]] = {}
        for index, row in enumerate(section.notes):
            if row.letter == "i":
                # A copy, as later notes carry the symbols and not their values.
                section.notes[index] = Row(*row[:5], row.fields.copy(), *row[6:])
                by_p1.setdefault(row.fields[0], []).append(section.notes[index])
        for p1, rows in by_p1.items():
            self._resolve([self._latest[p1], *rows] if p1 in self._latest else rows, warp)

    def _resolve(self, rows: list[Row], warp: Warp) -> None:
        self._context.breathe()
        ramps.resolve(
            [row.fields for row in rows],
            warp.seconds_of_all(row.beat for row in rows),
            self._random,
            lambda number, message: self._warn(rows[number].span, message),
            holds_open_ramps=self._context.is_typed,
        )
