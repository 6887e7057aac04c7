"""A parameter with its value, or a run of marks: a change of a value, or the head of a region."""

from collections.abc import Callable, Mapping
from fractions import Fraction
from typing import Any, NamedTuple

from livescore.dialects.fomus.entering.definitions import VOICES, Definer, voices_in
from livescore.dialects.fomus.entering.maker import EventMaker
from livescore.dialects.fomus.entering.regions import Effect
from livescore.dialects.fomus.text.macros import Macros
from livescore.dialects.fomus.text.marks import read_mark
from livescore.dialects.fomus.text.numbers import number_of, ticks_of, tidy
from livescore.dialects.fomus.text.scanner import Scanner, UnplacedError, quoted
from livescore.dialects.fomus.text.symbols import Tables, as_pitch, duration_symbol, pitch_symbol
from livescore.dialects.fomus.text.values import Value, Word, read_group, read_value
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
from livescore.score.errors import did_you_mean
from livescore.score.time import Exact

_EXAMPLES = {
    "time": "0, 1+1/2 or +",
    "grace": "0, 1/4 or +",
    "dur": "1, 1/2, q. or +",
    "pitch": "60, c4 or snare-drum",
    "dyn": "0.5",
    "voice": "2 or (1 2)",
}
_Action = Callable[[EventMaker, Any], None]
# By parameter and by the sign before its number.
_NUMERIC_ACTIONS: dict[str, dict[str, _Action]] = {
    "time": {"": EventMaker.set_time, "+": EventMaker.add_time},
    "grace": {"": EventMaker.set_grace, "+": EventMaker.add_grace},
    "dur": {
        "": EventMaker.set_duration,
        "+": EventMaker.add_duration,
        "*": EventMaker.scale_duration,
    },
    "pitch": {"": EventMaker.set_pitch, "+": EventMaker.add_pitch},
    "dyn": {"": EventMaker.set_dynamic, "+": EventMaker.add_dynamic, "*": EventMaker.scale_dynamic},
}
_BARE_SIGNS: dict[tuple[str, str], _Action] = {
    ("time", "+"): EventMaker.next_time,
    ("grace", "+"): EventMaker.next_grace,
    ("dur", "+"): EventMaker.extend,
    ("dur", "-"): EventMaker.extend,
}
_IN_TICKS = ("time", "grace", "dur")


class ValueChange(NamedTuple):
    action: _Action
    value: object


class Heading(NamedTuple):
    """What stands before the { of a region."""

    text: str
    effect: Effect


