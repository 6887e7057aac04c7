"""The blocks and files that one text draws on, each read once however often it is used."""

from livescore.dialects.context import Block, Context
from livescore.dialects.mini import parser
from livescore.dialects.mini.tree import ChainLine
from livescore.patterns.pattern import Pattern, stack
from livescore.patterns.pitch import with_drums_marked
from livescore.patterns.track import PatternTrack
from livescore.patterns.written import written
from livescore.score.errors import ScoreError
from livescore.score.score import Score
from livescore.score.source import Span
from livescore.score.time import BEAT, round_up

# Besides those that are written out.
_MOST_STEPS = 50_000


class Library:
    """It also keeps count of the steps that are made, since blocks within blocks multiply."""

    def __init__(self, text: Span, context: Context) -> None:
        self.context = context
        self._steps_left = _MOST_STEPS + 2 * (text.end - text.start)
        self._lines: dict[Span, list[ChainLine]] = {}
        self._foreign: dict[tuple[int, Span], tuple[Pattern, Score]] = {}

    def spend(self, steps: int, at: Span) -> None:
        self._steps_left -= steps
        if self._steps_left < 0:
            raise ScoreError(
                at, f"blocks and ! make more than {_MOST_STEPS:,} steps of this; use * or fewer"
            )
        if self._steps_left % 1000 < steps:
            self.context.breathe()

    def lines(self, block: Block) -> list[ChainLine]:
        """Of a block or a file in mini. Its tempo, meter and bars are passed over."""
        if block.body not in self._lines:
            lines = parser.lines_in(block.body)
            self._lines[block.body] = [line for line in lines if isinstance(line, ChainLine)]
            self._steps_left += 2 * (block.body.end - block.body.start)
        return self._lines[block.body]

    def foreign(self, block: Block, at: Span) -> tuple[Pattern, Score]:
        """Of another dialect: in beats, whatever its tempo does, and with its chance undecided."""
        key = id(block.state), block.body
        if key not in self._foreign:
            score = self.context.score_as_written(block, at).from_zero()
            length = round_up(score.end, BEAT) if block.dialect == "midi" else score.end
            if not length:
                raise ScoreError(at, f"{block.description} takes no time; give it a note or a rest")
            endless = (t.pattern for t in score.tracks if isinstance(t.pattern, PatternTrack))
            layers = [written(score, length, follows_loop=False)]
            layers += (with_drums_marked(track.pattern) for track in endless)
            self._foreign[key] = stack(*layers), score
        return self._foreign[key]
