"""Writes events at a cursor, as one track's settings would have them sound."""

from bisect import bisect_right
from functools import lru_cache
from operator import itemgetter

from livescore.dialects.ahs.figures import Ramp, Rhythm, Turn
from livescore.dialects.ahs.state import Channels, State, TrackSettings
from livescore.dialects.ahs.values import FULL, HIGHEST_OCTAVE, Length, Level
from livescore.dialects.builder import ScoreBuilder, check_time
from livescore.dialects.controls import control_named
from livescore.dialects.splicing import both, rethrown
from livescore.instruments import InstrumentDefinition, bank
from livescore.score import midi
from livescore.score.errors import ScoreError
from livescore.score.events import Condition, Message, Note
from livescore.score.score import Score
from livescore.score.source import Span
from livescore.score.time import Exact, Ticks, swung

_FULL_SQUARED = FULL * FULL
# Stands for the channel of another track until all of that track has been read.
_CHANNEL_TO_COME = 0


class EventMaker:
    """Holds each of the TrackSettings as an attribute, which is far quicker to change."""

    def __init__(self, state: State, builder: ScoreBuilder, origin: Exact) -> None:
        self.take_up(state.settings)
        self.cursor = state.cursor
        # How far a glissando holds notes back.
        self.delay: Exact = 0
        self.condition: Condition | None = None
        self.channels = {track: list(changes) for track, changes in state.channels.items()}
        self._builder = builder
        self._swing_origin = round(origin)
        self._sent_elsewhere = False

    def take_up(self, settings: TrackSettings) -> None:
        self.track, self.channel, self.octave, self.length, self.volume = settings[:5]
        self.transpose, self.staccato, self.glissando, self.echoes, self.swing = settings[5:10]
        self.name, self.port, self.loop, self.instrument, self.transforms = settings[10:]

    def frozen(self) -> TrackSettings:
        return TrackSettings._make(getattr(self, setting) for setting in TrackSettings._fields)

    def note(self, value: tuple[int, Length | None, Level], at: Span) -> None:
        semitones, length, accent = value
        if length:
            self.length = length
        if not 0 <= self.octave <= HIGHEST_OCTAVE:
            raise ScoreError(
                at, f"the octave is {self.octave} here; go back to o0 to o{HIGHEST_OCTAVE} first"
            )
        pitch = 12 * self.octave + semitones + self.transpose
        start = self.cursor + self.delay
        self._strike(start, pitch, _velocity(self.volume, accent), self.track, self.channel, at)
        if self.echoes:
            self._echo(start, pitch, self.volume * accent, at)
        self.cursor += self.length.time

    def rest(self, value: tuple[int, Length | None, Level], at: Span) -> None:
        self.length = value[1] or self.length
        self.cursor += self.length.time
        check_time(self.cursor, at)

    def zero_note(self, value: tuple[int, Length | None, Level], at: Span) -> None:
        self.length = value[1] or self.length

    def set_octave(self, octave: int, at: Span) -> None:
        self.octave = octave

    def set_channel(self, channel: int, at: Span) -> None:
        self.channel = channel
        self.channels.setdefault(self.track, []).append((round(self.cursor), channel))

    def program(self, number: int, at: Span) -> None:
        self._send(0, midi.program(self.channel, number), at)

    def ramp(self, ramp: Ramp, at: Span) -> None:
        self._builder.make_room(1 + ramp.moves, at)
        for delay, value in ramp.points():
            if ramp.controller is None:
                self._send(delay, midi.bend(self.channel, midi.BEND_CENTRE + value), at)
            else:
                self._send(delay, midi.control(self.channel, ramp.controller, value), at)

    def turn(self, turn: Turn, instrument: InstrumentDefinition, at: Span) -> None:
        control = control_named(turn.command, turn.address, instrument)
        first, last = (round(control.value(end)) for end in (turn.ends[0], turn.ends[-1]))
        ramp = Ramp(None, first, last, turn.length)
        self._builder.make_room((1 + ramp.moves) * len(control.messages(1, first)), at)
        for delay, value in ramp.points():
            for data in control.messages(self.channel, value):
                self._send(delay, data, at)

    def bank(self, halves: list[int], at: Span) -> None:
        for data in bank(self.channel, *halves):
            self._send(0, data, at)

    def splice(self, score: Score, at: Span) -> None:
        """Another dialect's notes, which the track's swing and conditions reach too."""
        place = self.place
        start = round(self.cursor + self.delay)
        self._builder.splice(score, start, self.track, self.channel, at)
        if self.condition or self.swing:
            notes, messages = self.lift(place)
            self._lay([self._under_condition(note) for note in notes], messages, 0)
        self.cursor += score.end

    @property
    def place(self) -> tuple[int, int]:
        return len(self._builder.notes), len(self._builder.messages)

    def lift(self, place: tuple[int, int]) -> tuple[list[Note], list[Message]]:
        """Take back all that has been written since `place`."""
        notes, messages = self._builder.notes, self._builder.messages
        lifted = notes[place[0] :], messages[place[1] :]
        del notes[place[0] :], messages[place[1] :]
        return lifted

    def spread(
        self, notes: list[Note], messages: list[Message], rhythm: Rhythm, step: Exact, at: Span
    ) -> None:
        """Write lifted events again on each hit of a rhythm."""
        self._builder.make_room((len(notes) + len(messages)) * len(rhythm.hits), at)
        for hit in rhythm.hits:
            self._lay([self._rethrown(note, hit) for note in notes], messages, round(hit * step))
        self.cursor += step * (rhythm.steps - 1)
        check_time(self.cursor, at)

    def finish(self) -> Channels:
        """Give echoes on other tracks their channels, and return every change of channel."""
        if self._sent_elsewhere:
            by_time = {n: sorted(each, key=itemgetter(0)) for n, each in self.channels.items()}
            self._builder.notes[:] = [
                note._replace(channel=_channel_for(note, by_time.get(note.track, [])))
                if note.channel == _CHANNEL_TO_COME
                else note
                for note in self._builder.notes
            ]
        return {track: tuple(changes) for track, changes in self.channels.items()}

    def _echo(self, start: Exact, pitch: int, volume: int, at: Span) -> None:
        self._builder.make_room(len(self.echoes), at)
        for delay, share, semitones, track, _ in self.echoes:
            channel = self.channel if track is None else _CHANNEL_TO_COME
            self._sent_elsewhere |= track is not None
            track = self.track if track is None else track
            velocity = _velocity(volume * share // FULL, 1)
            self._strike(start + delay, pitch + semitones, velocity, track, channel, at)

    def _strike(
        self, time: Exact, pitch: int, velocity: int, track: int, channel: int, at: Span
    ) -> None:
        if not 0 <= pitch <= 127:
            raise ScoreError(
                at,
                f"pitch {pitch} is outside MIDI's 0 to 127; "
                "change the octave, the transposition or the arpeggiator",
            )
        if not velocity:
            return
        duration, length = _heard_and_written(self.length.time, self.staccato)
        start = time if type(time) is int else round(time)
        fields = start, duration, length, pitch, velocity, channel, track, at, self.condition, None
        note = tuple.__new__(Note, fields)  # Half the cost of Note()
        self._builder.notes.append(self._moved(note, 0) if self.swing else note)

    def _send(self, delay: Ticks, data: bytes, at: Span) -> None:
        start = self._swung(round(self.cursor) + delay)
        self._builder.messages.append(Message(start, data, self.track, at))

    def _lay(self, notes: list[Note], messages: list[Message], shift: Ticks) -> None:
        self._builder.notes += [self._moved(note, shift) for note in notes]
        self._builder.messages += [
            message._replace(start=self._swung(message.start + shift)) for message in messages
        ]

    def _moved(self, note: Note, shift: Ticks) -> Note:
        start = self._swung(note.start + shift)
        end = self._swung(note.start + shift + note.duration)
        return Note(start, end - start or 1, *note[2:])

    def _swung(self, time: Ticks) -> Ticks:
        if not (swing := self.swing):
            return time
        return self._swing_origin + swung(time - self._swing_origin, swing.share, swing.step)

    def _under_condition(self, note: Note) -> Note:
        own = note.condition
        return note._replace(condition=both(self.condition, own) if own else self.condition)

    def _rethrown(self, note: Note, hit: int) -> Note:
        """A throw that covers the whole rhythm is kept; one inside it is made for each hit."""
        if not note.condition or (self.condition and note.condition.salt == self.condition.salt):
            return note
        return note._replace(condition=rethrown(note.condition, hit))


# A Level has forty digits, so remembering is quicker than dividing.
@lru_cache
def _velocity(volume: Level, accent: Level) -> int:
    return (254 * volume * accent + _FULL_SQUARED) // (2 * _FULL_SQUARED)


@lru_cache
def _heard_and_written(length: Exact, staccato: Level) -> tuple[Ticks, Ticks]:
    return length * staccato // FULL or 1, round(length)


def _channel_for(note: Note, changes: list[tuple[Ticks, int]]) -> int:
    index = bisect_right(changes, note.start, key=itemgetter(0))
    return changes[index - 1][1] if index else midi.melodic_channel(note.track)
