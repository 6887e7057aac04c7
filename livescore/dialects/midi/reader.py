"""A Standard MIDI File as a Score."""

import re
from collections import defaultdict, deque
from collections.abc import Iterator
from fractions import Fraction
from operator import itemgetter

from livescore.dialects.builder import ScoreBuilder
from livescore.dialects.context import Context
from livescore.dialects.midi.chunks import damaged, layout_of
from livescore.dialects.midi.events import TrackEvent, TrackReader
from livescore.dialects.midi.timing import DEFAULT_BPM, bpm_of, clock_of
from livescore.files import decoded
from livescore.score.errors import ScoreError
from livescore.score.events import Key, Message, Note, Track
from livescore.score.limits import MAX_BPM, MAX_EVENTS
from livescore.score.midi import NOTE_OFF, NOTE_ON, SYSEX
from livescore.score.midi_file import KEY, METER, NAME, TEMPO
from livescore.score.score import Score
from livescore.score.source import Span, printable
from livescore.score.time import BEAT, Ticks

# A note that ends as it starts is still meant to be heard: drum parts are often written so.
_SHORTEST_NOTE = BEAT // 96
_EVENTS_PER_BREATH = 4096
_LONGEST_NAME = 24
_MOST_SHARPS = 7


def step(state: None, text: Span, context: Context) -> tuple[None, Score]:
    return None, Reader(text, context).score()


