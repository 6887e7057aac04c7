"""From a Score back to text. Each dialect's `write.py` is built from the parts in this package."""

from collections.abc import Iterable, Iterator
from importlib import import_module
from typing import NamedTuple

from livescore.dialects import dialect_named
from livescore.dialects.writing.chords import legato
from livescore.dialects.writing.losses import Losses
from livescore.dialects.writing.rounding import with_short_times
from livescore.dialects.writing.style import PLAIN, Style
from livescore.score.events import Message
from livescore.score.midi import PROGRAM
from livescore.score.passes import unrolled
from livescore.score.score import Score

__all__ = ["PLAIN", "Style", "Text", "write_text"]


class Text(NamedTuple):
    text: str
    # A line for each kind of thing that the dialect could not hold.
    losses: tuple[str, ...]


def write_text(score: Score, dialect: str, style: Style = PLAIN) -> Text:
    """One pass of `score` in the text dialect of that name."""
    score = with_short_times(unrolled(score.from_zero()))
    score = score._replace(messages=tuple(_without_restated_programs(score.messages)))
    losses = Losses(dialect_named(dialect).title)
    writer = import_module(f"livescore.dialects.{dialect}.write")
    text: str = writer.write(legato(score) if style.legato else score, style, losses)
    return Text(text if style.fragment else f"{text}\n", losses.lines())


def _without_restated_programs(messages: Iterable[Message]) -> Iterator[Message]:
    """A track that cycles names its program on every pass, and the player sends it once."""
    latest: dict[int | None, Message] = {}
    for message in messages:
        before = latest.get(message.channel)
        if message.kind != PROGRAM or not before or before[1:] != message[1:]:
            yield message
        latest[message.channel] = message
