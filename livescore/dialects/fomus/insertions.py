"""Blocks, and files of other dialects, laid in at the sticky time."""

from typing import NamedTuple

from livescore.dialects.fomus.ensemble import Ensemble
from livescore.dialects.fomus.pen import Pen, checked_pitch
from livescore.dialects.fomus.scanner import MistakeError
from livescore.score.midi import DRUM_CHANNEL
from livescore.score.score import Score
from livescore.score.source import Span
from livescore.score.time import Ticks


class Insertion(NamedTuple):
    score: Score
    start: Ticks
    part: str
    channel: int
    span: Span


def insertion_of(score: Score, pen: Pen, ensemble: Ensemble, at: Span) -> Insertion:
    """It counts as an event, so that `time +` moves on by its length."""
    if (stretch := pen.effect.stretched("time", 1)) != 1:
        if not stretch:
            raise MistakeError("time *0 leaves no room for this; take it out of that region")
        score = score.retimed(lambda time: round(time * stretch))
    if semitones := pen.transposition():
        notes = (
            note._replace(pitch=min(checked_pitch(note.pitch + semitones), 127))
            if note.channel != DRUM_CHANNEL
            else note
            for note in score.notes
        )
        score = score._replace(notes=tuple(notes))
    route = pen.routes(pen.effect.voiced(pen.voices))[0]
    pen.step, pen.grace = score.end, None
    pen.drop_draft()
    channel = ensemble.channel(route.part, route.voice)
    return Insertion(score, round(pen.time), route.part, channel, at)
