"""Runs commands in the order written, keeping what each inherits."""

from fractions import Fraction

from livescore.dialects.adagio.attributes import (
    Duration,
    Invocation,
    Level,
    Parameter,
    Pitch,
    Timing,
    WordError,
    read_attribute,
)
from livescore.dialects.adagio.beats import MILLISECOND, MINUTE, BeatMap, Clock, Grains
from livescore.dialects.adagio.commands import WORD, commands_in
from livescore.dialects.adagio.controls import SENDER_OF_LETTER, Sender, sender_named
from livescore.dialects.adagio.insertions import Scales
from livescore.dialects.adagio.routines import PendingCall, run_calls
from livescore.dialects.adagio.specials import run_special
from livescore.dialects.adagio.state import Assignment, State
from livescore.dialects.adagio.timeline import Timeline
from livescore.dialects.builder import ScoreBuilder, check_time
from livescore.dialects.context import Context, Mode
from livescore.score.errors import ScoreError, UnfinishedError
from livescore.score.score import Score
from livescore.score.source import Source, Span
from livescore.score.tempo import Tempo

_COMMANDS_IN_A_BREATH = 2048
# A long message counts towards the limit on expansion as this many bytes to a command.
_BYTES_IN_A_COMMAND = 4

_Change = tuple[Sender, list[int], Span]


