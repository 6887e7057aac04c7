"""Runs AHS commands in order: settings, groups, blocks and tracks."""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from functools import cached_property, partial
from typing import Any, NamedTuple

from livescore.dialects.ahs import parser
from livescore.dialects.ahs.figures import Ramp, Turn
from livescore.dialects.ahs.guide import NAME
from livescore.dialects.ahs.maker import EventMaker
from livescore.dialects.ahs.marks import BarsAndMarks
from livescore.dialects.ahs.size import SizeCheck
from livescore.dialects.ahs.state import State, TrackSettings, at_the_start, latest_channels
from livescore.dialects.ahs.values import FULL, Command, Level
from livescore.dialects.builder import ScoreBuilder, check_time
from livescore.dialects.context import Block, Context, Mode
from livescore.dialects.controls import instrument_file, instrument_in
from livescore.dialects.size import check_nesting, events_in
from livescore.dialects.splicing import both, rethrown
from livescore.score.errors import ScoreError, UnfinishedError
from livescore.score.events import Track
from livescore.score.limits import MAX_TRACKS, MIN_LOOP_LENGTH
from livescore.score.midi import melodic_channel
from livescore.score.score import Score
from livescore.score.source import Source, Span
from livescore.score.time import Exact

_SETTINGS = ("volume", "transpose", "staccato", "glissando", "swing")
# These hold for a whole track, wherever in it they stand.
_FOR_THE_TRACK = ("name", "port", "instrument", "transforms")


class _Group(NamedTuple):
    opening: Span
    start: Exact
    delay: Exact
    # The number of the part being read, and the end of the longest before it.
    part: int
    end: Exact


def step(state: State, text: Span, context: Context) -> tuple[State, Score]:
    return Reader(state, text, context).read()


