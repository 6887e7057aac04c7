"""Makes notes and messages at a cursor, keeping what each command inherits."""

from fractions import Fraction
from operator import attrgetter

from livescore.dialects.adagio.beats import MILLISECOND, MINUTE, BeatMap, ClockChange, Grains
from livescore.dialects.adagio.controls import SENDER_OF_LETTER, Sender, sender_named
from livescore.dialects.adagio.events import TimedEvents
from livescore.dialects.adagio.parser import (
    WORD,
    Attribute,
    ControlAttribute,
    Duration,
    Inherited,
    Invocation,
    Next,
    Parameter,
    Pitch,
    Start,
    WordError,
    offset_of,
    read_attribute,
)
from livescore.dialects.adagio.routines import PendingCall, run_calls
from livescore.dialects.adagio.state import Assignment, State
from livescore.dialects.builder import ScoreBuilder
from livescore.dialects.context import Context
from livescore.score.errors import Remark, ScoreError
from livescore.score.score import Score
from livescore.score.source import Source, Span
from livescore.score.tempo import Tempo
from livescore.score.time import Exact, exact

# A long message counts towards the limit on expansion as this many bytes to a command.
_BYTES_IN_A_COMMAND = 4

_Change = tuple[Sender, list[int]]


class EventMaker:
    """Holds each value of a State as an attribute, which is far quicker to change."""

    def __init__(self, state: State, text: Span, context: Context, *, is_typed: bool) -> None:
        self.context = context
        self.is_typed = is_typed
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
        self.clocks: list[ClockChange] = []
        self.clock_from: Grains | None = None
        self.states_opening_bpm = False
        # The furthest that this text has taken the cursor.
        self.reach: Grains = 0
        self.events = TimedEvents(text)
        self._attributes: dict[str, Attribute] = {}
        self._has_used_t = False

    def finish(self) -> tuple[State, Score]:
        before = self._before
        state = self._frozen()
        opening_bpm = self.opening_bpm or self.bpm
        beat_map = BeatMap(opening_bpm, state.clocks, on_pulses=not self.is_typed)
        # Text that goes back with T may end before it began, unless it plays nothing.
        has_events = bool(self.events) or len(self.cues) > len(state.assignments)
        end = beat_map.tick(self.reach if has_events else max(self.reach, before.cursor))
        run_calls(self.cues, self.events, self.context)

        start = beat_map.tick(before.cursor)
        tempos = [Tempo(start, opening_bpm)] if self.states_opening_bpm else []
        tempos += [
            beat_map.tempo_of[clock] for clock in sorted(self.clocks, key=attrgetter("time"))
        ]
        builder = ScoreBuilder(self._text, before.beat_map.bpm_at(before.cursor), start)
        builder.tempos += {tempo.start: tempo for tempo in tempos}.values()
        score = self.events.lay_on(beat_map, builder, end)
        if self.clock_from is not None:
            score = score._replace(clock_from=beat_map.tick(self.clock_from))
        return state.following(self.tempo, beat_map) if self.is_typed else state, score

    def set_pace(self, tempo: Fraction, rate: int, unit_ms: int) -> None:
        self.tempo, self.rate, self.unit_ms = tempo, rate, unit_ms
        self.bpm = tempo * rate / 100
        self.quarter: Grains = MINUTE // self.bpm
        self.unit: Grains = unit_ms * MILLISECOND * 100 // rate

    def settle_beats(self) -> None:
        """The first note, or the first `!CLOCK`, says how long a beat of this score is."""
        if self.opening_bpm is None:
            self.opening_bpm = self.bpm

    def length_of(self, duration: Duration) -> Grains:
        numerator, denominator, units, _ = duration
        if not numerator:
            return self.unit * units
        return self.quarter * numerator // denominator + self.unit * units

    def go_to(self, offset: Grains) -> None:
        if self.is_typed and not self._has_used_t:
            self._has_used_t = True
            began = self._before.cursor
            # An entry's second voice goes back to join its first, not to what was typed long ago.
            if self.origin + offset < began and (self.events or self.cursor > began):
                self.origin = began
        self.cursor = self.origin + offset

    def advance(self, length: Grains) -> None:
        self.cursor += length
        if self.cursor > self.reach:
            self.reach = self.cursor

    def take_time(self, length: Grains, until_next: Grains | None) -> None:
        """For a ramp or an insertion, which reaches its end even if its `N` is shorter."""
        self.reach = max(self.reach, self.cursor + length)
        self.advance(length if until_next is None else until_next)

    def value_of(self, parameter: Parameter) -> Exact:
        """A pitch is its key number, and a duration is milliseconds."""
        if isinstance(parameter, Pitch):
            return parameter.near(self.pitch)
        if isinstance(parameter, Duration):
            return exact(Fraction(self.length_of(parameter), MILLISECOND))
        return parameter

    def change_for(self, control: ControlAttribute | Invocation) -> _Change:
        if isinstance(control, ControlAttribute):
            return SENDER_OF_LETTER[control.letter], [control.value]
        values = [round(self.value_of(parameter)) for parameter in control.parameters]
        return sender_named(control.name, values, self.macros), values

    def spend_on(self, sender: Sender, messages: int, at: Span) -> None:
        self.context.spend(messages * (sender.size // _BYTES_IN_A_COMMAND), at)

    def note(self, text: str, source: Source, start: int, is_in_chord: bool) -> None:
        """The common path, on which a word's place is looked for only when it is needed."""
        pitch_word = lost_pitch = until_next = None
        is_rest, known = False, self._attributes.get
        changes: dict[str, _Change] = {}
        # Only a quoted character can hold a space.
        words = WORD.findall(text) if "'" in text else text.split()
        try:
            for word in words:
                attribute = known(word) or self._learn(word)
                if type(attribute) is Pitch:
                    self.pitch = attribute.near(self.pitch)
                    lost_pitch, pitch_word = pitch_word, word
                elif type(attribute) is Duration:
                    self.duration = attribute
                elif type(attribute) is Inherited:
                    setattr(self, attribute.name, attribute.value)
                elif type(attribute) is Next:
                    until_next = self.length_of(attribute.duration)
                elif type(attribute) is int:
                    self.go_to(attribute * self.unit)
                elif type(attribute) is Start:
                    self.go_to(self.length_of(attribute.duration))
                elif isinstance(attribute, ControlAttribute | Invocation):
                    # These keys sort as messages are sent: by letter, then each ~ as written.
                    key = (
                        attribute.letter
                        if type(attribute) is ControlAttribute
                        else f"~{len(changes):9}"
                    )
                    changes[key] = self.change_for(attribute)
                else:
                    is_rest = True
        except WordError as error:
            first = start + offset_of(word, text)
            raise ScoreError(Span(source, first, first + len(word)), str(error)) from None

        length = self.length_of(self.duration)
        if changes or lost_pitch:
            command = Span(source, start, start + len(text.rstrip()))
            self._send(changes, command)
            self._warn_of_pitch(lost_pitch, command)
        if not is_rest and (pitch_word or not changes):
            if pitch_word and pitch_word is not words[0]:
                start += offset_of(pitch_word, text)
            span = tuple.__new__(Span, (source, start, start + len(pitch_word or text.rstrip())))
            sounding = length if self.articulation == 100 else length * self.articulation // 100
            self.events.notes.append(
                (self.cursor, sounding, length, self.pitch, self.loudness, self.voice, span, None)
            )
            if self.opening_bpm is None:
                self.settle_beats()
        self.advance(0 if is_in_chord else length if until_next is None else until_next)

    def _warn_of_pitch(self, lost: str | None, command: Span) -> None:
        """In every other dialect, spaces make a tune."""
        if lost and self.is_typed:
            message = "only the last pitch plays; write C; D; E for a tune, or C, E, G for a chord"
            self.events.remarks.append(Remark(command, message))

    def _learn(self, word: str) -> Attribute | int:
        """A plain number is a `T` in time units: converted files have a new one on every line."""
        digits = word[1:]
        if word[0] in "Tt" and digits.isdigit() and digits.isascii() and len(digits) < 10:
            return int(digits)
        attribute = self._attributes[word] = read_attribute(word)
        return attribute

    def _send(self, changes: dict[str, _Change], at: Span) -> None:
        for _, (sender, values) in sorted(changes.items()):
            self.spend_on(sender, 1, at)
            data = sender.message(self.voice, values)
            self.events.messages.append((self.cursor, data, self.voice, at))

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
