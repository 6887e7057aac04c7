"""Adagio, the score language of the CMU MIDI Toolkit and of Nyquist."""

from collections.abc import Mapping

from livescore.dialects.adagio import guide
from livescore.dialects.adagio.state import State
from livescore.dialects.context import Context
from livescore.dialects.dialect import Dialect
from livescore.score.score import Score
from livescore.score.source import Span


class Adagio(Dialect[State]):
    name = guide.NAME
    title = "Adagio"
    initial = State()
    insertion = "!BLOCK {}"
    keywords = guide.KEYWORDS
    crib = guide.CRIB
    starter = guide.STARTER
    signature = guide.SIGNATURE

    def step(self, state: State, text: Span, context: Context) -> tuple[State, Score]:
        # Imported here, as help and the guessing of a file's dialect need none of it.
        from livescore.dialects.adagio.reader import Reader

        reader = Reader(state, text, context)
        reader.read(text)
        return reader.finish()

    def rewind(self, state: State) -> State:
        return state.rewound()

    def describe(self, state: State) -> str:
        return " ".join([state.attributes(), *state.time_scales()])

    def restate(self, state: State) -> str:
        return state.as_text()

    def names(self, state: State) -> Mapping[str, str]:
        return {f"~{name}": f"send {macro.text}" for name, macro in state.macros.items()}


DIALECT = Adagio()
