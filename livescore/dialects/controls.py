"""A track's instrument, and the controls that the same words name in every dialect."""

from collections.abc import Callable
from functools import lru_cache

from livescore.dialects.context import Context
from livescore.instruments import (
    NO_INSTRUMENT,
    Control,
    InstrumentDefinition,
    controller,
    nrpn,
    read_instrument,
    rpn,
)
from livescore.score.errors import ScoreError
from livescore.score.source import Source, Span

_FINE_OFFSET = 32


def instrument_in(file: Source | None) -> InstrumentDefinition:
    """With no file, the standard names."""
    return _read(file.name, file.text, file.data) if file else NO_INSTRUMENT


def instrument_file(name: str, at: Span, context: Context) -> Source:
    """Read now, so that a mistake in it is found even if no name is looked up."""
    file = context.include(name, at)
    instrument_in(file)
    return file


@lru_cache(maxsize=64)
def control_named(
    command: str, words: tuple[Span, ...], instrument: InstrumentDefinition
) -> Control:
    """For `cc`, `cc14`, `nrpn`, `rpn` or `pressure`, and the words before its value."""
    return instrument.control(*words) if command == "cc" else _BY_NUMBERS[command](*words)


# Each keystroke at the prompt reads the text again, and a large file takes a twentieth of a second.
@lru_cache(maxsize=16)
def _read(name: str, text: str, data: bytes) -> InstrumentDefinition:
    return read_instrument(Source(name, text, data=data))


def _number(word: Span, highest: int = 127) -> int:
    text = word.text
    if not (text.isascii() and text.isdigit() and len(text) < 9 and int(text) <= highest):
        raise ScoreError(word, f"write a plain number from 0 to {highest} in place of {text}")
    return int(text)


def _with_fine(word: Span) -> Control:
    number = _number(word, _FINE_OFFSET - 1)
    return controller(number, number + _FINE_OFFSET)


_BY_NUMBERS: dict[str, Callable[..., Control]] = {
    "cc14": _with_fine,
    "nrpn": lambda upper, lower: nrpn(_number(upper), _number(lower)),
    "rpn": lambda upper, lower: rpn(_number(upper), _number(lower)),
    "pressure": lambda: Control("pressure", None),
}
