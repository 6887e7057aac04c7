"""Ann Hell Scripting, the language of Angel Ortega's Ann Hell Ex Machina."""

from livescore.dialects import Dialect
from livescore.dialects.ahs import guide, state

DIALECT = Dialect(
    name=guide.NAME,
    title="AHS",
    initial=state.State(),
    rewind=state.rewound,
    describe=state.described,
    restate=state.restated,
    names=state.names_in,
    keywords=guide.KEYWORDS,
    insertion="${}",
    crib=guide.CRIB,
    starter=guide.STARTER,
    signature=guide.SIGNATURE,
)
