"""One evaluation: read the text into sections, voice their instruments, and play them."""

from fractions import Fraction

from livescore.dialects.builder import ScoreBuilder
from livescore.dialects.context import Context
from livescore.dialects.csound.playing.bounds import Bounds
from livescore.dialects.csound.playing.section_player import SectionPlayer
from livescore.dialects.csound.size import check_size
from livescore.dialects.csound.sorting.sections import Sorter
from livescore.dialects.csound.sorting.warp import Warp
from livescore.dialects.csound.state import State
from livescore.dialects.csound.text.document import orchestra_of
from livescore.dialects.csound.text.preprocessor import Lines
from livescore.score.limits import MAX_BPM, MIN_BPM
from livescore.score.score import Score
from livescore.score.source import Span
from livescore.score.time import BEAT


def step(state: State, text: Span, context: Context) -> tuple[State, Score]:
    if sample := check_size(text, state.reading, context):
        _read(state, text, context.trial(), sample)
    return _read(state, text, context)


def _read(
    state: State, text: Span, context: Context, sample: Lines | None = None
) -> tuple[State, Score]:
    builder = ScoreBuilder(text, context.bpm_in_force(_sticky_bpm(state)), state.progress.cursor)
    sorter = Sorter(state.reading, context, builder.remark)
    sorter.read(sample or sorter.lines_of(text), Bounds(builder).check)
    instruments = state.instruments.overridden(sorter.overrides).with_guesses(
        sorter.sections, orchestra_of(text, context), builder
    )
    player = SectionPlayer(state.progress, instruments.voicings, builder, context)
    score = player.play(sorter.sections)
    return State(sorter.state(), instruments, player.progress), score


def _sticky_bpm(state: State) -> Fraction:
    beat = max(0, state.progress.cursor - state.progress.section_start) / BEAT
    _, bpm = Warp(state.reading.tempo).between(beat, beat)[0]
    return min(MAX_BPM, max(MIN_BPM, Fraction(str(bpm))))