class Reader:
    """Serves one step: `read` the text, then `finish`."""

    def __init__(self, state: State, text: Span, context: Context) -> None:
        self.context = context
        self.is_typed = context.mode is not Mode.FILE
        if self.is_typed:
            state = state.following(context.bpm or state.tempo, state.beat_map)
        self._before = state
        self._text = text
        self.pitch, self.duration = state.pitch, state.duration
        self.articulation, self.loudness = state.articulation, state.loudness
        self.voice, self.cursor, self.origin = state.voice, state.cursor, state.origin
        self.opening_bpm, self.has_ended = state.opening_bpm, state.has_ended
        self.set_pace(state.tempo, state.rate, state.unit_ms)
        self.macros = dict(state.macros)
        self.cues: list[Assignment | PendingCall] = [*state.assignments]
        self.clocks: list[Clock] = []
        self.clock_from: Grains | None = None
        self.states_opening_bpm = False
        # The furthest that this text has taken the cursor.
        self.reach: Grains = 0
        self.timeline = Timeline(text)
        self.scales = Scales(text, context, self.timeline)
        self._has_used_t = False

    def read(self, text: Span) -> None:
        source, final_comma = text.source, None
        for count, command in enumerate(commands_in(text), 1):
            if self.has_ended:
                return
            words, ending = command.groups()
            if words or ending == ";":
                final_comma = command if ending == "," else None
            if words.startswith("!"):
                start = command.start(1)
                run_special(self, Span(source, start, start + len(words.rstrip())))
            elif words:
                self._run_note(words, source, command.start(1), ending == ",")
            if not count % _COMMANDS_IN_A_BREATH:
                self.context.breathe()
                self.timeline.make_room(0, Span(source, *command.span(1)))
        if final_comma and self.is_typed and text is self._text:
            comma = Span(source, *final_comma.span(2))
            raise UnfinishedError(comma, "this chord ends in a comma; add its next note")

    def finish(self) -> tuple[State, Score]:
        before = self._before
        state = self._frozen()
        opening_bpm = self.opening_bpm or self.bpm
        beat_map = BeatMap(opening_bpm, state.clocks, on_pulses=not self.is_typed)
        # Text that goes back with T may end before it began, unless it plays nothing.
        has_events = bool(self.timeline) or len(self.cues) > len(state.assignments)
        end = beat_map.tick(self.reach if has_events else max(self.reach, before.cursor))
        check_time(end, self._text)
        run_calls(self.cues, self.timeline, self.context)

        start = beat_map.tick(before.cursor)
        tempos = [Tempo(start, opening_bpm)] if self.states_opening_bpm else []
        tempos += [beat_map.tempo_of[clock] for clock in self.clocks]
        builder = ScoreBuilder(self._text, before.beat_map.bpm_at(before.cursor), start)
        builder.tempos += {tempo.start: tempo for tempo in tempos}.values()
        score = self.timeline.lay_on(beat_map, builder, end)
        if self.clock_from is not None:
            score = score._replace(clock_from=beat_map.tick(self.clock_from))
        return state.following(self.tempo, beat_map) if self.is_typed else state, score

    def set_pace(self, tempo: Fraction, rate: int, unit_ms: int) -> None:
        self.tempo, self.rate, self.unit_ms = tempo, rate, unit_ms
        self.bpm = tempo * rate / 100
        self.quarter: Grains = MINUTE // self.bpm
        self._unit: Grains = unit_ms * MILLISECOND * 100 // rate

    def settle_beats(self) -> None:
        """The first note, or the first `!CLOCK`, says how long a beat of this score is."""
        if self.opening_bpm is None:
            self.opening_bpm = self.bpm

    def length_of(self, duration: Duration) -> Grains:
        numerator, denominator, units, _ = duration
        return self.quarter * numerator // denominator + self._unit * units

    def go_to(self, time: Duration) -> None:
        offset = self.length_of(time)
        if self.is_typed and not self._has_used_t:
            self._has_used_t = True
            began = self._before.cursor
            # An entry's second voice goes back to join its first, not to what was typed long ago.
            if self.origin + offset < began and (self.timeline or self.cursor > began):
                self.origin = began
        self.cursor = self.origin + offset

    def advance(self, length: Grains) -> None:
        self.cursor += length
        if self.cursor > self.reach:
            self.reach = self.cursor

    def value_of(self, parameter: Parameter) -> int | Fraction:
        """A pitch is its key number, and a duration is milliseconds."""
        if isinstance(parameter, Pitch):
            return parameter.near(self.pitch)
        if isinstance(parameter, Duration):
            milliseconds = Fraction(self.length_of(parameter), MILLISECOND)
            return milliseconds.numerator if milliseconds.denominator == 1 else milliseconds
        return parameter

    def change_for(self, control: Level | Invocation, at: Span) -> _Change:
        if isinstance(control, Level):
            return SENDER_OF_LETTER[control.letter], [control.value], at
        values = [round(self.value_of(parameter)) for parameter in control.parameters]
        return sender_named(control.name, values, self.macros), values, at

    def spend_on(self, sender: Sender, messages: int, at: Span) -> None:
        self.context.spend(messages * (sender.size // _BYTES_IN_A_COMMAND), at)

    def _run_note(self, words: str, source: Source, start: int, is_in_chord: bool) -> None:
        """The common path, on which a word's span is made only when it is needed."""
        find, end = source.text.find, start
        pitch_at = until_next = None
        is_rest = False
        changes: dict[str, _Change] = {}
        # Only a quoted character can hold a space.
        for word in WORD.findall(words) if "'" in words else words.split():
            first = find(word, end)
            end = first + len(word)
            try:
                attribute = read_attribute(word)
                if isinstance(attribute, Pitch):
                    self.pitch, pitch_at = attribute.near(self.pitch), Span(source, first, end)
                elif isinstance(attribute, Duration):
                    self.duration = attribute
                elif isinstance(attribute, Level) and attribute.letter in "LV#":
                    self._inherit(attribute)
                elif isinstance(attribute, Timing):
                    if attribute.letter == "T":
                        self.go_to(attribute.duration)
                    else:
                        until_next = self.length_of(attribute.duration)
                elif isinstance(attribute, Level | Invocation):
                    # These keys sort as messages are sent: by letter, then each ~ as written.
                    key = attribute.letter if isinstance(attribute, Level) else f"~{first:12}"
                    changes[key] = self.change_for(attribute, Span(source, first, end))
                else:
                    is_rest = True
            except WordError as error:
                raise ScoreError(Span(source, first, end), str(error)) from None

        length = self.length_of(self.duration)
        if changes:
            self._send(changes)
        if not is_rest and (pitch_at or not changes):
            self._play(length, pitch_at or Span(source, start, end))
        self.advance(0 if is_in_chord else length if until_next is None else until_next)

    def _inherit(self, level: Level) -> None:
        if level.letter == "L":
            self.loudness = level.value
        elif level.letter == "V":
            self.voice = level.value
        else:
            self.articulation = level.value

    def _send(self, changes: dict[str, _Change]) -> None:
        for _, (sender, values, at) in sorted(changes.items()):
            self.spend_on(sender, 1, at)
            data = sender.message(self.voice, values)
            self.timeline.messages.append((self.cursor, data, self.voice, at))

    def _play(self, length: Grains, at: Span) -> None:
        self.settle_beats()
        sounding = length if self.articulation == 100 else length * self.articulation // 100
        self.timeline.notes.append(
            (self.cursor, sounding, length, self.pitch, self.loudness, self.voice, at)
        )

    def _frozen(self) -> State:
        return State(
            pitch=self.pitch,
            duration=self.duration,
            articulation=self.articulation,
            loudness=self.loudness,
            voice=self.voice,
            tempo=self.tempo,
            rate=self.rate,
            unit_ms=self.unit_ms,
            macros=self.macros,
            assignments=tuple(cue for cue in self.cues if not isinstance(cue, PendingCall)),
            cursor=self.cursor,
            origin=self.origin,
            opening_bpm=self.opening_bpm,
            clocks=(*self._before.clocks, *self.clocks),
            has_ended=self.has_ended,
        )
