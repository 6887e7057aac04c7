"""A performance as a Standard MIDI File of format 1."""

import struct
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from math import gcd, lcm
from operator import itemgetter

from livescore.dialects.writing.losses import Losses
from livescore.score import midi_file
from livescore.score.events import Key
from livescore.score.meter import COMMON_TIME
from livescore.score.midi import NOTE_OFF, NOTE_ON
from livescore.score.score import Score
from livescore.score.time import BEAT, Ticks

_USUAL_RESOLUTION = 480
_FINEST_RESOLUTION = 2**15 - 1

# A time, a track and the bytes that went to the port.
Wire = Iterable[tuple[Ticks, int, bytes]]
_Chunk = list[tuple[Ticks, bytes]]


def write(score: Score, wire: Wire, losses: Losses) -> bytes:
    """`wire` is what a port gets when `score` is played once, in order."""
    losses.add_from(score, "clefs", "marks", "grace notes", "requests for MIDI clock")
    losses.add_from(score, "tempo glides", "notes that ring past the end")
    losses.add("a pitch that overlaps itself", _overlaps(score), "cut short or merged")
    played = _by_track(wire)
    slowest = min(step.bpm for step in score.tempo_map.steps())
    stretch = next(2**power for power in range(8) if slowest * 2**power >= midi_file.SLOWEST_BPM)
    losses.add(
        "a tempo under 3.6", stretch > 1, f"met by making every note {stretch} times as long"
    )
    chunks = [list(_conductor(score, stretch))]
    chunks += [[*_heading(score, track), *played[track]] for track in sorted(played)]
    times = {time * stretch for chunk in chunks for time, _ in chunk}
    resolution = _resolution(times | {score.end * stretch})
    header = midi_file.file_header(len(chunks), resolution)
    return header + b"".join(_encoded(chunk, score.end, resolution * stretch) for chunk in chunks)


def _overlaps(score: Score) -> int:
    ends: dict[tuple[int, float], Ticks] = {}
    count = 0
    for note in score.notes:
        end = ends.get((note.channel, note.pitch), 0)
        count += note.start < end
        ends[note.channel, note.pitch] = max(end, note.start + note.duration)
    return count


def _by_track(wire: Wire) -> dict[int, _Chunk]:
    """Each note-off joins its note-on, even where tracks share a key of one channel."""
    tracks: dict[int, _Chunk] = defaultdict(list)
    struck: dict[tuple[int, int], int] = {}
    released: dict[tuple[int, int], tuple[Ticks, int]] = {}
    for time, track, data in wire:
        if data[0] & 0xF0 in (NOTE_ON, NOTE_OFF):
            key = data[0] & 0x0F, data[1]
            if data[0] & 0xF0 == NOTE_ON and data[2]:
                # Tracks are merged in order, so a later track's note-off would silence this.
                track = struck[key] = max((time, track), released.get(key, (0, 0)))[1]
            else:
                track = struck.pop(key, track)
                released[key] = time, track
        tracks[track].append((time, midi_file.message_event(data)))
    return tracks


def _conductor(score: Score, stretch: int) -> Iterator[tuple[Ticks, bytes]]:
    if score.title:
        yield 0, midi_file.text_event(midi_file.NAME, score.title)
    for step in score.tempo_map.steps():
        yield step.start, midi_file.tempo_event(float(step.bpm * stretch))
    for meter in score.meters or (COMMON_TIME,) * score.always_metered:
        yield meter.start, midi_file.meter_event(meter)
    yield from (_key(key) for key in score.keys if key.track is None)


def _heading(score: Score, number: int) -> Iterator[tuple[Ticks, bytes]]:
    track = score.tracks[number]
    yield 0, midi_file.text_event(midi_file.NAME, track.name or f"track {number}")
    if track.port:
        yield 0, midi_file.text_event(midi_file.DEVICE, track.port)
    yield from (_key(key) for key in score.keys if key.track == number)


def _key(key: Key) -> tuple[Ticks, bytes]:
    return key.start, midi_file.meta_event(
        midi_file.KEY, struct.pack("b?", key.sharps, key.is_minor)
    )


def _resolution(times: Iterable[Ticks]) -> int:
    """Pulses a beat: the fewest that hit every time, else a great many that hit the most."""
    divisions = Counter(BEAT // gcd(time, BEAT) for time in times)
    needed = lcm(*divisions)
    for resolution in (lcm(needed, _USUAL_RESOLUTION), needed):
        if resolution <= _FINEST_RESOLUTION:
            return resolution
    multiples = range(0, _FINEST_RESOLUTION, _USUAL_RESOLUTION)
    return max(
        multiples[len(multiples) // 2 :],
        key=lambda pulses: (sum(n for d, n in divisions.items() if pulses % d == 0), pulses),
    )


def _encoded(chunk: Sequence[tuple[Ticks, bytes]], end: Ticks, pulses_per_beat: int) -> bytes:
    events = sorted(chunk, key=itemgetter(0))
    events.append((max(end, events[-1][0]), midi_file.END_OF_TRACK))
    body = bytearray()
    now = 0
    for time, event in events:
        pulse = (time * pulses_per_beat + BEAT // 2) // BEAT
        while pulse - now > midi_file.LONGEST_WAIT:
            body += midi_file.variable_length(midi_file.LONGEST_WAIT)
            body += midi_file.text_event(midi_file.TEXT, "")
            now += midi_file.LONGEST_WAIT
        body += midi_file.variable_length(pulse - now) + event
        now = pulse
    return midi_file.track_header(len(body)) + body
