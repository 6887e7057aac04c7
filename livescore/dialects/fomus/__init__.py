"""FOMUS: events by time, duration and pitch, with marks that are played."""

from collections.abc import Mapping

from livescore.dialects.context import Context
from livescore.dialects.dialect import Dialect
from livescore.dialects.fomus import guide
from livescore.dialects.fomus.pen import Draft
from livescore.dialects.fomus.performance import perform
from livescore.dialects.fomus.restating import described, restated
from livescore.dialects.fomus.state import State
from livescore.score.score import Score
from livescore.score.source import Span


class Fomus(Dialect[State]):
    name = "fomus"
    title = "FOMUS"
    initial = State()
    keywords = guide.KEYWORDS
    insertion = "block {}"
    crib = guide.CRIB
    starter = guide.STARTER
    signature = r"\b(?:time|dur|duration|pitch)[ =:]+[-+]?[0-9a-g+]|^part *<"

    def step(self, state: State, text: Span, context: Context) -> tuple[State, Score]:
        return perform(state, text, context)

    def rewind(self, state: State) -> State:
        sticky = state.sticky._replace(time=0, step=0, grace=None)
        return state._replace(sticky=sticky, draft=Draft(), memory=state.memory.timeless())

    def describe(self, state: State) -> str:
        return described(state)

    def restate(self, state: State) -> str:
        return restated(state)

    def names(self, state: State) -> Mapping[str, str]:
        roster = state.roster
        macros = {
            name: "macro " + " or ".join(f"({' '.join(m.parameters)})" for m in forms.values())
            for name, forms in state.macros.items()
        }
        return {
            **{name: f"drum, key {key}" for name, key in roster.drums.items()},
            **dict.fromkeys(roster.instruments, "instrument"),
            **dict.fromkeys(roster.measdefs, "measure settings"),
            **dict.fromkeys(roster.metaparts, "metapart"),
            **{part.id: "part" for part in roster.parts.values()},
            **macros,
        }


DIALECT = Fomus()
