"""Macros: their definitions, their calls, and where a word is a call."""

import re
from collections.abc import Callable, Mapping
from typing import NamedTuple, TypeAlias

from livescore.dialects.fomus.text.budget import CALL, CHARACTERS_A_COMMAND, EVENT
from livescore.dialects.fomus.text.scanner import Scanner, UnplacedError, quoted
from livescore.dialects.fomus.text.values import is_key, items_of, read_value, text_of
from livescore.dialects.fomus.tokens import (
    ASSIGN,
    COMMENT_START,
    ENTER,
    LOOSE_WORD,
    NAME,
    SPELLINGS,
    STRING,
    bare_word,
)
from livescore.dialects.size import Size, Sizes
from livescore.score.errors import ScoreError
from livescore.score.limits import MAX_NESTING

_ARGUMENTS_FOLLOW = re.compile("[(=:]")
_LISTED_ARGUMENT = re.compile(rf"\([^()]*+\)|{bare_word(',()').pattern}")
# A ' that touches a word is an octave sign, and opens no string.
_STRING_IN_TEXT = re.compile(rf"(?!(?<=[\w+#'-])')(?:{STRING.pattern})")
_PARAMETER = re.compile(r"@\w+")
_SIGN_OF_MUSIC = re.compile(r"[;{}\[]")
_TIME_OR_PITCH = "|".join(SPELLINGS["time"] + SPELLINGS["pitch"])
_EVENT = re.compile(rf"(?<![^\s;,{{}}])(?:{_TIME_OR_PITCH}) ?[+0-9][^;,(<|{{}}]{{0,160}}+[;,]")
_ONE_WORD = re.compile(r"\s*+[^\s(]*+(?:\([^()]*+\))?\s*+")


class Macro(NamedTuple):
    parameters: tuple[str, ...]
    body: str
    # The body cut at its @s: text, then the index of a parameter, and so on.
    pieces: tuple[str | int, ...]
    # Whether the body has a ;, a brace or a mark, and so could not be a value.
    is_music: bool
    is_one_word: bool
    first_word: str
    # The words of the body that could be calls.
    names: tuple[str, ...]
    # The least that a call costs, those that it makes apart.
    price: int

    def filled(self, arguments: tuple[str, ...]) -> list[str]:
        return [arguments[p] if isinstance(p, int) else p for p in self.pieces]

    def definition(self, name: str) -> str:
        return f"macro {name}({' '.join(map(quoted, self.parameters))}) {quoted(self.body)}"


# By lower-case name, and then by number of arguments.
MacroTable: TypeAlias = Mapping[str, Mapping[int, Macro]]
NO_MACROS: MacroTable = {}


