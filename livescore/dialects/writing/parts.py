"""A Score's notes and messages, sorted out by track or by track and channel."""

from typing import NamedTuple

from livescore.score.events import Message, Note
from livescore.score.score import Score


class TrackPart(NamedTuple):
    track: int
    # Of its first note, or else of its first message.
    channel: int
    name: str
    notes: list[Note]
    messages: list[Message]


def parts_by_track(score: Score) -> list[TrackPart]:
    """One for every track, even an empty one."""
    parts = [TrackPart(number, 1, track.name, [], []) for number, track in enumerate(score.tracks)]
    for note in score.notes:
        parts[note.track].notes.append(note)
    for message in score.messages:
        parts[message.track].messages.append(message)
    return [part._replace(channel=_first_channel(part)) for part in parts]


def parts_by_channel(score: Score) -> list[TrackPart]:
    """One for each channel that a track uses. Messages with no channel are left out."""
    messages = [(m.track, m.channel, m) for m in score.messages if m.channel]
    used = {(note.track, note.channel) for note in score.notes}
    used |= {(track, channel) for track, channel, _ in messages}
    parts = {
        (track, channel): TrackPart(track, channel, score.tracks[track].name, [], [])
        for track, channel in sorted(used)
    }
    for note in score.notes:
        parts[note.track, note.channel].notes.append(note)
    for track, channel, message in messages:
        parts[track, channel].messages.append(message)
    return list(parts.values())


def _first_channel(part: TrackPart) -> int:
    if part.notes:
        return part.notes[0].channel
    return next((message.channel for message in part.messages if message.channel), 1)
