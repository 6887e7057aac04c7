"""What macros and repeated includes cost, in the commands that a score may expand to."""

from livescore.dialects.context import Context
from livescore.score.source import Span

# Each price follows the time that the work takes, so the limit comes equally soon by any road.
CALL = 66
CLAUSE = 100
TOKEN = 8
LIST_ITEM = 40
INCLUDE = 600
DEFINITION = 400
ROUTE = 16
# A relative time, duration or dynamic, which is worked out in fractions.
SUM = 16
EVENT = 8
# More for an event whose time, after an odd tuplet, has to be kept as a fraction.
BETWEEN_TICKS = 24
# A trill or a tremolo is planned at some length before its strokes can be counted.
SHAKE = 150
CHARACTERS_A_COMMAND = 5
# The work that this allows grows only with the size of the file, as that of written notes does.
_FREE_WITH_A_WRITTEN_CALL = 3000


class Budget:
    def __init__(self, context: Context) -> None:
        self._context = context
        self._free = 0

    def begin_written_call(self) -> None:
        self._free = _FREE_WITH_A_WRITTEN_CALL

    def foresee(self, commands: int, at: Span) -> None:
        self._context.foresee(commands - self._free, at)

    def spend(self, commands: int, at: Span) -> None:
        self._free -= commands
        if self._free < 0:
            owed, self._free = -self._free, 0
            self._context.spend(owed, at)