class Parser:
    """Reads clauses by the symbols, drums and macros that are in force."""

    def __init__(self, tables: Tables, definer: Definer, macros: Macros) -> None:
        self.tables = tables
        self.aliases: Mapping[str, str] = {}
        self._definer = definer
        self.macros = macros

    def names(self) -> list[str]:
        return [*self._definer.parts, *self._definer.metaparts, *self.macros.defined]

    def is_known(self, word: str) -> bool:
        return word in KEYWORDS or self._is_defined(word) or is_setting(word)

    def begins_clause(self, word: str) -> bool:
        """Whether what touches a brace can be read as a clause, such as the v2 of v2{."""
        touching = TOUCHING_KEYWORD.match(word)
        return self.is_known(word) or bool(touching and touching[0] in KEYWORDS)

    def is_setting(self, word: str) -> bool:
        return is_setting(word) and not self._is_defined(word)

    def _is_defined(self, word: str) -> bool:
        return word in self.macros.defined or self._definer.has_part(word)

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

    def clause(self, word: str, scanner: Scanner) -> ValueChange | Heading | None:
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
            return ValueChange(EventMaker.set_part, self._definer.part(read_value(scanner, word)))
        if word in EVENT_WORDS and word != "measure":
            return ValueChange(EventMaker.set_kind, word)
        if not word and scanner.sees(MARK_START):
            return _read_marks(scanner, self.aliases)
        if word not in KEYWORDS and self._definer.has_part(word):
            return ValueChange(EventMaker.set_part, word)
        return None

    def _numeric(self, parameter: str, scanner: Scanner) -> ValueChange | Heading:
        sign = self._sign(parameter, "+-*/", scanner)
        if not sign and (change := self._symbol(parameter, scanner)):
            if scanner.sees(REGION_START):
                raise UnplacedError(f"a region needs a number, as in {parameter} +2 {{")
            return change
        if number := scanner.take(NUMBER):
            if scanner.sees(REGION_START):
                return _numeric_heading(parameter, sign, number[0])
            return _numeric_change(parameter, sign, number[0])
        if (parameter, sign) in _BARE_SIGNS:
            return ValueChange(_BARE_SIGNS[parameter, sign], sign)
        raise self._no_value(parameter, scanner)

    def _voice(self, scanner: Scanner) -> ValueChange | Heading:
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
        return (
            ValueChange(EventMaker.edit_voices, edit)
            if sign
            else ValueChange(EventMaker.set_voices, edit.voiced(()))
        )

    def _sign(self, parameter: str, signs: str, scanner: Scanner) -> str:
        """Move up to a parameter's value, and return the sign before it if there is one."""
        scanner.take(ASSIGN)
        self._expand_macros(parameter, scanner)
        sign = scanner.take_sign(signs)
        if sign:
            scanner.take(ASSIGN)
            self._expand_macros(parameter, scanner)
        return sign

    def _symbol(self, parameter: str, scanner: Scanner) -> ValueChange | None:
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

    def _meaning(self, parameter: str, word: str) -> ValueChange | None:
        if parameter == "dur":
            duration = duration_symbol(word, self.tables)
            return None if duration is None else ValueChange(EventMaker.set_duration, duration)
        if parameter == "pitch" and (symbol := pitch_symbol(word, self.tables)):
            return ValueChange(EventMaker.spell_pitch, symbol)
        if parameter == "pitch" and word.lower() in self._definer.drums:
            return ValueChange(EventMaker.strike, word.lower())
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

    def _no_symbol(self, parameter: str, word: str) -> UnplacedError:
        drums = self._definer.drums if parameter == "pitch" else ()
        hint = did_you_mean(word, drums, f"write one such as {_EXAMPLES[parameter]}")
        return UnplacedError(f"{word.strip() or quoted(word)} is not a value for {parameter}{hint}")


def _read_marks(scanner: Scanner, aliases: Mapping[str, str]) -> ValueChange | Heading:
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
    return ValueChange(EventMaker.edit_marks, edit)


def _amount(parameter: str, sign: str, digits: str) -> tuple[str, Exact]:
    """Subtraction as addition and division as multiplication."""
    if sign == "*":
        return sign, number_of(digits)
    if sign == "/":
        if not (divisor := number_of(digits)):
            raise UnplacedError(f"{parameter} /{digits} divides by zero; use another number")
        return "*", tidy(1 / Fraction(divisor))
    amount = ticks_of(digits) if parameter in _IN_TICKS else number_of(digits)
    return ("+", -amount) if sign == "-" else (sign, amount)


def _numeric_change(parameter: str, sign: str, digits: str) -> ValueChange:
    operation, amount = _amount(parameter, sign, digits)
    if operation not in _NUMERIC_ACTIONS[parameter]:
        way_out = "use + or -" if parameter == "pitch" else "open a region with { after it"
        raise UnplacedError(f"{parameter} {sign}{digits} cannot stand alone; {way_out}")
    value = as_pitch(amount) if parameter == "pitch" else amount
    return ValueChange(_NUMERIC_ACTIONS[parameter][operation], value)


def _numeric_heading(parameter: str, sign: str, digits: str) -> Heading:
    sign = sign or ("*" if parameter == "dur" else "+")
    operation, amount = _amount(parameter, sign, digits)
    if operation == "*" and parameter == "pitch":
        raise UnplacedError(f"pitch cannot be scaled by {sign}{digits}; use + or -")
    scale = (amount, 0) if operation == "*" else (1, amount)
    return Heading(f"{parameter} {sign}{digits}", Effect({parameter: scale}))
