"""The tokens of mini, for the parser and the lexer both."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from livescore.patterns.drums import DRUMS

SETTINGS = ("tempo", "meter", "bars")
PITCH = re.compile(r"(?ai:([a-g])([#sbf]*+))(-1|[0-9]{1,2})?")

_NAME = r"\w++(?:-\w++)*+"
_KINDS = {
    # The second form is for transforms that stand in AHS's braces.
    "comment": r"//[^\n]*+|/\*[^*]*+\*/",
    "number": r"[-+]?(?:[0-9]++(?:\.[0-9]++)?+|\.[0-9]++)(?!_*+[^\W_]|['#:])",
    "word": r"(?:(?i:[a-g][#sbf]*+-1)|[^\W_])[\w#']*+(?::[\w#]*+)*+",
    "block": rf"\${_NAME}",
    "string": r'"[^"\n]*+"',
    "sign": r"\.\.|[][<>{}(),|*/@!?%_.~-]",
    "stray": r"\S",
}
_TOKEN = re.compile("|".join(f"(?P<{kind}>{pattern})" for kind, pattern in _KINDS.items()))
_SPACE = re.compile(r"\s*+")
_HEAD = re.compile(
    rf"(?P<track>{_NAME}[ \t]*+:)|(?P<definition>{_NAME}[ \t]*+=)"
    rf"|(?P<setting>(?i:{'|'.join(SETTINGS)})\b)"
)
_SAMPLE_NUMBER = re.compile(rf"(?i:{'|'.join(DRUMS)}):[0-9]")


class Lexeme(NamedTuple):
    kind: str
    text: str
    start: int
    end: int
    # Whether it is the first on a line that is not indented.
    is_at_margin: bool = False


def lexemes(text: str, start: int, end: int) -> Iterator[Lexeme]:
    """All but the spaces. A line may open with a `track`, a `definition` or a `setting`."""
    position = start
    while (space := _SPACE.match(text, position, end)) and space.end() < end:
        first, is_first = space.end(), position == start
        is_at_margin = is_first or space[0].endswith("\n")
        found = _head(text, first, end, is_at_margin) if is_first or "\n" in space[0] else None
        found = found or _TOKEN.match(text, first, end)
        assert found, "any character is at least a stray"
        position = found.end()
        yield Lexeme(str(found.lastgroup), found[0], first, position, is_at_margin)


def _head(text: str, start: int, end: int, is_at_margin: bool) -> re.Match[str] | None:
    found = _HEAD.match(text, start, end)
    if (
        found
        and found.lastgroup == "track"
        and text[found.end() : min(end, found.end() + 1)].strip()
    ):
        # With no space after it, the colon may be that of `bd:3`, or of a scale on a further line.
        return found if is_at_margin and not _SAMPLE_NUMBER.match(text, start, end) else None
    return found
