"""What `!INCLUDE` and `!BLOCK` name, and how much it comes to before any of it is built."""

from collections.abc import Callable
from functools import partial

from livescore.dialects.adagio.events import TimedEvents
from livescore.dialects.adagio.guide import NAME
from livescore.dialects.adagio.parser import commands_in, words_in
from livescore.dialects.context import Block, Context
from livescore.dialects.size import NOTHING, Size, Sizes, events_in
from livescore.score.errors import ScoreError
from livescore.score.source import Span

INSERTIONS = ("!INCLUDE", "!BLOCK")

# Finding a file takes about as long as running this many commands.
_AN_INSERTION = Size(commands=40)
# Only building a block shows what its routines play, and a small one is quickly built.
_MOST_EVENTS_TO_BUILD = 5000


def inserted_block(command: str, name: Span, context: Context) -> Block:
    text = name.text
    if command == "!BLOCK":
        return context.block(text, name)
    if text.startswith('"'):
        if len(text) < 3 or not text.endswith('"'):
            raise ScoreError(name, 'put a name between two quotes, as in "my tune.gio"')
        text = text[1:-1]
    return context.file(text, name, NAME)


class SizeCheck:
    """`own_events` counts what a block makes by itself, ramps and trills included."""

    def __init__(
        self, events: TimedEvents, own_events: Callable[[Block], int], context: Context
    ) -> None:
        self._events = events
        self._own_events = own_events
        self._context = context
        self._sizes = Sizes()

    def check_text(self, text: Span) -> None:
        _, inserted = self._measure(text)
        self._context.spend(inserted.commands, text)

    def _measure(self, text: Span) -> tuple[Size, Size]:
        """What the text writes out, and what it inserts."""
        commands = events = 0
        inserted = NOTHING
        for command in commands_in(text):
            commands += 1
            words = command[1].upper().split()
            if words[:1] == ["!END"]:
                break
            if len(words) > 1 and words[0] in INSERTIONS:
                at = words_in(Span(text.source, *command.span(1)))[1]
                block = inserted_block(words[0], at, self._context)
                size = self._sizes.of(block.body, partial(self._block, block, at))
                inserted = inserted.plus(size).plus(_AN_INSERTION)
                self._context.breathe()
                self._context.foresee(inserted.commands, at)
                self._events.make_room(inserted.events, at)
            elif words and not words[0].startswith("!") and "R" not in words:
                events += 1
        return Size(commands, events), inserted

    def _block(self, block: Block, at: Span) -> Size:
        """An Adagio file is read each time. All else is read once and copied: only events count."""
        events = 0
        if block.dialect == NAME:
            with self._context.reading(block, at):
                size = Size.plus(*self._measure(block.body))
                if block.path:
                    return size
                events = size.events
                if events <= _MOST_EVENTS_TO_BUILD:
                    events = max(events, self._own_events(block))
        if events <= _MOST_EVENTS_TO_BUILD:
            events = events_in(self._context.block_score(block, at))
        return Size(events=events)
