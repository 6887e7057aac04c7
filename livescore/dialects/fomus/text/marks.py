"""Marks in [ ]: which there are, and what they take."""

import re
from collections.abc import Mapping
from functools import lru_cache
from typing import NamedTuple, TypeAlias

from livescore.dialects.fomus.text.budget import LIST_ITEM
from livescore.dialects.fomus.text.numbers import signed_number, spelt
from livescore.dialects.fomus.text.scanner import Scanner, quoted
from livescore.dialects.fomus.tokens import MARK_WORD
from livescore.score.errors import ScoreError, did_you_mean
from livescore.score.time import Exact

VELOCITY_OF_DYNAMIC = {
    "pppppp": 1,
    "ppppp": 1,
    "pppp": 1,
    "ppp": 16,
    "pp": 32,
    "p": 48,
    "mp": 64,
    "mf": 80,
    "f": 96,
    "ff": 112,
    "fff": 127,
    "ffff": 127,
}
THEN_PIANO = ("fp", "fzp", "sfp", "sfzp")
# The dynamic that each reaches at the least.
SFORZANDI = {
    **dict.fromkeys(("^", "sf", "sfz", "fz", "rf", "rfz", *THEN_PIANO), "f"),
    **dict.fromkeys(("sff", "sffz", "ffz"), "ff"),
    **dict.fromkeys(("sfff", "sfffz", "fffz"), "fff"),
}
SHAKES = ("longtr", "trem")
_PLAIN = re.findall(
    r"\S+",
    """. ! /. - > / + 0 o ~ arco pizz snappizz arp arp^ arp_ artharm-base artharm-sounding
    artharm-touched natharm-sounding natharm-string natharm-touched bellsup break< break> breath
    breath< breath> cuivre damp downbow upbow etouf ferm ferm-long ferm-short ferm-verylong flaut
    flt gliss< gliss> port< port> leg moltoleg nonleg legno longtr longtr2 trem2 lv mute unmute
    vib moltovib nonvib ord pont punta ric salt slap snap spic table tall tasto""",
)
_TAKE_TEXT = ("x", "x^", "x_", "x!", "*", "tempo")
_TAKE_A_NUMBER = ("trem", "dyn", "sul", "tup..", "..tup", "tempo")
_NAMES = frozenset((*_PLAIN, *VELOCITY_OF_DYNAMIC, *SFORZANDI, *_TAKE_TEXT, *_TAKE_A_NUMBER))

_FLAGS = r"[rn1m|-]{0,4}"
_OPEN = r"((?:dot|dash)?\(\(?|grace\(|[<>]|ped|x[\^_!])"
_CLOSED = _OPEN.replace(r"\(", r"\)")
START, CONTINUE, END = "start", "continue", "end"
_SPANNER_FORMS = {
    START: rf"{_OPEN}{_FLAGS}\.\.",
    CONTINUE: rf"\.\.?{_OPEN}{_FLAGS}\.\.?",
    END: rf"\.\.{_CLOSED}{_FLAGS}",
}


class Mark(NamedTuple):
    name: str
    text: str | None = None
    number: Exact | None = None

    def __str__(self) -> str:
        text = "" if self.text is None else f" {quoted(self.text)}"
        number = "" if self.number is None else f" {spelt(self.number)}"
        return f"[{self.name}{text}{number}]"

    @property
    def label(self) -> str:
        """What is printed with it. A # in its text stands for its number."""
        if self.number is None:
            return self.text or ""
        return (self.text or "#").replace("#", spelt(self.number))


Marks: TypeAlias = tuple[Mark, ...]


class Spanner(NamedTuple):
    """One end, or the middle, of a slur, wedge, pedal or text line. `kind` is as it opens."""

    kind: str
    role: str


@lru_cache(maxsize=1024)
def spanner_of(name: str) -> Spanner | None:
    for role, form in _SPANNER_FORMS.items() if ".." in name or name.count(".") == 2 else ():
        if match := re.fullmatch(form, name):
            return Spanner(match[1].replace(")", "("), role)
    return None


def read_mark(scanner: Scanner, aliases: Mapping[str, str]) -> Mark:
    """The rest of a mark, after its [."""
    scanner.charge(LIST_ITEM)
    word = scanner.sees(MARK_WORD)
    if word and not _is_mark(aliases.get(word[0].lower(), word[0].lower())):
        scanner.expand(MARK_WORD)
    word = scanner.take(MARK_WORD)
    if not word:
        raise scanner.expected("a mark needs a name, as in [.] or [ff]")
    name = aliases.get(word[0].lower(), word[0].lower())
    if not _is_mark(name):
        hint = did_you_mean(name, _NAMES, "write one such as [.], [>], [ff] or [(..]")
        raise ScoreError(scanner.last, f"no mark named {word[0]}{hint}")
    mark = Mark(name)
    scanner.expand(MARK_WORD)
    while (sign := scanner.take_sign(",]")) != "]":
        if not sign:
            mark = _with_argument(mark, scanner)
        scanner.expand(MARK_WORD)
    if name == "trem" and mark.number == 0:
        raise ScoreError(scanner.last, "a tremolo cannot repeat every 0 beats; try [trem 1/4]")
    return mark


def _is_mark(name: str) -> bool:
    return name in _NAMES or bool(spanner_of(name))


def _with_argument(mark: Mark, scanner: Scanner) -> Mark:
    is_quoted = scanner.peek() in ('"', "'")
    text = scanner.take_text(MARK_WORD)
    if text is None:
        raise scanner.expected(f"[{mark.name} is not closed; end it with ]")
    if mark.name in _TAKE_A_NUMBER and mark.number is None:
        number = None if is_quoted and mark.name in _TAKE_TEXT else signed_number(text)
        if number is not None:
            return mark._replace(number=number)
    spanner = spanner_of(mark.name)
    if mark.text is None and (mark.name in _TAKE_TEXT or (spanner and spanner.kind in _TAKE_TEXT)):
        return mark._replace(text=text)
    way_out = "put text with spaces in quotes" if mark.text else "close the mark with ]"
    raise ScoreError(scanner.last, f"[{mark.name}] cannot take {text}; {way_out}")


@lru_cache(maxsize=4096)
def as_printed(marks: Marks) -> tuple[tuple[str, ...], tuple[tuple[str, str], ...]]:
    """Their names in order, each once, and the text or number of those that have one."""
    texts = {(mark.name, mark.label): None for mark in marks if mark.label}
    return tuple(sorted({mark.name for mark in marks})), tuple(texts)
