"""Macros, and a forecast of how much a macro or an included file comes to before it is read."""

import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from typing import NamedTuple, TypeAlias

from livescore.dialects.context import Context, check_nesting
from livescore.dialects.fomus.scanner import MistakeError, Scanner, quoted
from livescore.dialects.fomus.tokens import ASSIGN, ENTER, NAME, STRING, bare_word
from livescore.dialects.fomus.values import items_of, read_value, text_of
from livescore.score.errors import ScoreError
from livescore.score.limits import MAX_EXPANSION, MAX_NESTING
from livescore.score.source import Source, Span

_ARGUMENTS_FOLLOW = re.compile("[(=:]")
_LONE_ARGUMENT = bare_word(";,{}")
_LISTED_ARGUMENT = re.compile(rf"\([^()]*+\)|{bare_word(',()').pattern}")
_JOINT = re.compile(r"[\w.#\0-]\0|\0[\w.#-]")
_PLAIN_VALUE = re.compile(r"[\w.+/#-]{1,40}")
# A ' that touches a word is an octave sign, and opens no string.
_NO_CALL = re.compile(rf"\[[^\[\]\n]*+\]|(?!(?<=[\w+#'-])')(?:{STRING.pattern})|[\s\S]")
# It passes over the commas in lists, objects and marks, and those that are octave signs.
_ENTERING_COMMA = re.compile(r"\([^()]*+\)|<[^<>;]*+>|\[[^\[\]]*+\]|,++\s*+;|,{2,}+|(,)")
_MOST_CHARACTERS_OF_ARGUMENTS = 2**20
_CHARACTERS_A_COMMAND = 32
# How many tokens a forecast may look at inside one call, before that is itself too much.
_LONGEST_FORECAST = 40_000


class Macro(NamedTuple):
    parameters: tuple[str, ...]
    body: str
    # The body cut at its @s: text, then the index of a parameter, and so on.
    pieces: tuple[str | int, ...]

    def text(self, arguments: tuple[str, ...]) -> str:
        if not arguments:
            return self.body
        if len(self.pieces) * max(map(len, arguments)) > _MOST_CHARACTERS_OF_ARGUMENTS:
            raise MistakeError("these arguments expand to too much text; pass shorter ones")
        return "".join([arguments[p] if isinstance(p, int) else p for p in self.pieces])

    def joins_words(self) -> bool:
        """Whether an argument lands inside a word, as in verse@n."""
        return bool(_JOINT.search("".join("\0" if isinstance(p, int) else p for p in self.pieces)))

    def definition(self, name: str) -> str:
        return f"macro {name}({' '.join(map(quoted, self.parameters))}) {quoted(self.body)}"


# By lower-case name, and then by number of arguments.
Definitions: TypeAlias = Mapping[str, Mapping[int, Macro]]
NO_MACROS: Definitions = {}


