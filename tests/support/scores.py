"""Short ways from text to a Score, and from a Score to something to compare."""

from fractions import Fraction

from livescore.dialects import dialect_named
from livescore.dialects.context import Context, Mode
from livescore.dialects.reading import read_score
from livescore.score.errors import ScoreError, UnfinishedError
from livescore.score.source import Source
from livescore.score.time import BEAT


def read(dialect, text, **context):
    return read_score(Source("test", text), Context(**context), dialect)


def error_in(dialect, text, **context):
    try:
        read(dialect, text, **context)
    except ScoreError as error:
        return error
    raise AssertionError(f"{text!r} was accepted")


def read_by_line(dialect_name, text, mode=Mode.FILE):
    """A Score for each line, with unfinished lines joined to the next as the prompt joins them."""
    dialect = dialect_named(dialect_name)
    state, blocks, scores, entry = dialect.initial, {}, [], ""
    for line in text.splitlines(keepends=True):
        entry += line
        context = Context(mode, blocks=blocks)
        try:
            state, score = dialect.step(state, Source("test", entry).span, context)
        except UnfinishedError:
            continue
        blocks, entry = blocks | context.defined, ""
        scores.append(score)
    assert not entry, f"{entry!r} was left unfinished"
    return scores


def pitches(score):
    return [note.pitch for note in score.notes]


def beats(time):
    return Fraction(time, BEAT)


def onsets(score):
    return [beats(note.start) for note in score.notes]


def sounds(*scores):
    """Every note's start, duration, pitch, velocity and channel, in a fixed order."""
    return sorted(
        (beats(note.start), beats(note.duration), note.pitch, note.velocity, note.channel)
        for score in scores
        for note in score.notes
    )
