"""How much repeats, blocks and includes will come to, worked out before any of it is built."""

from collections.abc import Sequence
from typing import NamedTuple

from livescore.dialects.ahs.passages import Passage, Passages
from livescore.dialects.ahs.values import Command
from livescore.dialects.builder import ScoreBuilder
from livescore.dialects.context import Context
from livescore.score.source import Span

# The commands that can come to more than one event.
_MULTIPLIERS = frozenset(
    ("repeat", "insertion", "include", "definition", "condition", "euclid", "ramp", "arpeggiator")
)


class Size(NamedTuple):
    commands: int
    events: int
    # The arpeggiator's repetitions afterwards, which multiply the notes that follow.
    echoes: int


class Forecast:
    """Refuses what would pass a limit, in time that grows with the text alone.

    Another dialect, or a definition inside a block, can mislead it, so the reader counts too.
    """

    def __init__(self, passages: Passages, builder: ScoreBuilder, context: Context) -> None:
        self._passages = passages
        self._builder = builder
        self._context = context
        self._is_stale = False
        self._defined: dict[str, Sequence[Command]] = {}
        self._sizes: dict[tuple[int, int], Size] = {}

    def check_text(self, commands: Sequence[Command], echoes: int) -> None:
        """All of it together, blaming the command that tips it over."""
        expansion = events = 0
        for command in commands:
            if echoes or command[0] in _MULTIPLIERS:
                more_commands, more_events, echoes = self._command(command, echoes)
                expansion += more_commands
                events += more_events
                self._check(Size(expansion, events, echoes), command[2])
                if self._is_stale:
                    self._sizes.clear()
                    self._is_stale = False
            elif command[0] == "note":
                events += 1
        if commands:
            self._builder.make_room(events, commands[-1][2])

    def check_repeat(self, body: Sequence[Command], times: int, echoes: int, at: Span) -> None:
        self._check(self._repeated(body, times, echoes, at), at)

    def _check(self, size: Size, at: Span) -> None:
        self._context.foresee(size.commands, at)
        self._builder.make_room(size.events, at)

    def _repeated(self, body: Sequence[Command], times: int, echoes: int, at: Span) -> Size:
        if not times:
            return Size(0, 0, echoes)
        first = self._once(body, echoes, at)
        if times == 1:
            return first
        later = self._once(body, first.echoes, at)
        return Size(
            first.commands + later.commands * (times - 1),
            first.events + later.events * (times - 1),
            later.echoes,
        )

    def _once(self, body: Sequence[Command], echoes: int, at: Span) -> Size:
        key = (id(body), echoes)
        if key in self._sizes:
            return self._sizes[key]
        # A block that inserts itself meets this, and is left for the reader to report.
        self._sizes[key] = Size(0, 0, echoes)
        commands, events = max(1, len(body)), 0
        with self._context.inside(object(), "this", at):
            for command in body:
                more_commands, more_events, echoes = self._command(command, echoes)
                commands += more_commands
                events += more_events
        self._sizes[key] = Size(commands, events, echoes)
        return self._sizes[key]

    def _command(self, command: Command, echoes: int) -> Size:
        kind, value, at = command
        match kind:
            case "note":
                return Size(0, 1 + echoes, echoes)
            case "repeat":
                return self._repeated(value.body, value.times, echoes, at)
            case "condition":
                return self._repeated(value.body, 1, echoes, at)
            case "euclid":
                size = self._repeated(value.body, 1, echoes, at)
                events = size.events * len(value.rhythm.hits)
                return Size(size.commands + size.events, events, size.echoes)
            case "insertion" | "include":
                return self._inserted(command, echoes)
            case "definition":
                self._defined[value.name] = value.body
                self._is_stale = True
            case "arpeggiator":
                return Size(0, 0, len(value))
            case "track":
                return Size(0, 0, 0)
            case "program" | "tempo" | "meter":
                return Size(0, 1, echoes)
            case "ramp":
                return Size(0, 1 + value.moves, echoes)
        return Size(0, 0, echoes)

    def _inserted(self, command: Command, echoes: int) -> Size:
        kind, name, at = command
        if kind == "include":
            passage = self._passages.file(name, at)
        elif name in self._defined:
            return self._repeated(self._defined[name], 1, echoes, at)
        elif self._context.find_block(name):
            passage = self._passages.block(name, at)
        else:
            return Size(0, 0, echoes)
        if isinstance(passage, Passage):
            return self._repeated(passage.body, 1, echoes, at)
        events = self._passages.foreign_sizes.get(name, 0)
        return Size(events, events, echoes)
