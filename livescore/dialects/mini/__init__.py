"""Patterns: a notation of steps in a bar, and chains of transforms."""

from livescore.dialects import Dialect
from livescore.dialects.mini import guide
from livescore.dialects.mini.state import DIALECT_NAME, State, described, restated, rewound

DIALECT = Dialect(
    name=DIALECT_NAME,
    title="mini",
    initial=State(),
    rewind=rewound,
    describe=described,
    restate=restated,
    keywords=guide.KEYWORDS,
    insertion="${}",
    crib=guide.CRIB,
    starter=guide.STARTER,
    signature=(
        r"\| (?:fast|slow|every|lastOf|ch|add|scale|vel|gain|off|arp|rev|cc|legato)\b"
        r"|\b(?:bd|sd|hh|cp)\b|\w\([0-9]+,[0-9]+\)|\b[a-g][0-9]'m|^\w+: +[<\[{]"
    ),
)
