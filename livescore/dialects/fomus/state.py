"""All that one piece of FOMUS text leaves for the next."""

from typing import NamedTuple

from livescore.dialects.fomus.ensemble import Roster
from livescore.dialects.fomus.macros import NO_MACROS, Definitions
from livescore.dialects.fomus.memory import Memory
from livescore.dialects.fomus.pen import Draft, Sticky
from livescore.dialects.fomus.symbols import DEFAULT_TABLES, Tables


class State(NamedTuple):
    sticky: Sticky = Sticky()
    draft: Draft = Draft()
    roster: Roster = Roster()
    tables: Tables = DEFAULT_TABLES
    macros: Definitions = NO_MACROS
    memory: Memory = Memory()
    # Settings are score-wide until the first event word, object or macro call.
    is_heading: bool = True
