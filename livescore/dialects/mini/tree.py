"""Mini as it is parsed. A word has no meaning yet: that hangs on where its pattern is used."""

from fractions import Fraction
from typing import NamedTuple, TypeAlias

from livescore.patterns.table import Transform
from livescore.score.source import Span


class Atom(NamedTuple):
    """A token of that kind: a number, a word, a block, a rest or a text."""

    span: Span
    kind: str


class Weighted(NamedTuple):
    term: "Term"
    weight: Fraction | int = 1
    copies: int = 1


class Bracketed(NamedTuple):
    span: Span
    opener: str
    # Each layer is a choice among one or more rows of steps.
    layers: list[list[list[Weighted]]]
    steps_to_a_cycle: "Term | None" = None


class Modified(NamedTuple):
    """A term with `*`, `/`, `?`, `(` or `..` after it."""

    span: Span
    sign: str
    term: "Term"
    arguments: "list[Term]"


class Invocation(NamedTuple):
    """A transform or a source, whose `span` is its name."""

    span: Span
    row: Transform
    arguments: "list[Term]"


class Chain(NamedTuple):
    """With no source, it is transforms alone."""

    span: Span
    source: "Term | None"
    transforms: list[Invocation]


Term: TypeAlias = Atom | Bracketed | Modified | Invocation | Chain


class SettingLine(NamedTuple):
    span: Span
    name: str
    value: Span


class ChainLine(NamedTuple):
    """A track, which may have no name, or the definition of a block."""

    name: Span | None
    chain: Chain
    is_definition: bool = False
