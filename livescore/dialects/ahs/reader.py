"""Runs AHS commands in order: settings, groups, blocks and tracks."""

from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import partial
from typing import Any, NamedTuple

from livescore.dialects.ahs import parser
from livescore.dialects.ahs.forecast import Forecast
from livescore.dialects.ahs.passages import Foreign, Passage, Passages
from livescore.dialects.ahs.patterns import both, rethrown
from livescore.dialects.ahs.pen import Pen
from livescore.dialects.ahs.state import State, Voice, at_the_start, latest_channels
from livescore.dialects.ahs.timeline import Timeline
from livescore.dialects.ahs.values import FULL, Command, Level, Time
from livescore.dialects.builder import ScoreBuilder, check_time
from livescore.dialects.context import Context, Mode, check_nesting
from livescore.score.errors import ScoreError, UnfinishedError
from livescore.score.events import Track
from livescore.score.limits import MAX_TRACKS, MIN_LOOP_LENGTH
from livescore.score.midi import melodic_channel
from livescore.score.score import Score
from livescore.score.source import Span

_SETTINGS = ("octave", "volume", "transpose", "staccato", "glissando", "swing", "name", "port")


class _Group(NamedTuple):
    opening: Span
    start: Time
    delay: Time
    # The number of the part being read, and the end of the longest before it.
    part: int
    end: Time


