"""One evaluation: read the text into sections, voice their instruments, and play them."""

from fractions import Fraction

from livescore.dialects.builder import ScoreBuilder
from livescore.dialects.context import Context, Mode
from livescore.dialects.csound.bounds import Bounds
from livescore.dialects.csound.document import orchestra_of
from livescore.dialects.csound.playing import Performance
from livescore.dialects.csound.sections import Sections
from livescore.dialects.csound.state import State
from livescore.dialects.csound.warp import Warp
from livescore.score.limits import MAX_BPM, MIN_BPM
from livescore.score.score import Score
from livescore.score.source import Span
from livescore.score.time import BEAT


def step(state: State, text: Span, context: Context) -> tuple[State, Score]:
    builder = ScoreBuilder(text, _bpm_in_force(state, context), state.place.cursor)
    reader = Sections(state.reading, context, builder.remark)
    reading = reader.read(text, Bounds(builder).check)
    ensemble = state.ensemble.overridden(reader.overrides).having_heard(
        reader.sections, orchestra_of(text, context), builder
    )
    performance = Performance(state.place, ensemble.voicings, builder, context)
    score = performance.play(reader.sections)
    return State(reading, ensemble, performance.place), score


def _bpm_in_force(state: State, context: Context) -> Fraction:
    if context.bpm and context.mode is not Mode.FILE:
        return context.bpm
    beat = max(0, state.place.cursor - state.place.section_start) / BEAT
    _, bpm = Warp(state.reading.tempo).between(beat, beat)[0]
    return min(MAX_BPM, max(MIN_BPM, Fraction(str(bpm))))
