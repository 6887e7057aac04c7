"""Words on lines, and the sticky values that let most of them go unsaid."""

import re
from collections.abc import Iterable, Sequence
from textwrap import wrap
from unicodedata import combining, normalize

from livescore.dialects.writing.style import Style
from livescore.score.source import Source, printable

# Nyquist cuts an Adagio line after 97 bytes, and plays the rest even if it is a comment.
_WIDTH = 92
_INDENT = "  "
_LONGEST_NAME = 32


class Page:
    """Where the style is not laid out, there is one line and no comment.

    `glue` is the least that the dialect needs between words, which is all that minifying leaves.
    """

    def __init__(self, style: Style, comment_mark: str, glue: str = " ") -> None:
        self._space = glue if style.minify else " "
        self._is_laid_out = style.is_laid_out
        self._comment_mark = comment_mark
        self._lines: list[str] = []
        self._line = ""
        self._depth = 0
        self._has_just_opened = False

    def add(self, *words: str) -> None:
        """Words that stay together. Empty ones are passed over."""
        if not (text := self._space.join(filter(None, words))):
            return
        self._has_just_opened = False
        if not self._is_laid_out:
            self._lines.append(text)
        elif not self._line:
            self._line = _INDENT * self._depth + text
        elif len(self._line) + len(text) < _WIDTH:
            self._line += f" {text}"
        else:
            self.end_line()
            self._line = _INDENT * (self._depth + 2) + text

    def add_together(self, words: Sequence[str]) -> None:
        """On one line, unless there are many."""
        if sum(map(len, words)) + len(words) < _WIDTH // 2:
            self.add(*words)
        else:
            for word in words:
                self.add(word)

    def open(self, bracket: str) -> None:
        """Lines are indented until it is closed."""
        self.add(bracket)
        self._depth += 1
        self._has_just_opened = True

    def reopen(self, separator: str) -> None:
        """On a new line, under the opening bracket."""
        self.end_line()
        self._depth -= 1
        self.open(separator)

    def close(self, bracket: str) -> None:
        self._depth -= 1
        self.add(bracket)

    def attach(self, text: str) -> None:
        """Straight after the last word, even if its line has been ended."""
        if self._line:
            self._line += text
        else:
            self._lines[-1] += text

    def end_line(self, without: str = "") -> None:
        """`without` is a separator that the line end makes needless."""
        if self._line and not self._has_just_opened:
            self._lines.append(self._line.removesuffix(without))
            self._line = ""

    def line(self, *words: str) -> None:
        self.end_line()
        self.add(*words)
        self.end_line()

    def gap(self) -> None:
        self.end_line()
        if self._is_laid_out and self._lines and self._lines[-1]:
            self._lines.append("")

    def comment(self, text: str) -> None:
        if self._is_laid_out:
            text = one_line(text)
            widest = max((len(character.encode()) for character in text), default=1)
            for line in wrap(text, (_WIDTH - 4) // widest):
                self.line(self._comment_mark, line)

    def text(self) -> str:
        self.end_line()
        return ("\n" if self._is_laid_out else self._space).join(self._lines).rstrip("\n")


class StickyWords:
    """What the reader is known to remember, each value as the word that sets it."""

    def __init__(self, **known: str) -> None:
        self._known = known

    def __getitem__(self, name: str) -> str | None:
        return self._known.get(name)

    def word(self, name: str, word: str) -> str:
        """`word`, or nothing if it is in force already."""
        if self._known.get(name) == word:
            return ""
        self._known[name] = word
        return word

    def copy(self) -> "StickyWords":
        return StickyWords(**self._known)

    def keep_common(self, other: "StickyWords") -> None:
        """For a place that is reached with either."""
        self._known = dict(self._known.items() & other._known.items())

    def forget(self, *names: str) -> None:
        for name in names:
            self._known.pop(name, None)


def one_line(text: str) -> str:
    """As a reader will see it, so that nothing in it can turn into a line end or a quote."""
    text = re.sub("[\u201c-\u201e]", '"', Source("", text).text)
    return " ".join(printable(text).split())


def identifiers(names: Iterable[str]) -> list[str]:
    """Each name as one word of ASCII letters, digits and hyphens, unlike the rest; or empty."""
    taken: set[str] = set()
    words = []
    for name in names:
        word = stem = "-".join(re.findall("[A-Za-z0-9_]+", _unaccented(name)))[:_LONGEST_NAME]
        number = 1
        while word and word.lower() in taken:
            number += 1
            word = f"{stem}-{number}"
        taken.add(word.lower())
        words.append(word)
    return words


def _unaccented(text: str) -> str:
    return "".join(c for c in normalize("NFKD", text) if not combining(c))
