"""Events in real time, gathered until the whole text is read and its beats are known."""

from collections import deque
from collections.abc import Iterable, Iterator
from fractions import Fraction
from typing import TypeAlias, TypeVar

from livescore.dialects.adagio.beats import MILLISECOND, BeatMap, Grains, grains
from livescore.dialects.builder import ScoreBuilder, check_time
from livescore.dialects.size import check_events, events_in
from livescore.dialects.splicing import Dice, spliced
from livescore.score.errors import Remark
from livescore.score.events import Condition, Message, Note, Track
from livescore.score.score import Score
from livescore.score.source import Span
from livescore.score.time import Ticks

# Time, how long it sounds, written length, pitch, velocity, voice, its text, and when it plays.
TimedNote: TypeAlias = tuple[Grains, Grains, Grains, float, int, int, Span, Condition | None]
# Time, bytes, voice, and its text.
TimedMessage: TypeAlias = tuple[Grains, bytes, int, Span]
_Event = TypeVar("_Event")


class TimedEvents:
    """Ramps, trills and insertions are only counted at first, so that excess is refused quickly."""

    def __init__(self, text: Span) -> None:
        self.notes: deque[TimedNote] = deque()
        self.messages: deque[TimedMessage] = deque()
        self.remarks: list[Remark] = []
        self._text = text
        self._dice = Dice()
        self._promised = 0
        self._promises: list[tuple[int, Iterable[TimedNote], Iterable[TimedMessage]]] = []

    def __len__(self) -> int:
        return len(self.notes) + len(self.messages) + self._promised

    def make_room(self, events: int, at: Span) -> None:
        check_events(len(self) + events, at)

    def promise(
        self,
        events: int,
        at: Span,
        notes: Iterable[TimedNote] = (),
        messages: Iterable[TimedMessage] = (),
    ) -> None:
        """Keep room, and a place in the written order, for events that are built later."""
        self.make_room(events, at)
        self._promised += events
        self._promises.append((len(self.messages), notes, messages))

    def insert(self, score: Score, time: Grains, bpm: Fraction, voice: int, at: Span) -> None:
        """Lay a Score down from `time`, with its beats at `bpm`."""
        throw = self._dice.throw(time, voice)

        def notes() -> Iterable[TimedNote]:
            for note in spliced(score, 0, 0, voice, throw)[0]:
                start = time + grains(note.start, bpm)
                times = start, grains(note.duration, bpm), grains(note.length, bpm)
                yield *times, note.pitch, note.velocity, note.channel, note.span, note.condition

        def messages() -> Iterable[TimedMessage]:
            for each in spliced(score, 0, 0, voice, throw)[1] if score.messages else ():
                yield time + grains(each.start, bpm), each.data, each.channel or voice, each.span

        self.promise(events_in(score), at, notes(), messages())
        self.remarks += score.remarks

    def lay_on(self, beat_map: BeatMap, builder: ScoreBuilder, end: Ticks) -> Score:
        """A track for each voice that is used. A note that starts at `end` or later extends it."""
        check_time(end, self.notes[-1][6] if self.notes else self._text)
        self._keep_promises()
        voices = sorted({note[5] for note in self.notes} | {each[2] for each in self.messages})
        track_of = {voice: track for track, voice in enumerate(voices)}
        builder.tracks = {track: Track(f"v{voice}") for voice, track in track_of.items()}
        tick, add_note, written_end = beat_map.quickest_tick(), builder.notes.append, end
        for time, sounding, written, pitch, velocity, voice, span, when in _drained(self.notes):
            start = tick(time)
            length = duration = tick(time + written) - start
            if sounding != written or not length:
                duration = tick(time + sounding) - start or tick(time + MILLISECOND) - start
            track = track_of[voice]
            fields = start, duration, length, pitch, velocity, voice, track, span, when, None
            add_note(tuple.__new__(Note, fields))  # Half the cost of Note(...)
            if start >= written_end:
                end = max(end, start + length)
        for time, data, voice, span in _drained(self.messages):
            start = tick(time)
            builder.messages.append(Message(start, data, track_of[voice], span))
            end = max(end, start)
        for remark in self.remarks:
            builder.remark(remark.span, remark.message, is_warning=remark.is_warning)
        return builder.build(end)

    def _keep_promises(self) -> None:
        written, self.messages, taken = list(self.messages), deque(), 0
        for place, notes, messages in self._promises:
            self.notes += notes
            self.messages += written[taken:place]
            self.messages += messages
            taken = place
        self.messages += written[taken:]


def _drained(events: deque[_Event]) -> Iterator[_Event]:
    """Each is let go as it is taken, so that a long score is never held twice."""
    while events:
        yield events.popleft()
