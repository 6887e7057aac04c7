"""A Standard MIDI File as a Score."""

import re
from collections import defaultdict, deque
from collections.abc import Iterator
from fractions import Fraction
from operator import itemgetter
from typing import Any

from livescore.dialects.builder import ScoreBuilder
from livescore.dialects.context import Context
from livescore.dialects.midi.chunks import layout_of
from livescore.dialects.midi.events import Event, TrackReader
from livescore.dialects.midi.timing import DEFAULT_BPM, bpm_of, clock_of
from livescore.files import decoded
from livescore.score.errors import ScoreError
from livescore.score.events import Key, Message, Note, Track
from livescore.score.limits import MAX_BPM, MAX_EVENTS
from livescore.score.score import Score
from livescore.score.source import Span, printable
from livescore.score.time import BEAT, Ticks

# A note that ends as it starts is still meant to be heard: drum parts are often written so.
_SHORTEST_NOTE = BEAT // 96
_EVENTS_PER_BREATH = 4096
_LONGEST_NAME = 24
_FIFTHS = "FCGDAEB"


class Reader:
    def __init__(self, at: Span, context: Context) -> None:
        self._at = at
        self._context = context
        self._builder = ScoreBuilder(at, DEFAULT_BPM)
        self._layout = layout_of(at.source.data, at)
        self._by_channel = self._layout.format == 0 and len(self._layout.tracks) == 1
        self._events_read = 0
        self._chunks = [list(self._events(track)) for track in self._layout.tracks]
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
        ends = [self._clock(events[-1][0]) for events in self._chunks]
        score = self._builder.build(max(ends))
        names_the_piece = self._by_channel or 0 not in self._tracks
        return score._replace(
            keys=tuple(dict.fromkeys(score.keys)), title=self._names[0] if names_the_piece else ""
        )

    def _events(self, track: range) -> Iterator[Event]:
        for event in TrackReader(self._at, track, self._warn).events():
            yield event
            self._events_read += 1
            if not self._events_read % _EVENTS_PER_BREATH:
                self._context.breathe()
                # A note is two events here.
                if self._events_read > 2 * MAX_EVENTS:
                    raise ScoreError(self._at, f"more than {MAX_EVENTS:,} events; split the file")

    def _stated_tempos(self) -> Iterator[tuple[int, Fraction]]:
        for events in self._chunks:
            for pulse, message in events:
                if message.type != "set_tempo":
                    continue
                if message.tempo and (bpm := bpm_of(message.tempo)) <= MAX_BPM:
                    yield pulse, bpm
                else:
                    self._warn(f"a tempo of {message.tempo} microseconds a beat is left out")

    def _make_tracks(self) -> None:
        if self._by_channel:
            channels = {getattr(message, "channel", None) for _, message in self._chunks[0]}
            names = {n: f"ch{n + 1}" for n in range(16) if n in channels}
        else:
            names = {
                chunk: _short(self._names[chunk]) or f"t{chunk + 1}"
                for chunk, events in enumerate(self._chunks)
                if not all(message.is_meta for _, message in events)
            }
        taken: set[str] = set()
        for track, (key, name) in enumerate(names.items()):
            while name in taken:
                name += f"-{key + 1}"
            taken.add(name)
            self._tracks[key] = track
            self._builder.tracks[track] = Track(name)

    def _play(self, chunk: int, events: list[Event]) -> None:
        notes = self._builder.notes
        # Where each sounding note stands in `notes`. Of two on one key, the first ends first.
        held: dict[tuple[int, int], deque[int]] = defaultdict(deque)
        time = 0
        for pulse, message in events:
            time = self._clock(pulse)
            if message.type == "note_on" and message.velocity:
                held[message.channel, message.note].append(len(notes))
                track, channel = self._track(chunk, message), message.channel + 1
                notes.append(
                    Note(time, 0, 0, message.note, message.velocity, channel, track, self._at)
                )
            elif message.type in ("note_on", "note_off"):
                if sounding := held[message.channel, message.note]:
                    self._release(sounding.popleft(), time)
            elif message.is_meta:
                self._notate(chunk, time, message)
            else:
                track = self._track(chunk, message)
                self._builder.messages.append(Message(time, bytes(message.bin()), track, self._at))
        for sounding in held.values():
            for index in sounding:
                self._warn("notes with no note-off last to the end of their track")
                self._release(index, time)

    def _release(self, index: int, time: Ticks) -> None:
        note = self._builder.notes[index]
        length = time - note.start or _SHORTEST_NOTE
        self._builder.notes[index] = Note(note.start, length, length, *note[3:])

    def _notate(self, chunk: int, time: Ticks, message: Any) -> None:
        if message.type == "time_signature":
            try:
                self._builder.set_meter(time, message.numerator, message.denominator, self._at)
            except ScoreError:
                meter = f"{message.numerator}/{message.denominator}"
                self._warn(f"a time signature of {meter} is left out")
        elif message.type == "key_signature":
            # The first track speaks for all; another may have a transposing instrument's key.
            track = self._tracks.get(chunk) if chunk else None
            self._builder.keys.append(Key(time, *_signature(message.key), track))

    def _track(self, chunk: int, message: Any) -> int:
        """In a file split by channel, what has no channel goes with the first."""
        return self._tracks.get(getattr(message, "channel", -1) if self._by_channel else chunk, 0)

    def _warn(self, message: str) -> None:
        self._builder.remark(self._at, message)


def _name_in(events: list[Event]) -> str:
    name = next((message.name for _, message in events if message.type == "track_name"), "")
    # mido takes all text for Latin-1, but today's programs write UTF-8.
    return printable(decoded(name.encode("latin-1").partition(b"\0")[0])).strip()


def _short(name: str) -> str:
    """A name that can be typed after `:mute`."""
    return "-".join(re.findall(r"\w+", name.lower()))[:_LONGEST_NAME].rstrip("-")


def _signature(key: str) -> tuple[int, bool]:
    """The sharps of a key as mido names it, and whether it is minor."""
    is_minor = key.endswith("m")
    sharps = _FIFTHS.index(key[0]) - (4 if is_minor else 1) + 7 * (key.count("#") - key.count("b"))
    return sharps, is_minor
