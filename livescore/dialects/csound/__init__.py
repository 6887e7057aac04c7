"""Csound's standard numeric score.

`text` makes lines of it, `parser` statements and `sorting` sorted sections. `sort` prints those,
and `playing` makes a Score of them.
"""

from livescore.dialects import Dialect
from livescore.dialects.csound import guide
from livescore.dialects.csound.state import State, describe, names, restate, rewind

DIALECT = Dialect(
    name="csound",
    title="Csound",
    initial=State(),
    rewind=rewind,
    describe=describe,
    restate=restate,
    names=names,
    keywords=guide.KEYWORDS,
    insertion="; livescore block={}",
    crib=guide.CRIB,
    starter=guide.STARTER,
    signature=r'^[ \t]*(?:i[ \t]*(?:[0-9.]+|"\w+")[ \t]+[-+^.0-9]+[ \t]+[-.0-9]|<CsScore>)',
)
