"""Standard MIDI Files, read like any score. Their bytes are in the Source's `data`."""

from types import MappingProxyType

from livescore.dialects.context import Context
from livescore.dialects.dialect import Dialect
from livescore.score.score import Score
from livescore.score.source import Span


class Midi(Dialect[None]):
    """Nobody types it, so nothing sticks and there is nothing to show at the prompt."""

    name = "midi"
    title = "MIDI"
    initial = None
    keywords = MappingProxyType({})
    insertion = ""
    crib = ""
    starter = ""
    signature = "(?!)"

    def step(self, state: None, text: Span, context: Context) -> tuple[None, Score]:
        from livescore.dialects.midi.reader import Reader  # It brings in mido.

        return None, Reader(text, context).score()

    def rewind(self, state: None) -> None:
        return None

    def describe(self, state: None) -> str:
        return ""

    def restate(self, state: None) -> str:
        return ""


DIALECT = Midi()
