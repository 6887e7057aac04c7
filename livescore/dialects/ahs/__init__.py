"""Ann Hell Scripting, the language of Angel Ortega's Ann Hell Ex Machina."""

from collections.abc import Mapping

from livescore.dialects.ahs import guide
from livescore.dialects.ahs.state import DIALECT_NAME, State, described, restated, rewound
from livescore.dialects.context import Context
from livescore.dialects.dialect import Dialect
from livescore.score.score import Score
from livescore.score.source import Span
from livescore.score.time import BEAT


class Ahs(Dialect[State]):
    name = DIALECT_NAME
    title = "AHS"
    initial = State()
    keywords = guide.KEYWORDS
    insertion = "${}"
    crib = guide.CRIB
    starter = guide.STARTER
    signature = (
        r"\bM[0-9]{1,2}/[0-9]|\)\*[0-9]|\)=\w|^\\(?: |$)|<[a-g][#&',0-9]{0,6} ?;"
        r"|\{ ?(?:midi_\w|name |ch |loop|program )|\bo[0-9] [a-gzv]|\b[a-g]&|\b[b-egr](?:16|32)\b"
    )
    rewind = staticmethod(rewound)
    describe = staticmethod(described)
    restate = staticmethod(restated)

    def step(self, state: State, text: Span, context: Context) -> tuple[State, Score]:
        from livescore.dialects.ahs.reader import Reader

        return Reader(state, text, context).read()

    def names(self, state: State) -> Mapping[str, str]:
        return {
            f"{sign}{name}": f"{action} the mark, {float(time / BEAT):g} beats in"
            for name, time in state.marks.items()
            for sign, action in (("@", "move to"), ("!", "check the cursor against"))
        }


DIALECT = Ahs()
