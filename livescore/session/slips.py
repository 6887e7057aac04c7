"""Text that plays, but most likely not as it was meant to."""

import re
from collections.abc import Iterator
from itertools import pairwise

from livescore.dialects.ahs.tokens import TOKEN
from livescore.score.errors import Remark
from livescore.score.events import Note
from livescore.score.score import Score
from livescore.score.source import Span

_LONGEST_LOOKED_AT = 5000
_NOTES_COMPARED = 16
_MUSIC_FOR_A_NAME = re.compile(r"[a-grz](?:1|2|4|8|16|32|64)|o[0-9]|T[0-9]+")


def typing_slips(dialect: str, text: Span) -> Iterator[Remark]:
    """Habits from other languages, which AHS reads as something else."""
    if dialect != "ahs" or text.end - text.start > _LONGEST_LOOKED_AT:
        return
    found = TOKEN.finditer(text.source.text, text.start, text.end)
    tokens = [(str(each.lastgroup), Span(text.source, *each.span())) for each in found]
    yield from list(_flats(tokens))[:1]
    yield from list(_chords(tokens))[:1]


def name_slips(dialect: str, name: Span) -> Iterator[Remark]:
    if dialect == "ahs" and _MUSIC_FOR_A_NAME.fullmatch(name.text):
        advice = f"if it is music, :undo and write :loop NAME {name.text} ..."
        yield Remark(name, f"{name.text} is this loop's name; {advice}")


def unheard_conditions(score: Score, *, plays_once: bool = False) -> Iterator[Remark]:
    for note in _written_notes(score):
        if condition := note.condition:
            if not condition.chance:
                yield Remark(note.span, "this never plays: its conditions cannot all hold")
                return
            if plays_once and condition.turn and not score.tracks[note.track].cycle:
                waits = f"this waits for pass {condition.turn + 1}, and a line has one"
                yield Remark(note.span, f"{waits}; put it in a :loop")
                return


def channels_of(score: Score) -> list[int]:
    return sorted({note.channel for note in _written_notes(score)})


def moved_tracks(old: Score, new: Score) -> Iterator[str]:
    """Those whose channel has changed with their place among the tracks."""
    if [track.name for track in old.tracks] == [track.name for track in new.tracks]:
        return
    before = _placings(old)
    for identity, (number, channel) in _placings(new).items():
        old_number, old_channel = before.get(identity, (number, channel))
        if old_number != number and old_channel != channel:
            name = new.tracks[number].name or f"track {number}"
            yield f"{name} from channel {old_channel} to {channel}"


def _written_notes(score: Score) -> Iterator[Note]:
    """With those that lie under transforms."""
    yield from score.notes
    for track in score.tracks:
        if track.pattern and track.pattern.material:
            yield from track.pattern.material.notes


def _placings(score: Score) -> dict[object, tuple[int, int]]:
    """Each track's number and first channel, by its name or else by how it begins."""
    openings: dict[int, list[tuple[int, float]]] = {}
    channels: dict[int, int] = {}
    for note in _written_notes(score):
        channels.setdefault(note.track, note.channel)
        if len(opening := openings.setdefault(note.track, [])) < _NOTES_COMPARED:
            opening.append((note.start, note.pitch))
    return {
        score.tracks[number].name or tuple(opening): (number, channels[number])
        for number, opening in sorted(openings.items(), reverse=True)
    }


def _flats(tokens: list[tuple[str, Span]]) -> Iterator[Remark]:
    notes = [at for kind, at in tokens if kind == "note"]
    starts, ends = {at.start for at in notes}, {at.end for at in notes}
    for letter, flat in pairwise(notes):
        is_a_pair = letter.end == flat.start and letter.start not in ends and flat.end not in starts
        if is_a_pair and len(letter.text) == 1 and re.match("b(?![#&])", flat.text):
            both, meant = letter._replace(end=flat.end), f"{letter.text}&{flat.text[1:]}"
            yield Remark(both, f"{both.text} is two notes; a flat is written {meant}")


def _chords(tokens: list[tuple[str, Span]]) -> Iterator[Remark]:
    opening: Span | None = None
    notes: list[str] = []
    for kind, at in tokens:
        if kind == "group":
            opening, notes = at, []
        elif kind == "note":
            notes.append(at.text)
        elif kind == "group_end" and opening and len(notes) > 1:
            advice = f"a chord is written <{';'.join(notes)}>"
            yield Remark(opening._replace(end=at.end), f"these play one after another; {advice}")
        if kind not in ("group", "note"):
            opening = None