class Reader:
    def __init__(self, at: Span, context: Context) -> None:
        self._at = at
        self._context = context
        self._builder = ScoreBuilder(at, DEFAULT_BPM)
        self._layout = layout_of(at.source.data, at)
        self._by_channel = self._layout.format == 0 and len(self._layout.tracks) == 1
        self._events_read = 0
        self._is_in_turn = self._layout.format == 2
        # The chunks that stop early, with what to say of each.
        self._shortfalls: dict[int, str] = {}
        self._chunks: list[list[TrackEvent]] = []
        for chunk in range(len(self._layout.tracks)):
            start = self._chunks[-1][-1].pulse if self._is_in_turn and chunk else 0
            self._chunks.append(list(self._events(chunk, start)))
        self._tempos = sorted(self._stated_tempos(), key=itemgetter(0))
        self._clock = clock_of(self._layout, self._tempos)
        self._names = [_name_in(events) for events in self._chunks]
        # A Score's track for each chunk that plays something, or for each channel of the only one.
        self._tracks: dict[int, int] = {}

    def score(self) -> Score:
        for pulse, bpm in self._tempos:
            self._builder.set_tempo(self._clock(pulse), bpm, self._at)
        self._make_tracks()
        for chunk, events in enumerate(self._chunks):
            self._context.breathe()
            self._play(chunk, events)
        if shortfall := self._layout.shortfall or next(iter(self._shortfalls.values()), ""):
            if not self._builder.notes and not self._builder.messages:
                raise damaged(self._at, f"{shortfall}, and nothing before that plays")
            self._warn(f"{shortfall}, so only what is whole plays; save or copy the file again")
        ends = [self._clock(events[-1].pulse) for events in self._chunks]
        score = self._builder.build(max(ends))
        names_the_piece = self._by_channel or 0 not in self._tracks
        return score._replace(
            keys=tuple(dict.fromkeys(score.keys)), title=self._names[0] if names_the_piece else ""
        )

    def _events(self, chunk: int, start: int) -> Iterator[TrackEvent]:
        tracks = self._layout.tracks
        reader = TrackReader(self._at, tracks[chunk], self._warn)
        for event in reader.events(start):
            yield event
            self._events_read += 1
            if not self._events_read % _EVENTS_PER_BREATH:
                self._context.breathe()
                # A note is two events here.
                if self._events_read > 2 * MAX_EVENTS:
                    raise ScoreError(self._at, f"more than {MAX_EVENTS:,} events; split the file")
        is_last = chunk == len(tracks) - 1
        if reader.ends_inside_an_event or (is_last and self._layout.ends_inside_a_track):
            self._shortfalls[chunk] = f"track {chunk + 1} ends inside an event"

    def _stated_tempos(self) -> Iterator[tuple[int, Fraction]]:
        for events in self._chunks:
            for pulse, data, meta in events:
                if meta != TEMPO:
                    continue
                microseconds = int.from_bytes(data[:3])
                if len(data) < 3:
                    self._leave_out("tempo", data)
                elif microseconds and (bpm := bpm_of(microseconds)) <= MAX_BPM:
                    yield pulse, bpm
                else:
                    self._warn(f"a tempo of {microseconds} microseconds a beat is left out")

    def _make_tracks(self) -> None:
        if self._by_channel:
            channels = {_channel_index(data) for _, data, meta in self._chunks[0] if meta is None}
            names = {n: f"ch{n + 1}" for n in range(16) if n in channels}
        else:
            names = {
                chunk: _short(self._names[chunk]) or f"t{chunk + 1}"
                for chunk, events in enumerate(self._chunks)
                if any(event.meta is None for event in events)
            }
        taken: set[str] = set()
        for track, (key, name) in enumerate(names.items()):
            while name in taken:
                name += f"-{key + 1}"
            taken.add(name)
            self._tracks[key] = track
            self._builder.tracks[track] = Track(name)

    def _play(self, chunk: int, events: list[TrackEvent]) -> None:
        notes = self._builder.notes
        # Where each sounding note stands in `notes`. Of two on one key, the first ends first.
        held: dict[tuple[int, int], deque[int]] = defaultdict(deque)
        time = 0
        for pulse, data, meta in events:
            time = self._clock(pulse)
            if meta is not None:
                self._notate(chunk, time, meta, data)
                continue
            kind, channel = data[0] & 0xF0, (data[0] & 0x0F) + 1
            if kind == NOTE_ON and data[2]:
                held[channel, data[1]].append(len(notes))
                track = self._track(chunk, data)
                notes.append(Note(time, 0, 0, data[1], data[2], channel, track, self._at))
            elif kind in (NOTE_ON, NOTE_OFF):
                if sounding := held[channel, data[1]]:
                    self._release(sounding.popleft(), time)
            else:
                track = self._track(chunk, data)
                self._builder.messages.append(Message(time, data, track, self._at))
        for index in sorted((index for key in held.values() for index in key), reverse=True):
            if chunk in self._shortfalls:
                del notes[index]
            else:
                self._warn("notes with no note-off last to the end of their track")
                self._release(index, time)

    def _release(self, index: int, time: Ticks) -> None:
        note = self._builder.notes[index]
        length = time - note.start or _SHORTEST_NOTE
        self._builder.notes[index] = Note(note.start, length, length, *note[3:])

    def _notate(self, chunk: int, time: Ticks, meta: int, data: bytes) -> None:
        if meta == METER:
            self._set_meter(time, data)
        elif meta == KEY:
            sharps = int.from_bytes(data[:1], signed=True)
            if len(data) < 2 or abs(sharps) > _MOST_SHARPS or data[1] > 1:
                self._leave_out("key signature", data)
                return
            # The first track speaks for all; another may have a transposing instrument's key.
            track = self._tracks.get(chunk) if chunk and not self._is_in_turn else None
            self._builder.keys.append(Key(time, sharps, bool(data[1]), track))

    def _set_meter(self, time: Ticks, data: bytes) -> None:
        if len(data) < 2:
            self._leave_out("time signature", data)
            return
        beats, unit = data[0], 2 ** data[1]
        try:
            self._builder.set_meter(time, beats, unit, self._at)
        except ScoreError:
            self._warn(f"a time signature of {beats}/{unit} is left out")

    def _track(self, chunk: int, message: bytes) -> int:
        """In a file split by channel, what has no channel goes with the first."""
        return self._tracks.get(_channel_index(message) if self._by_channel else chunk, 0)

    def _leave_out(self, what: str, data: bytes) -> None:
        self._warn(f"a {what} of bytes [{data[:8].hex(' ')}] is left out")

    def _warn(self, message: str) -> None:
        self._builder.remark(self._at, message)


def _channel_index(message: bytes) -> int:
    return message[0] & 0x0F if message[0] < SYSEX else -1


def _name_in(events: list[TrackEvent]) -> str:
    name = next((event.data for event in events if event.meta == NAME), b"")
    return printable(decoded(name.partition(b"\0")[0])).strip()


def _short(name: str) -> str:
    """A name that can be typed after `:mute`."""
    return "-".join(re.findall(r"\w+", name.lower()))[:_LONGEST_NAME].rstrip("-")