class Macros:
    def __init__(self, defined: Definitions, context: Context) -> None:
        self.defined = dict(defined)
        self._context = context
        # The commands in a text, without and with the macros and files that it calls.
        self._sizes: dict[str, tuple[int, int]] = {}
        self._effort = 0
        self._names = " ".join(defined)
        self._joins_words = any(m.joins_words() for f in defined.values() for m in f.values())
        # Once macros define macros, a text that comes round again may mean something else.
        self._may_change = False

    def define(self, scanner: Scanner) -> str:
        scanner.take(ASSIGN)
        name = (scanner.take_text(NAME) or "").lower()
        if not NAME.fullmatch(name):
            raise scanner.expected('a macro needs a name, as in macro up(n) "pitch +@n;"')
        scanner.take(ASSIGN)
        has_parameters = scanner.peek() not in ('"', "'")
        listed = items_of(read_value(scanner, "macro")) if has_parameters else ()
        parameters = tuple(map(text_of, listed))
        scanner.take(ASSIGN)
        macro = _macro(parameters, text_of(read_value(scanner, "macro")))
        if name not in self.defined:
            self._names += f" {name}"
        self.defined[name] = {**self.defined.get(name, {}), len(parameters): macro}
        self._sizes.clear()
        self._joins_words |= macro.joins_words()
        self._may_change |= bool(scanner.call)
        return name

    def are_named_in(self, text: str) -> bool:
        return not self.defined.keys().isdisjoint(NAME.findall(text.lower()))

    def call(self, name: str, scanner: Scanner) -> None:
        """Read the arguments after a macro's name, and put its text in the scanner's way."""
        first, depth = scanner.last, scanner.depth + 1
        macro, arguments = self._with_arguments(name, scanner)
        call, text = scanner.since(first), macro.text(arguments)
        if scanner.is_inside(text) and not self._may_change:
            raise ScoreError(call, f"{name} calls itself without end; take that call out of it")
        if depth > MAX_NESTING:
            raise ScoreError(
                call,
                f"macros nest more than {MAX_NESTING} deep; see that {name} does not call itself",
            )
        self.charge(self._outline(macro, arguments), call)
        scanner.insert(text, call, depth)

    def charge(self, text: str, at: Span, source: Source | None = None) -> None:
        """Refuse text that would come to too much, and count it if not."""
        self._effort = 0
        own, whole = self._size(text, source or at.source, at, 1)
        self._context.foresee(whole, at)
        self._context.spend(own, at)

    def _with_arguments(self, name: str, scanner: Scanner) -> tuple[Macro, tuple[str, ...]]:
        first, forms = scanner.last, self.defined[name]
        stands_alone = 0 in forms and not scanner.touches(_ARGUMENTS_FOLLOW)
        arguments = () if stands_alone else _read_arguments(scanner)
        if len(arguments) not in forms:
            counts = " or ".join(map(str, sorted(forms)))
            message = f"{name} is given {len(arguments)} arguments; give it {counts}"
            raise ScoreError(scanner.since(first), message)
        return forms[len(arguments)], arguments

    def _outline(self, macro: Macro, arguments: tuple[str, ...]) -> str:
        """Its text with 0 for each plain value, so that calls of one size are measured once."""
        if not arguments:
            return macro.body
        return macro.text(tuple("0" if self._is_plain(text) else text for text in arguments))

    def _is_plain(self, argument: str) -> bool:
        """No macro's name, nor a piece of one if some macro could join such pieces."""
        names = self._names if self._joins_words else self.defined
        return bool(_PLAIN_VALUE.fullmatch(argument)) and argument.lower() not in names

    def _size(self, text: str, source: Source, at: Span, depth: int) -> tuple[int, int]:
        if text not in self._sizes:
            check_nesting(depth, at)
            # A text that calls itself counts once here, and is refused when it is read.
            self._sizes[text] = 1, 1
            calls = list(self._calls(text, source, at, depth))
            # An event counts double, so that too many events are too many commands as well.
            events = _events_in(text) - len(calls)
            own = max(1, 2 * events, len(text) // _CHARACTERS_A_COMMAND)
            inner = sum(self._size(*call, at, depth + 1)[1] for call in calls)
            self._sizes[text] = own, own + inner
        return self._sizes[text]

    def _calls(
        self, text: str, source: Source, at: Span, depth: int
    ) -> Iterator[tuple[str, Source]]:
        """The texts that `text` inserts. Its mistakes are left for the reader to find."""
        self._effort += (depth > 1) * (len(text) // _CHARACTERS_A_COMMAND)
        if "include" not in text.lower() and not self.are_named_in(text):
            return
        scanner = Scanner(Span(source, 0, 0))
        scanner.insert(text, Span(source, 0, 0), 0)
        with suppress(ScoreError, MistakeError):
            while self._effort <= _LONGEST_FORECAST and scanner.peek():
                self._effort += depth > 1
                if call := self._next_call(scanner):
                    yield call
        if self._effort > _LONGEST_FORECAST:
            self._context.foresee(MAX_EXPANSION + 1, at)

    def _next_call(self, scanner: Scanner) -> tuple[str, Source] | None:
        word = scanner.take(NAME)
        name = word[0].lower() if word else ""
        if not word:
            scanner.take(_NO_CALL)
        elif name in self.defined:
            return self._outline(*self._with_arguments(name, scanner)), scanner.source
        elif name == "macro":
            scanner.take(NAME)
        elif name == "include":
            included = read_included(scanner, self._context)
            if not self._context.is_foreign(included, "fomus"):
                return included.text, included
        return None


def read_included(scanner: Scanner, context: Context) -> Source:
    scanner.take(ASSIGN)
    name = read_value(scanner, "include")
    return context.include(text_of(name), name.span)


def _events_in(text: str) -> int:
    """Roughly: a ; or a , enters an event, and a pair of bars a measure."""
    commas = _ENTERING_COMMA.findall(text).count(",") if "," in text else 0
    return text.count(";") + commas + text.count("|") // 2


def _read_arguments(scanner: Scanner) -> tuple[str, ...]:
    scanner.take(ASSIGN)
    if not scanner.take_sign("("):
        argument = scanner.take_text(_LONE_ARGUMENT)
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
    return Macro(parameters, body, tuple(pieces))
