"""A pattern's bars as short text, to be compared with what the manual says."""

from fractions import Fraction

from livescore.score.passes import unrolled
from livescore.score.time import WHOLE_NOTE
from tests.support.scores import read


def played(text, bars=1, *, dialect="mini", seed=0, **context):
    return unrolled(read(dialect, text, **context), bars, seed)


def at(event):
    return Fraction(event.start, WHOLE_NOTE)


def notes(text, bars=1, **options):
    """Each as `BAR:PITCH`, in order of time and then of pitch."""
    found = sorted((at(note), note.pitch) for note in played(text, bars, **options).notes)
    return " ".join(f"{time}:{pitch:g}" for time, pitch in found)


def each(field, text, bars=1, **options):
    found = sorted(played(text, bars, **options).notes, key=lambda note: (note.start, note.pitch))
    return [getattr(note, field) for note in found]


def wire(text, bars=1, **options):
    """Each message as `BAR:STATUS,DATA...`, with its status in hexadecimal."""
    return " ".join(
        f"{at(m)}:{','.join([f'{m.data[0]:x}', *map(str, m.data[1:])])}"
        for m in played(text, bars, **options).messages
    )
