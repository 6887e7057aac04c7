"""A parameter with its value, or a run of marks: a change to the pen, or the head of a region."""

from collections.abc import Callable, Mapping
from fractions import Fraction
from typing import Any, NamedTuple

from livescore.dialects.fomus.ensemble import VOICES, Ensemble, voices_in
from livescore.dialects.fomus.macros import Macros
from livescore.dialects.fomus.marks import read_mark
from livescore.dialects.fomus.numbers import Exact, number_of, ticks_of, tidy
from livescore.dialects.fomus.pen import Pen
from livescore.dialects.fomus.regions import Effect
from livescore.dialects.fomus.scanner import MistakeError, Scanner, quoted
from livescore.dialects.fomus.symbols import Tables, as_pitch, duration_symbol, pitch_symbol
from livescore.dialects.fomus.tokens import (
    ASSIGN,
    EVENT_WORDS,
    KEYWORDS,
    LOOSE_WORD,
    MARK_START,
    NAME,
    NUMBER,
    NUMERIC,
    REGION_START,
    SYMBOL,
    TOUCHING_KEYWORD,
    is_setting,
)
from livescore.dialects.fomus.values import Value, Word, read_group, read_value
from livescore.score.errors import did_you_mean

_EXAMPLES = {
    "time": "0, 1+1/2 or +",
    "grace": "0, 1/4 or +",
    "dur": "1, 1/2, q. or +",
    "pitch": "60, c4 or snare-drum",
    "dyn": "0.5",
    "voice": "2 or (1 2)",
}
_Action = Callable[[Pen, Any], None]
# By parameter and by the sign before its number.
_NUMERIC_ACTIONS: dict[str, dict[str, _Action]] = {
    "time": {"": Pen.set_time, "+": Pen.add_time},
    "grace": {"": Pen.set_grace, "+": Pen.add_grace},
    "dur": {"": Pen.set_duration, "+": Pen.add_duration, "*": Pen.scale_duration},
    "pitch": {"": Pen.set_pitch, "+": Pen.add_pitch},
    "dyn": {"": Pen.set_dynamic, "+": Pen.add_dynamic, "*": Pen.scale_dynamic},
}
_BARE_SIGNS: dict[tuple[str, str], _Action] = {
    ("time", "+"): Pen.next_time,
    ("grace", "+"): Pen.next_grace,
    ("dur", "+"): Pen.extend,
    ("dur", "-"): Pen.extend,
}
_IN_TICKS = ("time", "grace", "dur")


class Change(NamedTuple):
    action: _Action
    value: object


class Heading(NamedTuple):
    """What stands before the { of a region."""

    text: str
    effect: Effect


