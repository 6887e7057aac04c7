"""What `!INCLUDE` and `!BLOCK` name, and how much it comes to before any of it is built."""

from collections.abc import Callable
from typing import NamedTuple

from livescore.dialects.adagio.commands import commands_in, words_in
from livescore.dialects.adagio.guide import NAME
from livescore.dialects.adagio.timeline import Timeline
from livescore.dialects.context import Block, Context
from livescore.score.errors import ScoreError
from livescore.score.score import Score
from livescore.score.source import Source, Span

# Finding a file takes about as long as running this many commands.
_COMMANDS_IN_AN_INSERTION = 40
# Only building a block shows what its routines play, and a small one is quickly built.
_MOST_EVENTS_TO_BUILD = 5000


def included_source(name: Span, context: Context) -> Source:
    text = name.text
    if text.startswith('"'):
        if len(text) < 3 or not text.endswith('"'):
            raise ScoreError(name, 'put a name between two quotes, as in "my tune.gio"')
        text = text[1:-1]
    return context.include(text, name)


class _Weight(NamedTuple):
    commands: int = 0
    events: int = 0

    def plus(self, commands: int, events: int) -> "_Weight":
        return _Weight(self.commands + commands, self.events + events)


class Scales:
    """Weighs each inserted text once, however often it is inserted."""

    def __init__(
        self, text: Span, context: Context, timeline: Timeline, rehearse: Callable[[Block], int]
    ) -> None:
        self._text = text
        self._context = context
        self._timeline = timeline
        self._rehearse = rehearse
        self._weights: dict[Span, _Weight] = {}
        self._block_weights: dict[str, _Weight] = {}
        self._has_weighed = False

    def refuse_excess(self) -> None:
        """Call before each insertion. The first call weighs them all."""
        if not self._has_weighed:
            self._has_weighed = True
            _, inserted = self._weigh_parts(self._text)
            self._context.spend(inserted.commands, self._text)

    def _weigh(self, text: Span) -> _Weight:
        if text not in self._weights:
            written, inserted = self._weigh_parts(text)
            self._weights[text] = written.plus(*inserted)
        return self._weights[text]

    def _weigh_parts(self, text: Span) -> tuple[_Weight, _Weight]:
        """What the text writes out, and what it inserts."""
        commands = events = 0
        inserted = _Weight()
        for command in commands_in(text):
            commands += 1
            spelling = command[1].upper().split()
            if spelling[:1] == ["!END"]:
                break
            if len(spelling) > 1 and spelling[0] in ("!INCLUDE", "!BLOCK"):
                name = words_in(Span(text.source, *command.span(1)))[1]
                weigh = self._weigh_block if spelling[0] == "!BLOCK" else self._weigh_file
                inserted = inserted.plus(*weigh(name)).plus(_COMMANDS_IN_AN_INSERTION, 0)
                self._context.breathe()
                self._context.foresee(inserted.commands, name)
                self._timeline.make_room(inserted.events, name)
            elif spelling and not spelling[0].startswith("!") and "R" not in spelling:
                events += 1
        return _Weight(commands, events), inserted

    def _weigh_file(self, name: Span) -> _Weight:
        source = included_source(name, self._context)
        if self._context.is_foreign(source, NAME):
            return _weight_of(self._context.file_score(source, name))
        with self._context.inside_file(source, name):
            return self._weigh(source.span)

    def _weigh_block(self, name: Span) -> _Weight:
        """A block is read once and then copied, so only its events count."""
        if name.text in self._block_weights:
            return self._block_weights[name.text]
        block, weight = self._context.block(name.text, name), _Weight()
        if block.dialect == NAME:
            with self._context.inside(block.body, f"block {block.name}", name):
                events = self._weigh(block.body).events
                if events <= _MOST_EVENTS_TO_BUILD:
                    events = max(events, self._rehearse(block))
            weight = _Weight(events=events)
        if weight.events <= _MOST_EVENTS_TO_BUILD:
            weight = _weight_of(self._context.block_score(block, name))
        self._block_weights[name.text] = weight
        return weight


def _weight_of(score: Score) -> _Weight:
    return _Weight(events=len(score.notes) + len(score.messages))
