"""The values of settings: words, lists in ( ), and objects in < >, ( ) or bars."""

import re
from collections.abc import Container, Iterator
from typing import NamedTuple, TypeAlias

from livescore.dialects.fomus.text.budget import LIST_ITEM
from livescore.dialects.fomus.text.numbers import signed_number
from livescore.dialects.fomus.text.scanner import Scanner, UnplacedError, quoted
from livescore.dialects.fomus.tokens import LOOSE_WORD, OBJECT_KEYS, bare_word, is_setting
from livescore.dialects.size import check_nesting
from livescore.score.errors import ScoreError, did_you_mean
from livescore.score.source import Span
from livescore.score.time import Exact

_CLOSING = {"(": ")", "<": ">", "|": "|"}
_WORD_WITHIN = {opening: bare_word(",=:()" + closing) for opening, closing in _CLOSING.items()}
_NEEDS_NO_QUOTES = re.compile(r"[\w.+#-]+(?:/[0-9]+)?")


class Word(NamedTuple):
    text: str
    span: Span

    def __str__(self) -> str:
        return self.text if _NEEDS_NO_QUOTES.fullmatch(self.text) else quoted(self.text)


class Group(NamedTuple):
    opening: str
    items: tuple["Value", ...]
    span: Span

    def __str__(self) -> str:
        return f"{self.opening}{' '.join(map(str, self.items))}{_CLOSING[self.opening]}"


Value: TypeAlias = Word | Group


def read_value(scanner: Scanner, owner: str, *, is_literal: bool = False) -> Value:
    """In a literal value, the name of a macro is a plain word."""
    if not is_literal:
        scanner.expand(LOOSE_WORD)
    if opening := scanner.take_sign("(<"):
        return read_group(scanner, opening, is_literal=is_literal)
    text = scanner.take_text(LOOSE_WORD)
    if text is None:
        raise scanner.expected(f"{owner} needs a value; write one after it")
    return Word(text, scanner.last)


def read_group(
    scanner: Scanner, opening: str, depth: int = 1, *, is_literal: bool = False
) -> Group:
    """The rest of a list or an object, after its `opening`."""
    first, closing = scanner.last, _CLOSING[opening]
    check_nesting(depth, first)
    items: list[Value] = []
    while True:
        scanner.charge(LIST_ITEM)
        if not is_literal:
            scanner.expand(_WORD_WITHIN[opening], is_id=_ends_with_id_key(items))
        if (sign := scanner.take_sign(",=:(<" + closing)) == closing:
            return Group(opening, tuple(items), scanner.since(first))
        if sign in _CLOSING:
            items.append(read_group(scanner, sign, depth + 1, is_literal=is_literal))
        elif sign:
            continue
        elif (text := scanner.take_text(_WORD_WITHIN[opening])) is not None:
            items.append(Word(text, scanner.last))
        elif scanner.peek():
            raise scanner.expected(f"{scanner.peek()} is out of place; close with {closing}")
        else:
            raise scanner.unclosed(first, f"this {opening} is not closed; end it with {closing}")


def items_of(value: Value | None) -> tuple[Value, ...]:
    """A list of one needs no parentheses."""
    if isinstance(value, Group) and value.opening == "(":
        return value.items
    return () if value is None else (value,)


def objects_of(value: Value | None, ids: Container[str] = ()) -> tuple[Value, ...]:
    """Objects or their `ids`. A list that begins with a key is one object."""
    items = items_of(value)
    first = items[0].text.lower() if items[1:] and isinstance(items[0], Word) else ""
    is_one_object = first in OBJECT_KEYS or (is_setting(first) and first not in ids)
    return (value,) if value and is_one_object else items


def pairs_of(value: Value) -> Iterator[tuple[Word, Value]]:
    if isinstance(value, Word):
        raise ScoreError(value.span, f"{value} is one word; write names and values in brackets")
    items = iter(value.items)
    for key in items:
        name = Word(text_of(key), key.span)
        if (item := next(items, None)) is None:
            raise ScoreError(key.span, f"{name} needs a value; write one after it")
        yield name, item


def fields_of(value: Value) -> dict[str, Value]:
    """An object's values by key. Nothing that is played is a list to add to, so += is =."""
    if isinstance(value, Group):
        items = (item for item in value.items if not (isinstance(item, Word) and item.text == "+"))
        value = value._replace(items=tuple(items))
    fields = {}
    for key, item in pairs_of(value):
        name = key.text.lower().removesuffix("+")
        if not is_key(name):
            hint = did_you_mean(name, OBJECT_KEYS, "write a key such as id, or a setting")
            raise ScoreError(key.span, f"no key or setting named {key}{hint}")
        fields[name] = item
    return fields


def text_of(value: Value) -> str:
    if isinstance(value, Group):
        raise ScoreError(value.span, f"{value} is a list; write one word or string here")
    return value.text


def number_in(value: Value, lowest: Exact = -(10**9), highest: Exact = 10**9) -> Exact:
    try:
        number = signed_number(text_of(value))
    except UnplacedError as mistake:
        raise ScoreError(value.span, str(mistake)) from None
    if number is None:
        raise ScoreError(value.span, f"{value} is not a number; write one such as 2, 1.5 or 3/4")
    if not lowest <= number <= highest:
        raise ScoreError(value.span, f"{value} is out of range; write {lowest} to {highest}")
    return number


def whole_number_in(value: Value, lowest: int, highest: int) -> int:
    number = number_in(value, lowest, highest)
    if not isinstance(number, int):
        raise ScoreError(value.span, f"{value} is not whole; write {lowest} to {highest}")
    return number


def _ends_with_id_key(items: list[Value]) -> bool:
    return bool(items) and isinstance(items[-1], Word) and items[-1].text.lower() == "id"


def is_key(name: str) -> bool:
    return name in OBJECT_KEYS or is_setting(name)
