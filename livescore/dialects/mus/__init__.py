"""MUS: notes such as `c4:8`, in sequences, chords, parallels and repeats."""

from functools import partial

from livescore.dialects.builder import ScoreBuilder
from livescore.dialects.context import Context, Mode
from livescore.dialects.dialect import Dialect
from livescore.dialects.mus.conductor import Conductor
from livescore.dialects.mus.groups import Groups
from livescore.dialects.mus.guide import CRIB, STARTER
from livescore.dialects.mus.parser import Parser, read_group
from livescore.dialects.mus.state import State
from livescore.dialects.mus.timeline import Timeline
from livescore.dialects.mus.tokens import COMMANDS
from livescore.score.score import Score
from livescore.score.source import Span


class Mus(Dialect[State]):
    name = "mus"
    title = "MUS"
    initial = State()
    keywords = COMMANDS
    insertion = "*<{}>"
    crib = CRIB
    starter = STARTER
    signature = (
        r"(?<![\w#])[a-gr][#b]{0,2}[0-9]?:(?:1|2|4|8|16|32)\b"
        r"|\\(?:tempo|triplet|swung|voice|time|key|clef)\b|[&*]<[\w-]+>"
    )

    def step(self, state: State, text: Span, context: Context) -> tuple[State, Score]:
        parser = Parser(state, state.voice, context, Groups(context, partial(read_group, context)))
        phrase = parser.read(text)
        context.spend(phrase.commands, text)

        bpm = state.tempo.bpm if context.mode is Mode.FILE else context.bpm or state.tempo.bpm
        builder = ScoreBuilder(text, bpm, round(state.time))
        conductor = Conductor(bpm)
        timeline = Timeline(builder, conductor, context)
        end = conductor.conduct(timeline.play(phrase.items, state.time, state.voice, False))

        voice, tempo = parser.voice or state.voice, timeline.last_tempo or state.tempo
        return State(parser.octave, parser.length, voice, tempo, end), builder.build(round(end))

    def rewind(self, state: State) -> State:
        return state._replace(time=0)

    def describe(self, state: State) -> str:
        return f"octave {state.octave}  length {state.length.text}  voice {state.voice}"

    def restate(self, state: State) -> str:
        note = _a_pitch_in(state.octave) + state.length.text
        return rf"\tempo {state.tempo.text} \voice {state.voice} {note}"


def _a_pitch_in(octave: int) -> str:
    """Octave marks and accidentals reach octaves that have no digit, and no C that MIDI has."""
    if 0 <= octave <= 9:
        return f"c{octave}"
    shift = octave - State().octave
    if shift > 0:
        return "c" + "b" * (12 * (octave + 1) - 127) + "'" * shift
    return "c" + "#" * (-12 * (octave + 1)) + "," * -shift


DIALECT = Mus()
