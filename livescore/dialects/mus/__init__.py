"""MUS: notes such as `c4:8`, in sequences, chords, parallels and repeats."""

from livescore.dialects import Dialect
from livescore.dialects.mus import guide, state

DIALECT = Dialect(
    name=guide.NAME,
    title="MUS",
    initial=state.State(),
    rewind=state.rewound,
    describe=state.described,
    restate=state.restated,
    keywords=guide.KEYWORDS,
    insertion="*<{}>",
    crib=guide.CRIB,
    starter=guide.STARTER,
    signature=guide.SIGNATURE,
)
