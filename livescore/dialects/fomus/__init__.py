"""FOMUS: events by time, duration and pitch, with marks that are played.

`text` makes values of it, `parser` clauses and `entering` written events. `playing` makes a Score
of those.
"""

from livescore.dialects import Dialect
from livescore.dialects.fomus import guide
from livescore.dialects.fomus.state import State, describe, names, restate, rewind

DIALECT = Dialect(
    name="fomus",
    title="FOMUS",
    initial=State(),
    rewind=rewind,
    describe=describe,
    restate=restate,
    names=names,
    keywords=guide.KEYWORDS,
    insertion="block {}",
    crib=guide.CRIB,
    starter=guide.STARTER,
    signature=r"\b(?:time|dur|duration|pitch)[ =:]+[-+]?[0-9a-g+]|^part *<",
)
