"""Runs commands in the order written, and those of the files and blocks that they insert."""

from livescore.dialects.adagio.beats import grains
from livescore.dialects.adagio.guide import NAME
from livescore.dialects.adagio.maker import EventMaker
from livescore.dialects.adagio.parser import commands_in
from livescore.dialects.adagio.size import INSERTIONS, SizeCheck, inserted_block
from livescore.dialects.adagio.specials import ACTIONS, Special, place, read_special
from livescore.dialects.adagio.state import State, rewound
from livescore.dialects.context import Block, Context
from livescore.score.errors import UnfinishedError
from livescore.score.score import Score
from livescore.score.source import Span

_COMMANDS_IN_A_BREATH = 2048


def step(state: State, text: Span, context: Context) -> tuple[State, Score]:
    reader = Reader(state, text, context)
    final_comma = reader.read(text)
    if final_comma and context.is_typed:
        raise UnfinishedError(final_comma, "this chord ends in a comma; add its next note")
    return reader.maker.finish()


class Reader:
    """Serves one step. One that `only_counts` a block's events skips the blocks inside it."""

    def __init__(
        self, state: State, text: Span, context: Context, *, only_counts: bool = False
    ) -> None:
        self.maker = EventMaker(state, text, context, is_typed=only_counts or context.is_typed)
        self._text = text
        self._context = context
        self._only_counts = only_counts
        self._is_sized = only_counts

    def read(self, text: Span) -> Span | None:
        """Returns the comma that the text ends in, if it does."""
        maker, source, final_comma = self.maker, text.source, None
        for count, command in enumerate(commands_in(text), 1):
            if maker.has_ended:
                return None
            words, ending = command.groups()
            if words or ending == ";":
                final_comma = command if ending == "," else None
            if words[:1] == "!":
                start = command.start(1)
                self._special(read_special(Span(source, start, start + len(words.rstrip()))))
            elif words:
                maker.note(words, source, command.start(1), ending == ",")
            if not count % _COMMANDS_IN_A_BREATH:
                self._context.breathe()
                maker.events.make_room(0, Span(source, *command.span(1)))
        return final_comma and Span(source, *final_comma.span(2))

    def _special(self, command: Special) -> None:
        if command.name in INSERTIONS:
            self._insert(command)
        else:
            ACTIONS[command.name](self.maker, command)

    def _insert(self, command: Special) -> None:
        (at,), maker, context = command.operands, self.maker, self._context
        until_next = place(maker, command)
        if self._only_counts and command.name == "!BLOCK":
            return
        if not self._is_sized:
            self._is_sized = True
            SizeCheck(maker.events, self._own_events, context).check_text(self._text)
        block = inserted_block(command.name, at, context)
        if block.path and block.dialect == NAME:
            began = maker.cursor
            with context.reading(block, at):
                self.read(block.body)
            maker.has_ended = False
            if until_next is not None:
                maker.cursor = began
                maker.advance(until_next)
            return
        score = context.block_score(block, at)
        if score.notes:
            maker.settle_beats()
        maker.events.insert(score, maker.cursor, maker.bpm, maker.voice, at)
        maker.take_time(grains(score.end, maker.bpm), until_next)

    def _own_events(self, block: Block) -> int:
        reader = Reader(rewound(block.state), block.body, self._context, only_counts=True)
        reader.read(block.body)
        return len(reader.maker.events)
