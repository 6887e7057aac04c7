"""What a `$name` or an include stands for, and how much it will come to."""

from collections.abc import Sequence
from typing import NamedTuple

from livescore.dialects.ahs.parser import Definition, parse
from livescore.dialects.ahs.state import State
from livescore.dialects.ahs.values import Command
from livescore.dialects.context import Block, Context
from livescore.score.errors import ScoreError
from livescore.score.score import Score
from livescore.score.source import Source, Span

DIALECT_NAME = "ahs"


class Passage(NamedTuple):
    """AHS to be read in place. No passage may stand inside another of the same `identity`."""

    body: Sequence[Command]
    identity: object
    description: str


class Passages:
    """Finds blocks and files, and parses each just once. Other dialects arrive as Scores."""

    def __init__(self, context: Context) -> None:
        self._context = context
        self._bodies: dict[Span, Sequence[Command]] = {}
        self._files: dict[Span, Passage] = {}

    def define(self, definition: Definition, state: State) -> None:
        self._bodies[definition.text] = definition.body
        self._context.define(Block(definition.name, DIALECT_NAME, definition.text, state))

    def block(self, name: str, at: Span) -> Passage | Score:
        block = self._context.block(name, at)
        if block.dialect != DIALECT_NAME:
            return self._context.block_score(block, at)
        return Passage(self._parsed(block.body), block.body, f"block {name}")

    def file(self, name: str, at: Span) -> Passage | Score:
        if at not in self._files:
            source = self._context.include(name, at)
            if source.data or self._context.is_foreign(source, DIALECT_NAME):
                return self._foreign(source, at)
            path = source.path and source.path.resolve()
            self._files[at] = Passage(self._parsed(source.span), path, source.name)
        return self._files[at]

    def _foreign(self, source: Source, at: Span) -> Score:
        if not self._context.is_foreign(source, DIALECT_NAME):
            raise ScoreError(at, f"{source.name} is a MIDI file; give it the extension .mid")
        return self._context.file_score(source, at)

    def _parsed(self, text: Span) -> Sequence[Command]:
        if text not in self._bodies:
            try:
                self._bodies[text] = list(parse(text, self._context))
            except ScoreError as error:
                # No further line at the prompt could close a bracket that is open in there.
                raise ScoreError(error.span, error.message) from None
        return self._bodies[text]


class Size(NamedTuple):
    commands: int
    events: int
    # The arpeggiator's repetitions afterwards, which multiply the notes that follow.
    echoes: int


class Forecast:
    """Sizes up one command without running it, in time that grows with its text alone.

    A block that is redefined on the way can mislead it, so the reader counts as well.
    """

    def __init__(self, passages: Passages, context: Context) -> None:
        self._passages = passages
        self._context = context
        self._defined: dict[str, Sequence[Command]] = {}
        self._sizes: dict[tuple[int, int], Size] = {}

    def of(self, body: Sequence[Command], times: int, echoes: int, at: Span) -> Size:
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
                return self.of(value.body, value.times, echoes, at)
            case "condition":
                return self.of(value.body, 1, echoes, at)
            case "euclid":
                size = self.of(value.body, 1, echoes, at)
                events = size.events * len(value.rhythm.hits)
                return Size(size.commands + size.events, events, size.echoes)
            case "insertion" | "include":
                return self._inserted(command, echoes)
            case "definition":
                self._defined[value.name] = value.body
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
            return self.of(self._defined[name], 1, echoes, at)
        elif self._context.find_block(name):
            passage = self._passages.block(name, at)
        else:
            return Size(0, 0, echoes)
        if isinstance(passage, Passage):
            return self.of(passage.body, 1, echoes, at)
        events = len(passage.notes) + len(passage.messages)
        return Size(events, events, echoes)
