"""Tempi, meters and the like, as they are written after a command, a flag or a key."""

import re
from fractions import Fraction

from livescore.dialects import TEXT_DIALECTS
from livescore.dialects.builder import checked_meter
from livescore.player.protocol import Quantum, Swing
from livescore.score.errors import ScoreError, did_you_mean
from livescore.score.meter import Meter
from livescore.score.source import Source, Span
from livescore.score.time import BEAT, WHOLE_NOTE, ticks

QUANTUM_WORDS: dict[str, Quantum] = {"bar": "bar", "beat": BEAT, "loop": "loop", "now": "now"}
SLOWEST_BPM, FASTEST_BPM = 1, 1000

_MOST_BARS = 1024
_NUMBER = r"[-+]?([0-9]{1,20}(\.[0-9]{0,20})?|\.[0-9]{1,20}|[0-9]{1,20}/[1-9][0-9]{0,19})"


def number(word: Span, what: str, low: float, high: float) -> Fraction:
    if not re.fullmatch(_NUMBER, word.text) or not low <= Fraction(word.text) <= high:
        raise ScoreError(word, f"{what} is a number from {low:g} to {high:g}, not {word.text}")
    return Fraction(word.text)


def tempo(word: Span) -> Fraction:
    return number(word, "a tempo", SLOWEST_BPM, FASTEST_BPM)


def bars(word: Span) -> int:
    if not re.fullmatch(r"[0-9]{1,4}", word.text) or not 1 <= int(word.text) <= _MOST_BARS:
        raise ScoreError(word, f"write a number of bars from 1 to {_MOST_BARS}, not {word.text}")
    return int(word.text)


def meter(word: Span) -> Meter:
    found = re.fullmatch(r"([0-9]{1,3})/([0-9]{1,3})", word.text)
    beats, unit = map(int, found.groups()) if found else (0, 0)
    return checked_meter(0, beats, unit, word)


def quantum(word: Span) -> Quantum:
    if word.text.lower() in QUANTUM_WORDS:
        return QUANTUM_WORDS[word.text.lower()]
    if not re.fullmatch(_NUMBER, word.text):
        hint = did_you_mean(word.text, QUANTUM_WORDS, "write bar, beat, loop, now or some beats")
        raise ScoreError(word, f"edits cannot land on {word.text}{hint}")
    return ticks(number(word, "a count of beats", 1 / 16, 1024))


def swing(text: Span) -> Swing:
    """A percentage or `off`, then the figure that is swung."""
    amount, *figure = words(text) or [text]
    if amount.text == "off":
        return Swing()
    if [word.text for word in figure] not in ([], ["4"], ["8"], ["16"], ["32"]):
        raise ScoreError(figure[0], "the figure to swing is 4, 8, 16 or 32")
    share = number(
        amount._replace(end=amount.start + len(amount.text.rstrip("%"))), "swing", 25, 85
    )
    return Swing(share / 100, WHOLE_NOTE // int(figure[0].text) if figure else Swing().step)


def dialect(word: Span) -> str:
    if word.text.lower() not in TEXT_DIALECTS:
        hint = did_you_mean(word.text, TEXT_DIALECTS, f"there are {', '.join(TEXT_DIALECTS)}")
        raise ScoreError(word, f"no dialect {word.text}{hint}")
    return word.text.lower()


def dialect_in(text: str) -> str:
    return dialect(Source("dialect", text).span)


def words(text: Span) -> list[Span]:
    """Split at spaces, but not within quotes."""
    found = re.compile(r'"[^"\n]*"|\S+').finditer(text.source.text, text.start, text.end)
    return [Span(text.source, *word.span()) for word in found]


def number_text(value: Fraction) -> str:
    """Exact, so that it reads back the same: a decimal if it has a short one."""
    return f"{float(value):.10g}" if (value * 1000).denominator == 1 else str(value)


def quantum_text(value: Quantum) -> str:
    word = next((word for word, meaning in QUANTUM_WORDS.items() if meaning == value), None)
    return word or number_text(Fraction(value) / BEAT)


def swing_text(value: Swing) -> str:
    if value.share == Swing().share:
        return "off"
    return f"{number_text(value.share * 100)} {WHOLE_NOTE // value.step}"
