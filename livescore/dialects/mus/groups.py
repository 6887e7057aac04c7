"""Named groups. They live in the Context as Blocks, where every dialect can reach them.

A file is read in order, so a group in it keeps the groups that it inserted. What is typed is
late-bound: it follows a redefinition, and a file's groups follow it.
"""

import re
from collections.abc import Callable, Mapping

from livescore.dialects.context import Block, Context
from livescore.dialects.mus.guide import NAME
from livescore.dialects.mus.phrase import Insertion, Phrase, Subphrase, VoiceNumber
from livescore.dialects.mus.state import State
from livescore.score.errors import ScoreError
from livescore.score.source import Span

_NAME = re.compile(r"[\w-]+")


class Groups:
    """Serves one step, in which `read` is called once for each group from earlier text."""

    def __init__(self, context: Context, read: Callable[[Block, "Groups"], Phrase]) -> None:
        self.definitions = 0
        self._context = context
        self._read = read
        self._bindings: dict[Span, Block] = {}
        # Each Block is held here so that its id stays its own.
        self._phrases: dict[int, tuple[Block, Phrase]] = {}
        self._rereading = 0

    def define(self, name: str, body: Span, state: State, phrase: Phrase) -> None:
        if self._rereading and self._context.find_block(name):
            return  # Inserting a group does not make the definitions inside it over again.
        is_typed = self._context.is_typed
        bindings = None if is_typed else self._bindings
        block = Block(name, NAME, body, state._replace(bindings=bindings))
        self._context.define(block)
        self.definitions += 1
        if is_typed and name in self._context.used:
            # What inserted the old group now means the new one, which may close a circle.
            self._phrases.clear()
            self._phrase_of(block, body)
        else:
            self._phrases[id(block)] = block, phrase

    def insertion(
        self, at: Span, voice: VoiceNumber, bindings: Mapping[Span, Block] | None
    ) -> Subphrase | Insertion:
        block = self._block_meant(at, bindings.get(at) if bindings else None)
        if block.dialect != NAME:
            return Insertion(self._context.block_score(block, at), voice, at)
        if _is_from_a_file(block):
            self._bindings[at] = block
        return Subphrase(self._phrase_of(block, at), 1, voice, at)

    def _block_meant(self, at: Span, bound: Block | None) -> Block:
        name = at.text[2:-1]
        latest = self._context.find_block(name)
        if bound and (not latest or _is_from_a_file(latest)):
            return bound
        return self._context.block(name, at)

    def _phrase_of(self, block: Block, at: Span) -> Phrase:
        if id(block) not in self._phrases:
            self._context.spend(block.body.end - block.body.start, at)
            self._rereading += 1
            with self._context.reading(block, at):
                self._phrases[id(block)] = block, self._read(block, self)
            self._rereading -= 1
        return self._phrases[id(block)][1]


def group_name(definition: Span) -> str:
    name = definition.text[2:-1]
    if not _NAME.fullmatch(name):
        raise ScoreError(
            definition, f"{definition.text} names no group; use letters, digits, - and _"
        )
    return name


def _is_from_a_file(block: Block) -> bool:
    return block.dialect == NAME and block.state.bindings is not None