class Vocabulary:
    """Reads clauses by the symbols, drums and macros that are in force."""

    def __init__(self, tables: Tables, ensemble: Ensemble, macros: Macros) -> None:
        self.tables = tables
        self.aliases: Mapping[str, str] = {}
        self._ensemble = ensemble
        self.macros = macros

    def names(self) -> list[str]:
        return [*self._ensemble.parts, *self._ensemble.metaparts, *self.macros.defined]

    def is_known(self, word: str) -> bool:
        return word in KEYWORDS or self._is_defined(word) or is_setting(word)

    def begins_clause(self, word: str) -> bool:
        """Whether what touches a brace can be read as a clause, such as the v2 of v2{."""
        touching = TOUCHING_KEYWORD.match(word)
        return self.is_known(word) or bool(touching and touching[0] in KEYWORDS)

    def is_setting(self, word: str) -> bool:
        return is_setting(word) and not self._is_defined(word)

    def _is_defined(self, word: str) -> bool:
        return word in self.macros.defined or self._ensemble.has_part(word)

    def word(self, scanner: Scanner) -> str:
        """The next name in lower case, a keyword in full, or nothing before a sign."""
        if scanner.sees(MARK_START):
            return ""
        start = scanner.touches(REGION_START)
        if start and not self.begins_clause((start[1] or "").lower()):
            return ""
        if not (match := scanner.touches(NAME)):
            return ""
        word, length = match[0].lower(), len(match[0])
        if word not in self.macros.defined:
            touching = None if self.is_known(word) else TOUCHING_KEYWORD.match(word)
            if touching and touching[0] in KEYWORDS:
                word, length = touching[0], touching.end()
            word = KEYWORDS.get(word, word)
        scanner.advance(length)
        return word

    def clause(self, word: str, scanner: Scanner) -> Change | Heading | None:
        """A clause that defines nothing and enters nothing."""
        if word in NUMERIC:
            return self._numeric(word, scanner)
        if word == "voice":
            return self._voice(scanner)
        if word == "part":
            scanner.take(ASSIGN)
            scanner.expand(LOOSE_WORD)
            if scanner.peek() in ("<", "("):
                return None
            return Change(Pen.set_part, self._ensemble.part(read_value(scanner, word)))
        if word in EVENT_WORDS and word != "measure":
            return Change(Pen.set_kind, word)
        if not word and scanner.sees(MARK_START):
            return _read_marks(scanner, self.aliases)
        if word not in KEYWORDS and self._ensemble.has_part(word):
            return Change(Pen.set_part, word)
        return None

    def _numeric(self, parameter: str, scanner: Scanner) -> Change | Heading:
        sign = self._sign(parameter, "+-*/", scanner)
        if not sign and (change := self._symbol(parameter, scanner)):
            if scanner.sees(REGION_START):
                raise MistakeError(f"a region needs a number, as in {parameter} +2 {{")
            return change
        if number := scanner.take(NUMBER):
            if scanner.sees(REGION_START):
                return _numeric_heading(parameter, sign, number[0])
            return _numeric_change(parameter, sign, number[0])
        if (parameter, sign) in _BARE_SIGNS:
            return Change(_BARE_SIGNS[parameter, sign], sign)
        raise self._no_value(parameter, scanner)

    def _voice(self, scanner: Scanner) -> Change | Heading:
        sign = self._sign("voice", "+-", scanner)
        value: Value
        if scanner.take_sign("("):
            value = read_group(scanner, "(")
        elif number := scanner.take(NUMBER):
            value = Word(number[0], scanner.last)
        else:
            raise self._no_value("voice", scanner)
        voices = frozenset(voices_in(value))
        if sign == "-":
            edit = Effect(voices_out=voices)
        else:
            edit = Effect(voices_in=voices, voices_out=frozenset(() if sign else VOICES))
        if scanner.sees(REGION_START):
            return Heading(f"voice {sign}{value}", edit)
        return Change(Pen.edit_voices, edit) if sign else Change(Pen.set_voices, edit.voiced(()))

    def _sign(self, parameter: str, signs: str, scanner: Scanner) -> str:
        """Move up to a parameter's value, and return the sign before it if there is one."""
        scanner.take(ASSIGN)
        self._expand_macros(parameter, scanner)
        sign = scanner.take_sign(signs)
        if sign:
            scanner.take(ASSIGN)
            self._expand_macros(parameter, scanner)
        return sign

    def _symbol(self, parameter: str, scanner: Scanner) -> Change | None:
        if parameter not in ("pitch", "dur"):
            return None
        if scanner.peek() in ('"', "'"):
            word = scanner.take_text(SYMBOL) or ""
            if change := self._meaning(parameter, word):
                return change
            raise self._no_symbol(parameter, word)
        match = scanner.sees(SYMBOL)
        if not match or NUMBER.fullmatch(match[0]):
            return None
        # A last comma is an octave sign if it can be, and otherwise enters the note.
        for word in (match[0], match[0].removesuffix(",")):
            if change := self._meaning(parameter, word):
                scanner.advance(len(word))
                return change
        return None

    def _meaning(self, parameter: str, word: str) -> Change | None:
        if parameter == "dur":
            duration = duration_symbol(word, self.tables)
            return None if duration is None else Change(Pen.set_duration, duration)
        if parameter == "pitch" and (symbol := pitch_symbol(word, self.tables)):
            return Change(Pen.spell_pitch, symbol)
        if parameter == "pitch" and word.lower() in self._ensemble.drums:
            return Change(Pen.strike, word.lower())
        return None

    def _expand_macros(self, parameter: str, scanner: Scanner) -> None:
        while self.macros.defined and (name := scanner.sees(NAME)):
            if name[0].lower() not in self.macros.defined or self._meaning(parameter, name[0]):
                return
            scanner.take(NAME)
            self.macros.call(name[0].lower(), scanner)

    def _no_value(self, parameter: str, scanner: Scanner) -> Exception:
        if word := scanner.take(SYMBOL):
            return self._no_symbol(parameter, word[0])
        return scanner.expected(f"{parameter} needs a value such as {_EXAMPLES[parameter]}")

    def _no_symbol(self, parameter: str, word: str) -> MistakeError:
        drums = self._ensemble.drums if parameter == "pitch" else ()
        hint = did_you_mean(word, drums, f"write one such as {_EXAMPLES[parameter]}")
        return MistakeError(f"{word.strip() or quoted(word)} is not a value for {parameter}{hint}")


def _read_marks(scanner: Scanner, aliases: Mapping[str, str]) -> Change | Heading:
    """A sign holds for the marks after it, up to the next sign."""
    sign, signed = "+", {}
    while start := scanner.take(MARK_START):
        sign = start[1] or sign
        signed[read_mark(scanner, aliases)] = sign
    edit = Effect(
        marks_out=frozenset(mark.name for mark, sign in signed.items() if sign == "-"),
        marks_in=tuple(mark for mark, sign in signed.items() if sign == "+"),
    )
    if scanner.sees(REGION_START):
        return Heading("".join(f"{sign}{mark}" for mark, sign in signed.items()), edit)
    return Change(Pen.edit_marks, edit)


def _amount(parameter: str, sign: str, digits: str) -> tuple[str, Exact]:
    """Subtraction as addition and division as multiplication."""
    if sign == "*":
        return sign, number_of(digits)
    if sign == "/":
        if not (divisor := number_of(digits)):
            raise MistakeError(f"{parameter} /{digits} divides by zero; use another number")
        return "*", tidy(1 / Fraction(divisor))
    amount = ticks_of(digits) if parameter in _IN_TICKS else number_of(digits)
    return ("+", -amount) if sign == "-" else (sign, amount)


def _numeric_change(parameter: str, sign: str, digits: str) -> Change:
    operation, amount = _amount(parameter, sign, digits)
    if operation not in _NUMERIC_ACTIONS[parameter]:
        way_out = "use + or -" if parameter == "pitch" else "open a region with { after it"
        raise MistakeError(f"{parameter} {sign}{digits} cannot stand alone; {way_out}")
    value = as_pitch(amount) if parameter == "pitch" else amount
    return Change(_NUMERIC_ACTIONS[parameter][operation], value)


def _numeric_heading(parameter: str, sign: str, digits: str) -> Heading:
    sign = sign or ("*" if parameter == "dur" else "+")
    operation, amount = _amount(parameter, sign, digits)
    if operation == "*" and parameter == "pitch":
        raise MistakeError(f"pitch cannot be scaled by {sign}{digits}; use + or -")
    scale = (amount, 0) if operation == "*" else (1, amount)
    return Heading(f"{parameter} {sign}{digits}", Effect({parameter: scale}))