class Reader:
    """Serves one step."""

    def __init__(self, state: State, text: Span, context: Context) -> None:
        if context.is_typed:
            state = state._replace(channels=latest_channels(state))
        self._state = state
        self._text = text
        self._context = context
        self._builder = ScoreBuilder(text, _opening_bpm(state, context), round(state.cursor))
        self._marks = BarsAndMarks(state, self._builder, context)
        self._maker = EventMaker(state, self._builder, self._marks.origin)
        # Each block and file is parsed just once.
        self._bodies: dict[Span, Sequence[Command]] = {}
        # Another dialect's is not read until its turn comes, and only then is its size known.
        self._foreign_events: dict[Span, int] = {}
        self._groups: list[_Group] = []
        self._end = state.cursor
        self._throws = state.throws
        self._is_sized = True
        self._commands: Sequence[Command] = ()
        # The backslash that opened this track.
        self._opening: Span | None = None
        self._transforms: dict[int, Span] = {}
        self._actions = self._all_actions()

    def read(self) -> tuple[State, Score]:
        maker = self._maker
        commands, mistake = parser.parse(self._text, self._context)
        self._commands = commands
        self._size_check().check_text(commands)
        # What comes before a syntax error is run first, in case it holds an earlier mistake.
        try:
            self._run(commands)
        finally:
            # They refer back to this reader, which would keep all its commands alive.
            self._actions.clear()
        if mistake:
            raise mistake
        if self._groups:
            raise parser.unclosed_group(self._groups[-1].opening)
        self._end_track(UnfinishedError)
        if self._context.mode is Mode.ENTRY:
            maker.loop = None
        state = self._marks.stored_in(self._state, maker.cursor)._replace(
            settings=maker.frozen(),
            channels=maker.finish(),
            throws=self._throws,
        )
        score = self._builder.build(round(self._end))._replace(always_metered=True)
        return state, self._transformed(score) if self._transforms else score

    def _transformed(self, score: Score) -> Score:
        from livescore.dialects.transforms import with_transforms

        length = score.end - score.start
        if length and self._context.mode is not Mode.LOOP:
            length = score.from_zero().loop_length
        for track, text in self._transforms.items():
            tracks = [track] if length else []
            score = with_transforms(score, text, self._context, length=length, tracks=tracks)
        return score

    def _all_actions(self) -> dict[str, Callable[[Any, Span], None]]:
        maker, marks, context = self._maker, self._marks, self._context
        return {
            "note": maker.note,
            "rest": maker.rest,
            "zero_note": maker.zero_note,
            "octave": maker.set_octave,
            "channel": maker.set_channel,
            "program": maker.program,
            "ramp": self._ramp,
            "bank": maker.bank,
            **{setting: partial(self._set, setting) for setting in _SETTINGS + _FOR_THE_TRACK},
            "instrument": lambda name, at: self._set("instrument", self._path(name, at), at),
            "arpeggiator": partial(self._set, "echoes"),
            "loop": lambda _, at: self._set("loop", at, at),
            "octave_step": lambda change, at: self._set("octave", maker.octave + change, at),
            "volume_step": self._step_volume,
            "tempo": lambda bpm, at: marks.set_tempo(maker.cursor, bpm, at),
            "meter": lambda meter, at: marks.set_meter(maker.cursor, meter, at),
            "bar_line": lambda _, at: marks.check_bar_line(maker.cursor, at),
            "mark": lambda name, _: marks.set_mark(maker.cursor, name),
            "check_mark": lambda name, at: marks.check_mark(maker.cursor, name, at),
            "move_to_mark": self._move_to_mark,
            "group": self._open_group,
            "part": self._next_part,
            "group_end": self._close_group,
            "track": self._next_track,
            "repeat": lambda repeat, at: self._expand(repeat.body, repeat.times, at),
            "definition": self._define,
            "insertion": lambda name, at: self._insert(context.block(name, at), at),
            "include": lambda name, at: self._insert(context.file(name, at, NAME), at),
            "condition": self._conditional,
            "euclid": self._euclid,
        }

    def _run(self, commands: Sequence[Command]) -> None:
        actions = self._actions
        for kind, value, at in commands:
            actions[kind](value, at)

    def _set(self, setting: str, value: Any, at: Span) -> None:
        setattr(self._maker, setting, value)

    def _ramp(self, ramp: Ramp | Turn, at: Span) -> None:
        if isinstance(ramp, Ramp):
            self._maker.ramp(ramp, at)
        else:
            ahead = self._last_said.get(self._opening, {})
            self._maker.turn(ramp, instrument_in(self._instrument(ahead, at)), at)

    @cached_property
    def _last_said(self) -> dict[Span | None, dict[str, Command]]:
        """What each track, known by its opening, will have said of itself by its end."""
        said: dict[Span | None, dict[str, Command]] = defaultdict(dict)
        opening = None
        for command in self._commands:
            if command[0] == "track":
                opening = command[2]
            elif command[0] in _FOR_THE_TRACK:
                said[opening][command[0]] = command
        return said

    def _instrument(self, ahead: Mapping[str, Command], at: Span) -> Source | None:
        """The track's own, or else its port's."""
        if "instrument" in ahead:
            return instrument_file(*ahead["instrument"][1:], self._context)
        if self._maker.instrument:
            return instrument_file(self._maker.instrument, at, self._context)
        name = ahead["name"][1] if "name" in ahead else self._maker.name
        port = ahead["port"][1] if "port" in ahead else self._maker.port
        return self._context.port_instrument(name, port, at)

    def _path(self, instrument: str, at: Span) -> str:
        file = instrument_file(instrument, at, self._context)
        return str(file.path.absolute()) if file.path else instrument

    def _step_volume(self, change: Level, at: Span) -> None:
        self._maker.volume = min(max(self._maker.volume + change, 0), FULL)

    def _move_to_mark(self, name: str, at: Span) -> None:
        self._maker.cursor = self._marks.move_to_mark(self._maker.cursor, name, at)

    def _open_group(self, _: object, at: Span) -> None:
        check_nesting(len(self._groups) + 1, at)
        self._groups.append(
            _Group(at, self._maker.cursor, self._maker.delay, 0, self._maker.cursor)
        )

    def _next_part(self, _: object, at: Span) -> None:
        maker = self._maker
        opening, start, delay, part, end = self._leave_group(at)
        self._groups.append(_Group(opening, start, delay, part + 1, max(end, maker.cursor)))
        maker.cursor, maker.delay = start, delay + (part + 1) * maker.glissando.time

    def _close_group(self, _: object, at: Span) -> None:
        group = self._leave_group(at)
        self._maker.cursor, self._maker.delay = max(group.end, self._maker.cursor), group.delay

    def _leave_group(self, at: Span) -> _Group:
        if not self._groups:
            raise ScoreError(at, f"{at.text} is outside any group; write a chord as <c;e;g>")
        return self._groups.pop()

    def _next_track(self, _: object, at: Span) -> None:
        maker = self._maker
        track = maker.track + 1
        if self._groups:
            raise ScoreError(at, "a new track cannot start inside a group; add > before it")
        if track == MAX_TRACKS:
            raise ScoreError(at, f"more than {MAX_TRACKS} tracks; let some share one")
        self._end_track(ScoreError)
        self._opening = at
        maker.take_up(TrackSettings(track, melodic_channel(track)))
        maker.cursor = self._marks.start_track()

    def _end_track(self, refusal: type[ScoreError]) -> None:
        settings, cursor = self._maker.frozen(), self._maker.cursor
        self._end = max(self._end, cursor)
        cycle = round(cursor - self._marks.origin) if settings.loop else 0
        # At the prompt, a track's notes may well be on the lines still to come.
        is_excused = not cycle and self._context.mode is Mode.ENTRY
        if settings.loop and cycle < MIN_LOOP_LENGTH and not is_excused:
            raise refusal(settings.loop, "this track is too short to loop; give it notes or rests")
        instrument = self._instrument({}, self._opening or self._text)
        track = Track(settings.name, settings.port, cycle or None, None, instrument)
        if any(track) or settings.transforms:
            self._builder.tracks[settings.track] = track
        if settings.transforms:
            self._transforms[settings.track] = settings.transforms

    def _define(self, definition: parser.Definition, at: Span) -> None:
        maker, marks = self._maker, self._marks
        state = at_the_start(maker.frozen()._replace(transforms=None), marks.bpm, marks.meter)
        self._bodies[definition.text] = definition.body
        self._context.define(Block(definition.name, NAME, definition.text, state))
        self._is_sized = False

    def _insert(self, block: Block, at: Span) -> None:
        if block.dialect == NAME:
            self._expand(self._commands_of(block), 1, at, block)
            return
        score = self._context.block_score(block, at)
        events = events_in(score)
        self._is_sized &= self._foreign_events.get(block.body) == events
        self._foreign_events[block.body] = events
        self._context.spend(events, at)
        self._maker.splice(score, at)

    def _commands_of(self, block: Block) -> Sequence[Command]:
        if block.body not in self._bodies:
            commands, mistake = parser.parse(block.body, self._context)
            if mistake:
                # No further line at the prompt could close a bracket that is open in there.
                raise ScoreError(mistake.span, mistake.message)
            self._bodies[block.body] = commands
        return self._bodies[block.body]

    def _expand(
        self, body: Sequence[Command], times: int, at: Span, block: Block | None = None
    ) -> None:
        maker, was_sized = self._maker, self._is_sized
        with self._context.reading(block, at) if block else self._context.nested(at):
            for done in range(times):
                # The first pass may bring to light what the size check could not know.
                if done < 2 and not self._is_sized:
                    self._size_check().check_repeat(body, times - done, at)
                    self._is_sized = True
                self._context.spend(len(body) or 1, at)
                start = maker.cursor
                self._run(body)
                # By the third pass the sticky length has settled, and the rest are as long.
                passes_left = times - 3 if done == 2 else 0
                check_time(maker.cursor + (maker.cursor - start) * passes_left, at)
        self._is_sized &= was_sized

    def _size_check(self) -> SizeCheck:
        echoes = len(self._maker.echoes)
        return SizeCheck(
            self._commands_of, self._foreign_events, echoes, self._builder, self._context
        )

    def _conditional(self, conditional: parser.Conditional, at: Span) -> None:
        outer = self._maker.condition
        self._maker.condition = both(outer, rethrown(conditional.condition, self._throws))
        self._throws += 1
        self._expand(conditional.body, 1, at)
        self._maker.condition = outer

    def _euclid(self, euclid: parser.Euclid, at: Span) -> None:
        """The step is read just once, unswung, and then copied to each hit."""
        maker = self._maker
        place, start, track, swing = maker.place, maker.cursor, maker.track, maker.swing
        maker.swing = None
        self._expand(euclid.body, 1, at)
        if maker.track != track or maker.cursor < start:
            raise ScoreError(at, "a rhythm's step must stay in its own track and part; move it out")
        notes, messages = maker.lift(place)
        self._context.spend(len(notes) + len(messages), at)
        # A step that sets a swing of its own has been swung already.
        own_swing, maker.swing = maker.swing, None if maker.swing else swing
        maker.spread(notes, messages, euclid.rhythm, maker.cursor - start, at)
        maker.swing = own_swing or swing


def _opening_bpm(state: State, context: Context) -> Fraction:
    if context.is_typed:
        return context.bpm_in_force(state.bpm)
    return state.tempos[max(time for time in state.tempos if time <= round(state.cursor))]
