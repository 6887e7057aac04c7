"""What a `$name` or an include stands for."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple, TypeAlias

from livescore.dialects.ahs.parser import Definition, parse
from livescore.dialects.ahs.state import DIALECT_NAME, State
from livescore.dialects.ahs.values import Command
from livescore.dialects.context import Block, Context
from livescore.score.errors import ScoreError
from livescore.score.score import Score
from livescore.score.source import Span


class Passage(NamedTuple):
    """AHS to be read in place. No passage may stand inside another of the same `identity`."""

    body: Sequence[Command]
    identity: object
    description: str


# Another dialect's music, which is not read until its turn comes.
Foreign: TypeAlias = Callable[[], Score]


class Passages:
    """Finds blocks and files, and parses each just once."""

    def __init__(self, context: Context) -> None:
        # How many events each Foreign held when it was last read, by name.
        self.foreign_sizes: dict[str, int] = {}
        self._context = context
        self._bodies: dict[Span, Sequence[Command]] = {}
        self._files: dict[Span, Passage] = {}

    def define(self, definition: Definition, state: State) -> None:
        self._bodies[definition.text] = definition.body
        self._context.define(Block(definition.name, DIALECT_NAME, definition.text, state))

    def block(self, name: str, at: Span) -> Passage | Foreign:
        block = self._context.block(name, at)
        if block.dialect != DIALECT_NAME:
            return partial(self._context.block_score, block, at)
        return Passage(self._parsed(block.body), block.body, f"block {name}")

    def file(self, name: str, at: Span) -> Passage | Foreign:
        if at not in self._files:
            source = self._context.include(name, at)
            if self._context.is_foreign(source, DIALECT_NAME):
                return partial(self._context.file_score, source, at)
            if source.data:
                raise ScoreError(at, f"{source.name} is a MIDI file; give it the extension .mid")
            path = source.path and source.path.resolve()
            self._files[at] = Passage(self._parsed(source.span), path, source.name)
        return self._files[at]

    def _parsed(self, text: Span) -> Sequence[Command]:
        if text not in self._bodies:
            commands, mistake = parse(text, self._context)
            if mistake:
                # No further line at the prompt could close a bracket that is open in there.
                raise ScoreError(mistake.span, mistake.message)
            self._bodies[text] = commands
        return self._bodies[text]