class Macros:
    def __init__(self, defined: MacroTable, is_id: Callable[[str], bool]) -> None:
        self.defined = dict(defined)
        self._is_id = is_id
        # Once macros define macros, a text that comes round again may mean something else.
        self._may_change = False
        self._sizes = Sizes()

    def define(self, scanner: Scanner) -> str:
        scanner.take(ASSIGN)
        name = (scanner.take_text(NAME) or "").lower()
        if not NAME.fullmatch(name):
            raise scanner.expected('a macro needs a name, as in macro up(n) "pitch +@n;"')
        scanner.take(ASSIGN)
        has_parameters = scanner.peek() not in ('"', "'")
        listed = items_of(read_value(scanner, "macro", is_literal=True)) if has_parameters else ()
        parameters = tuple(map(text_of, listed))
        scanner.take(ASSIGN)
        macro = _macro(parameters, text_of(read_value(scanner, "macro", is_literal=True)))
        scanner.charge(len(macro.pieces) * (1 + len(parameters)))
        self.defined[name] = {**self.defined.get(name, {}), len(parameters): macro}
        self._may_change |= bool(scanner.call)
        self._sizes.forget()
        return name

    def expand_value(self, scanner: Scanner, bare: re.Pattern[str], *, is_id: bool) -> None:
        """A key, a known id and the name of a macro that is music all stay plain words."""
        while self.defined and (match := scanner.sees(NAME)):
            name = match[0].lower()
            if name not in self.defined or is_key(name) or self._is_id(name):
                return
            word = scanner.touches(bare)
            is_whole = word and word.end() == match.end()
            if not (is_whole or _ARGUMENTS_FOLLOW.match(scanner.text, match.end(), scanner.end)):
                return
            if not self._is_value(name, scanner, is_id=is_id):
                return
            scanner.take(NAME)
            self.call(name, scanner, bare)

    def call(self, name: str, scanner: Scanner, lone: re.Pattern[str] = LOOSE_WORD) -> None:
        """Read the arguments after a macro's name, and put its text in the scanner's way."""
        if not (budget := scanner.budget):
            raise UnplacedError(f"the macro {name} cannot be called here")
        first, depth = scanner.last, scanner.depth + 1
        if depth == 1 and not scanner.is_repeat:
            budget.begin_written_call()
        macro, arguments = self._with_arguments(name, scanner, lone)
        call, pieces = scanner.since(first), macro.filled(arguments)
        if not self._may_change:
            budget.foresee(self._size_of(name), call)
        # Paid for before it is joined, since arguments can double at each call.
        size = len(pieces) + sum(map(len, pieces))
        budget.spend(CALL + size // CHARACTERS_A_COMMAND, call)
        text = "".join(pieces)
        if scanner.is_inside(text) and not self._may_change:
            raise ScoreError(call, f"{name} calls itself without end; take that call out of it")
        if depth > MAX_NESTING:
            raise ScoreError(
                call,
                f"macros nest more than {MAX_NESTING} deep; see that {name} does not call itself",
            )
        scanner.insert(text, call, depth)

    def _size_of(self, name: str) -> int:
        """What its text and the calls in it show, so that a runaway is refused at once."""

        def measure() -> Size:
            prices = (
                macro.price + sum(self._size_of(n) for n in macro.names if n in self.defined)
                for macro in self.defined[name].values()
            )
            return Size(min(prices))

        return self._sizes.of(name, measure).commands

    def _is_value(self, name: str, scanner: Scanner, *, is_id: bool) -> bool:
        """A macro that begins with a call is judged by the one that it calls as well."""
        seen = set()
        while name in self.defined and name not in seen:
            seen.add(name)
            scanner.charge(len(self.defined[name]))
            fitting = (
                macro
                for macro in self.defined[name].values()
                if not macro.is_music and (macro.is_one_word or not is_id)
            )
            if not (macro := next(fitting, None)):
                return False
            name = macro.first_word
        return True

    def _with_arguments(
        self, name: str, scanner: Scanner, lone: re.Pattern[str]
    ) -> tuple[Macro, tuple[str, ...]]:
        first, forms = scanner.last, self.defined[name]
        stands_alone = 0 in forms and not scanner.touches(_ARGUMENTS_FOLLOW)
        arguments = () if stands_alone else _read_arguments(scanner, lone)
        if len(arguments) not in forms:
            counts = " or ".join(map(str, sorted(forms)))
            message = f"{name} is given {len(arguments)} arguments; give it {counts}"
            raise ScoreError(scanner.since(first), message)
        return forms[len(arguments)], arguments


def _read_arguments(scanner: Scanner, lone: re.Pattern[str]) -> tuple[str, ...]:
    scanner.take(ASSIGN)
    if not scanner.take_sign("("):
        argument = scanner.take_text(lone)
        if argument is None and not scanner.sees(ENTER):
            raise scanner.expected("this macro needs arguments; write them in ( )")
        return () if argument is None else (argument,)
    opening, arguments = scanner.last, []
    while (sign := scanner.take_sign(",)")) != ")":
        if sign:
            continue
        if (argument := scanner.take_text(_LISTED_ARGUMENT)) is None:
            raise scanner.unclosed(opening, "this ( is not closed; end it with )")
        arguments.append(argument)
    return tuple(arguments)


def _macro(parameters: tuple[str, ...], body: str) -> Macro:
    """Where @a and @ab both fit, the longer is meant."""
    index_of = {parameter.lower(): index for index, parameter in enumerate(parameters)}
    lengths = sorted(set(map(len, index_of)), reverse=True)
    first, *rest = body.split("@")
    pieces: list[str | int] = [first]
    for text in rest:
        name = next((text[:n] for n in lengths if text[:n].lower() in index_of), None)
        pieces += ["@", text] if name is None else [index_of[name.lower()], text[len(name) :]]
    unquoted, opening = _STRING_IN_TEXT.sub("_", body), NAME.match(body.lstrip())
    characters = sum(len(piece) for piece in pieces if isinstance(piece, str))
    events = 0 if COMMENT_START in body or "//" in body else len(_EVENT.findall(unquoted))
    return Macro(
        parameters,
        body,
        tuple(pieces),
        is_music=bool(_SIGN_OF_MUSIC.search(unquoted)),
        is_one_word=bool(_ONE_WORD.fullmatch(unquoted)),
        first_word=opening[0].lower() if opening else "",
        price=CALL + characters // CHARACTERS_A_COMMAND + EVENT * events,
        names=tuple(NAME.findall(_PARAMETER.sub("", unquoted).lower())),
    )
