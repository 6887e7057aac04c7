"""Csound's standard numeric score.

Text becomes lines, then statements, then sorted sections. `sort` prints those, and `playing`
makes a Score of them.
"""

from collections.abc import Mapping

from livescore.dialects.context import Context
from livescore.dialects.csound import help as texts
from livescore.dialects.csound.state import State, described, restated, rewound
from livescore.dialects.csound.step import step
from livescore.dialects.dialect import Dialect
from livescore.score.score import Score
from livescore.score.source import Span


class Csound(Dialect[State]):
    name = "csound"
    title = "Csound"
    initial = State()
    insertion = "; livescore block={}"
    keywords = texts.KEYWORDS
    crib = texts.CRIB
    starter = texts.STARTER
    signature = r'^[ \t]*(?:i[ \t]*(?:[0-9.]+|"\w+")[ \t]+[-+^.0-9]+[ \t]+[-.0-9]|<CsScore>)'

    def step(self, state: State, text: Span, context: Context) -> tuple[State, Score]:
        return step(state, text, context)

    def rewind(self, state: State) -> State:
        return rewound(state)

    def describe(self, state: State) -> str:
        return described(state)

    def restate(self, state: State) -> str:
        return restated(state)

    def names(self, state: State) -> Mapping[str, str]:
        names = dict.fromkeys(state.reading.form.marks, "a marked section, for n to replay")
        for instrument, voicing in state.ensemble.voicings.items():
            names[f"i{instrument}"] = str(voicing)
        for name, macro in state.reading.macros.items():
            names[f"${name}"] = " ".join(macro.definition(name).split())
        return names


DIALECT = Csound()
