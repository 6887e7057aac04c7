"""How much repeats, blocks and includes will come to, worked out before any of it is built."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial

from livescore.dialects.ahs.guide import NAME
from livescore.dialects.ahs.values import Command
from livescore.dialects.builder import ScoreBuilder
from livescore.dialects.context import Block, Context
from livescore.dialects.size import NOTHING, Size, Sizes
from livescore.score.source import Span

# The commands that can come to more than one event.
_MULTIPLIERS = frozenset(
    ("repeat", "insertion", "include", "definition", "condition", "euclid", "ramp", "arpeggiator")
)


class SizeCheck:
    """Another dialect, or a definition inside a block, can mislead it, so the reader counts too."""

    def __init__(
        self,
        commands_of: Callable[[Block], Sequence[Command]],
        foreign_events: Mapping[Span, int],
        echoes: int,
        builder: ScoreBuilder,
        context: Context,
    ) -> None:
        self._commands_of = commands_of
        self._foreign_events = foreign_events
        self._builder = builder
        self._context = context
        self._sizes = Sizes()
        self._defined: dict[str, Sequence[Command]] = {}
        self._is_stale = False
        # The arpeggiator's repetitions, which multiply the notes that follow.
        self._echoes = echoes
        self._echoes_after: dict[tuple[int, int], int] = {}

    def check_text(self, commands: Sequence[Command]) -> None:
        """All of it together, blaming the command that tips it over."""
        size, notes = NOTHING, 0
        for command in commands:
            if self._echoes or command[0] in _MULTIPLIERS:
                size = size.plus(self._command(command))
                self._check(size.plus(Size(events=notes)), command[2])
                if self._is_stale:
                    self._sizes.forget()
                    self._is_stale = False
            elif command[0] == "note":
                notes += 1
        if commands:
            self._builder.make_room(size.events + notes, commands[-1][2])

    def check_repeat(self, body: Sequence[Command], times: int, at: Span) -> None:
        self._check(self._repeated(body, times), at)

    def _check(self, size: Size, at: Span) -> None:
        self._context.foresee(size.commands, at)
        self._builder.make_room(size.events, at)

    def _repeated(self, body: Sequence[Command], times: int) -> Size:
        """The first pass may change the arpeggiator for the others."""
        first = self._once(body) if times else NOTHING
        return first.plus(self._once(body), times - 1) if times > 1 else first

    def _once(self, body: Sequence[Command]) -> Size:
        key = id(body), self._echoes
        size = self._sizes.of(key, partial(self._measure, body, key))
        self._echoes = self._echoes_after.get(key, self._echoes)
        return size

    def _measure(self, body: Sequence[Command], key: tuple[int, int]) -> Size:
        size = Size(max(1, len(body)))
        for command in body:
            size = size.plus(self._command(command))
        self._echoes_after[key] = self._echoes
        return size

    def _command(self, command: Command) -> Size:
        kind, value, at = command
        match kind:
            case "note":
                return Size(0, 1 + self._echoes)
            case "program" | "bank" | "tempo" | "meter":
                return Size(0, 1)
            case "ramp":
                return Size(0, 1 + value.moves)
            case "repeat":
                return self._repeated(value.body, value.times)
            case "condition":
                return self._once(value.body)
            case "euclid":
                commands, events = self._once(value.body)
                return Size(commands + events, events * len(value.rhythm.hits))
            case "include":
                return self._block(self._context.file(value, at, NAME))
            case "insertion" if value in self._defined:
                return self._once(self._defined[value])
            case "insertion" if block := self._context.find_block(value):
                return self._block(block)
            case "definition":
                self._defined[value.name] = value.body
                self._is_stale = True
            case "arpeggiator" | "track":
                self._echoes = len(value) if kind == "arpeggiator" else 0
        return NOTHING

    def _block(self, block: Block) -> Size:
        if block.dialect == NAME:
            return self._once(self._commands_of(block))
        events = self._foreign_events.get(block.body, 0)
        return Size(events, events)