class Reader:
    """Serves one step."""

    def __init__(self, state: State, text: Span, context: Context) -> None:
        if context.mode is not Mode.FILE:
            state = state._replace(channels=latest_channels(state))
        self._state = state
        self._text = text
        self._context = context
        self._builder = ScoreBuilder(text, _opening_bpm(state, context), round(state.cursor))
        self._timeline = Timeline(state, self._builder, context)
        self._pen = Pen(state, self._builder, self._timeline.origin)
        self._passages = Passages(context)
        self._groups: list[_Group] = []
        self._end = state.cursor
        self._throws = state.throws
        self._is_foreseen = True
        self._actions = self._all_actions()

    def read(self) -> tuple[State, Score]:
        pen = self._pen
        commands, mistake = parser.parse(self._text, self._context)
        self._forecast().check_text(commands, len(pen.echoes))
        # What comes before a syntax error is run first, in case it holds an earlier mistake.
        self._run(commands)
        if mistake:
            raise mistake
        if self._groups:
            raise parser.unclosed_group(self._groups[-1].opening)
        self._end_track(UnfinishedError)
        if self._context.mode is Mode.ENTRY:
            pen.loop = None
        state = self._timeline.stored_in(self._state, pen.cursor)._replace(
            voice=pen.frozen(),
            channels=pen.finish(),
            throws=self._throws,
        )
        return state, self._builder.build(round(self._end))._replace(always_metered=True)

    def _all_actions(self) -> dict[str, Callable[[Any, Span], None]]:
        pen, timeline, passages = self._pen, self._timeline, self._passages
        return {
            "note": pen.note,
            "rest": pen.rest,
            "zero_note": pen.zero_note,
            "channel": pen.set_channel,
            "program": pen.program,
            "ramp": pen.ramp,
            **{setting: partial(self._set, setting) for setting in _SETTINGS},
            "arpeggiator": partial(self._set, "echoes"),
            "loop": lambda _, at: self._set("loop", at, at),
            "octave_step": lambda step, at: self._set("octave", pen.octave + step, at),
            "volume_step": self._step_volume,
            "tempo": lambda bpm, at: timeline.set_tempo(pen.cursor, bpm, at),
            "meter": lambda meter, at: timeline.set_meter(pen.cursor, meter, at),
            "bar_line": lambda _, at: timeline.check_bar_line(pen.cursor, at),
            "mark": lambda name, _: timeline.set_mark(pen.cursor, name),
            "check_mark": lambda name, at: timeline.check_mark(pen.cursor, name, at),
            "move_to_mark": self._move_to_mark,
            "group": self._open_group,
            "part": self._next_part,
            "group_end": self._close_group,
            "track": self._next_track,
            "repeat": lambda repeat, at: self._expand(repeat.body, repeat.times, at),
            "definition": self._define,
            "insertion": lambda name, at: self._insert(passages.block(name, at), name, at),
            "include": lambda name, at: self._insert(passages.file(name, at), name, at),
            "condition": self._conditional,
            "euclid": self._euclid,
        }

    def _run(self, commands: Sequence[Command]) -> None:
        actions = self._actions
        for kind, value, at in commands:
            actions[kind](value, at)

    def _set(self, setting: str, value: Any, at: Span) -> None:
        setattr(self._pen, setting, value)

    def _step_volume(self, step: Level, at: Span) -> None:
        self._pen.volume = min(max(self._pen.volume + step, 0), FULL)

    def _move_to_mark(self, name: str, at: Span) -> None:
        self._pen.cursor = self._timeline.move_to_mark(self._pen.cursor, name, at)

    def _open_group(self, _: object, at: Span) -> None:
        check_nesting(len(self._groups) + 1, at)
        self._groups.append(_Group(at, self._pen.cursor, self._pen.delay, 0, self._pen.cursor))

    def _next_part(self, _: object, at: Span) -> None:
        pen = self._pen
        opening, start, delay, part, end = self._leave_group(at)
        self._groups.append(_Group(opening, start, delay, part + 1, max(end, pen.cursor)))
        pen.cursor, pen.delay = start, delay + (part + 1) * pen.glissando.time

    def _close_group(self, _: object, at: Span) -> None:
        group = self._leave_group(at)
        self._pen.cursor, self._pen.delay = max(group.end, self._pen.cursor), group.delay

    def _leave_group(self, at: Span) -> _Group:
        if not self._groups:
            raise ScoreError(at, f"{at.text} is outside any group; write a chord as <c;e;g>")
        return self._groups.pop()

    def _next_track(self, _: object, at: Span) -> None:
        pen = self._pen
        track = pen.track + 1
        if self._groups:
            raise ScoreError(at, "a new track cannot start inside a group; add > before it")
        if track == MAX_TRACKS:
            raise ScoreError(at, f"more than {MAX_TRACKS} tracks; let some share one")
        self._end_track(ScoreError)
        pen.take_up(Voice(track, melodic_channel(track)))
        pen.cursor = self._timeline.start_track()

    def _end_track(self, refusal: type[ScoreError]) -> None:
        voice, cursor = self._pen.frozen(), self._pen.cursor
        self._end = max(self._end, cursor)
        cycle = round(cursor - self._timeline.origin) if voice.loop else 0
        # At the prompt, a track's notes may well be on the lines still to come.
        is_excused = not cycle and self._context.mode is Mode.ENTRY
        if voice.loop and cycle < MIN_LOOP_LENGTH and not is_excused:
            raise refusal(voice.loop, "this track is too short to loop; give it notes or rests")
        if voice.name or voice.port or cycle:
            self._builder.tracks[voice.track] = Track(voice.name, voice.port, cycle or None)

    def _define(self, definition: parser.Definition, at: Span) -> None:
        pen, timeline = self._pen, self._timeline
        state = at_the_start(pen.frozen(), timeline.bpm, timeline.meter)
        self._passages.define(definition, state)
        self._is_foreseen = False

    def _insert(self, passage: Passage | Foreign, name: str, at: Span) -> None:
        if isinstance(passage, Passage):
            self._expand(passage.body, 1, at, passage)
            return
        score = passage()
        size = len(score.notes) + len(score.messages)
        self._is_foreseen &= self._passages.foreign_sizes.get(name) == size
        self._passages.foreign_sizes[name] = size
        self._context.spend(size, at)
        self._pen.splice(score, at)

    def _expand(
        self, body: Sequence[Command], times: int, at: Span, passage: Passage | None = None
    ) -> None:
        pen, was_foreseen = self._pen, self._is_foreseen
        identity, description = passage[1:] if passage else (object(), "this")
        with self._context.inside(identity, description, at):
            for done in range(times):
                # The first pass may bring to light what the forecast could not know.
                if done < 2 and not self._is_foreseen:
                    self._forecast().check_repeat(body, times - done, len(pen.echoes), at)
                    self._is_foreseen = True
                self._context.spend(len(body) or 1, at)
                start = pen.cursor
                self._run(body)
                # By the third pass the sticky length has settled, and the rest are as long.
                passes_left = times - 3 if done == 2 else 0
                check_time(pen.cursor + (pen.cursor - start) * passes_left, at)
        self._is_foreseen &= was_foreseen

    def _forecast(self) -> Forecast:
        return Forecast(self._passages, self._builder, self._context)

    def _conditional(self, conditional: parser.Conditional, at: Span) -> None:
        outer = self._pen.condition
        self._pen.condition = both(outer, rethrown(conditional.condition, self._throws))
        self._throws += 1
        self._expand(conditional.body, 1, at)
        self._pen.condition = outer

    def _euclid(self, euclid: parser.Euclid, at: Span) -> None:
        """The step is read just once, unswung, and then copied to each hit."""
        pen = self._pen
        place, start, track, swing = pen.place, pen.cursor, pen.track, pen.swing
        pen.swing = None
        self._expand(euclid.body, 1, at)
        if pen.track != track or pen.cursor < start:
            raise ScoreError(at, "a rhythm's step must stay in its own track and part; move it out")
        notes, messages = pen.lift(place)
        self._context.spend(len(notes) + len(messages), at)
        # A step that sets a swing of its own has been swung already.
        own_swing, pen.swing = pen.swing, None if pen.swing else swing
        pen.spread(notes, messages, euclid.rhythm, pen.cursor - start, at)
        pen.swing = own_swing or swing


def _opening_bpm(state: State, context: Context) -> Fraction:
    if context.mode is not Mode.FILE:
        return context.bpm or state.bpm
    return state.tempos[max(time for time in state.tempos if time <= round(state.cursor))]
