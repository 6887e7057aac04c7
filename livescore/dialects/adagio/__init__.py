"""Adagio, the score language of the CMU MIDI Toolkit and of Nyquist."""

from livescore.dialects import Dialect
from livescore.dialects.adagio import guide, state

DIALECT = Dialect(
    name=guide.NAME,
    title="Adagio",
    initial=state.State(),
    rewind=state.rewound,
    describe=state.described,
    restate=state.restated,
    names=state.names_in,
    keywords=guide.KEYWORDS,
    insertion="!BLOCK {}",
    crib=guide.CRIB,
    starter=guide.STARTER,
    signature=guide.SIGNATURE,
)
