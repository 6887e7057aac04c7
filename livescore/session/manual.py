"""Finding a word in the manual, for `:help`."""

import re
from collections.abc import Iterator
from pathlib import Path
from textwrap import fill
from typing import NamedTuple

from livescore.dialects import TEXT_DIALECTS, dialect_named

_PACKAGE = Path(__file__).parents[1]
# In a wheel, and in a checkout.
_FOLDERS = (_PACKAGE / "docs", _PACKAGE.parent / "docs")
_MOST_SHOWN = 7
_MOST_ON_A_PAGE = 3
_WIDTH = 76


class Mention(NamedTuple):
    # A dialect for its crib, or a page of the manual.
    place: str
    line: str


def about(word: str, dialect: str) -> str:
    """Lines of the cribs and the manual that have the word, those of this dialect first."""
    pattern = re.compile(rf"(?<![^\W_]){re.escape(word.removesuffix('s') or word)}", re.IGNORECASE)
    whole = re.compile(rf"{pattern.pattern}s?(?![^\W_])", re.IGNORECASE)
    found = [mention for mention in _lines() if pattern.search(mention.line)]
    found = [mention for mention in found if whole.search(mention.line)] or found
    found.sort(key=lambda m: (Path(m.place).stem != dialect, m.place != "mini", "." in m.place))
    places: dict[str, list[str]] = {}
    for place, line in found:
        places.setdefault(place, []).append(_around(pattern, line))
    rows, shown = [], 0
    while places and shown < _MOST_SHOWN:
        place = next(iter(places))
        lines = places.pop(place)[:_MOST_ON_A_PAGE]
        rows += [place if "." in place else f":help {place}", *(f"  {line}" for line in lines)]
        shown += len(lines)
    others = ", ".join(dict.fromkeys(place for place in places if "." in place))
    return "\n".join([*rows, fill(f"more in {others}", _WIDTH)] if others else rows)


def in_crib(word: str, dialect: str) -> str:
    """How a dialect itself writes what is also the name of a transform."""
    crib = dialect_named(dialect).crib.splitlines()
    lines = [line for line in crib if re.search(rf"[{{\\] ?{re.escape(word)}\b", line)]
    return "\n".join([f"in {dialect}:", *(f"  {line[:_WIDTH]}" for line in lines)] if lines else [])


def _lines() -> Iterator[Mention]:
    for name in TEXT_DIALECTS:
        yield from (Mention(name, line) for line in dialect_named(name).crib.splitlines())
    folder = next((folder for folder in _FOLDERS if folder.is_dir()), _FOLDERS[0])
    for page in sorted(folder.glob("*.md")):
        for line in _sentences(page.read_text("utf-8")):
            plain = re.sub(r"\[([^]]*)\]\([^)]*\)", r"\1", line).replace("`", "").strip("|#- ")
            yield Mention(f"docs/{page.name}", plain.replace(" | ", "   ").replace("\\|", "|"))


def _sentences(page: str) -> Iterator[str]:
    """Prose by sentence, and tables and examples by line."""
    for index, part in enumerate(re.split(r"(?m)^```.*\n", page)):
        if index % 2:
            yield from part.splitlines()
        else:
            prose = re.sub(r"(?<=[^\n|])\n {0,2}(?=[^-|#\s])", " ", part)
            yield from re.split(r"\n|(?<=[a-z`)]\.) (?=[A-Z`])", prose)


def _around(pattern: re.Pattern[str], line: str) -> str:
    """As much as fits a row, cut between words."""
    if len(line) <= _WIDTH:
        return line
    found = pattern.search(line)
    if found and found.end() > _WIDTH - 20:
        line = "…" + line[line.rfind(" ", 0, found.start() - 20) + 1 :]
    return line if len(line) <= _WIDTH else line[: _WIDTH - 1].rpartition(" ")[0] + "…"
