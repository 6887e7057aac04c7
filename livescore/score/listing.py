"""A Score as plain records, for `livescore events`."""

from collections.abc import Iterator
from heapq import merge
from operator import itemgetter

from livescore.score.events import Message, Note
from livescore.score.midi import AFTERTOUCH, BEND, CONTROL, PROGRAM
from livescore.score.score import Score
from livescore.score.tempo import Tempo, TempoMap
from livescore.score.time import BEAT, Ticks

Record = dict[str, object]


def records(score: Score) -> Iterator[Record]:
    """In order of time, and at one time tempo first and notes last."""
    tempo_map = score.tempo_map
    tempos = score.tempos if score.stated_bpm else (Tempo(0, score.default_bpm), *score.tempos)
    return merge(
        (_record("tempo", t.start, tempo_map, bpm=float(t.bpm)) for t in tempos),
        (_message(message, tempo_map) for message in score.messages),
        (_note(note, tempo_map) for note in score.notes),
        key=itemgetter("time"),
    )


def _record(kind: str, time: Ticks, tempo_map: TempoMap, **fields: object) -> Record:
    seconds = round(tempo_map.seconds(time), 9)
    return {"type": kind, "time": seconds, "beat": round(time / BEAT, 9), **fields}


def _note(note: Note, tempo_map: TempoMap) -> Record:
    seconds = tempo_map.seconds(note.start + note.duration) - tempo_map.seconds(note.start)
    record = _record(
        "note",
        note.start,
        tempo_map,
        dur=round(seconds, 9),
        beats=round(note.length / BEAT, 9),
        pitch=round(note.pitch, 6) if note.pitch % 1 else int(note.pitch),
        velocity=note.velocity,
        channel=note.channel,
        track=note.track,
    )
    if written := note.written:
        record["type"] = "ornament" if written.is_ornament else "note"
        record["beat"] = round(written.start / BEAT, 9)
        record.update(part=written.part, voices=written.voices, marks=written.marks)
        if written.grace is not None:
            record["grace"] = written.grace
    return record


def _message(message: Message, tempo_map: TempoMap) -> Record:
    def on_channel(kind: str, **fields: int) -> Record:
        return _record(kind, message.start, tempo_map, channel=message.channel, **fields)

    data = message.data
    if message.kind == CONTROL:
        return on_channel("control", control=data[1], value=data[2])
    if message.kind == PROGRAM:
        return on_channel("program", program=data[1])
    if message.kind == BEND:
        return on_channel("bend", value=data[1] | data[2] << 7)
    if message.kind == AFTERTOUCH:
        return on_channel("aftertouch", value=data[1])
    return _record("raw", message.start, tempo_map, bytes=list(data))
