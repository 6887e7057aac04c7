"""The last phrase played on a keyboard, as a quantised Score."""

from collections.abc import Iterable
from fractions import Fraction
from typing import NamedTuple

from livescore.player.protocol import Heard
from livescore.score.events import Note
from livescore.score.grid import quantised
from livescore.score.midi import NOTE_OFF, NOTE_ON
from livescore.score.score import Score
from livescore.score.source import Span
from livescore.score.time import BEAT, round_up

# A phrase begins after a silence of this many beats.
_BEATS_BETWEEN_PHRASES = 3


class _KeyStroke(NamedTuple):
    down: Heard
    up_ns: int


def last_phrase(heard: Iterable[Heard], bpm: Fraction, grid: int, at: Span) -> Score | None:
    """Played against a running clock it keeps its place in the beat; else it starts on one."""
    ticks_per_ns = float(bpm) * BEAT / 60e9
    strokes = _last_strokes(_strokes(heard), round(_BEATS_BETWEEN_PHRASES * BEAT / ticks_per_ns))
    if not strokes:
        return None
    first = strokes[0].down
    on_clock = all(stroke.down.time is not None for stroke in strokes)
    notes = []
    for down, up_ns in strokes:
        start = (down.time or 0) if on_clock else round((down.at_ns - first.at_ns) * ticks_per_ns)
        length = round((up_ns - down.at_ns) * ticks_per_ns)
        _, key, velocity = down.data
        notes.append(Note(start, length, length, key, velocity, 1, 0, at))
    phrase = quantised(Score(notes=tuple(notes), default_bpm=bpm), grid)
    end = round_up(max(note.start + note.length for note in phrase.notes), BEAT)
    return phrase._replace(start=phrase.notes[0].start // BEAT * BEAT, end=end).from_zero()


def _strokes(heard: Iterable[Heard]) -> list[_KeyStroke]:
    """In order of their start. A key that is still down ends with the last thing heard."""
    strokes: list[_KeyStroke] = []
    held: dict[tuple[int, int], Heard] = {}
    last_ns = 0
    for message in heard:
        kind, last_ns = message.data[0] & 0xF0, message.at_ns
        if kind not in (NOTE_ON, NOTE_OFF):
            continue
        key = (message.data[0] & 0x0F, message.data[1])
        if key in held:
            strokes.append(_KeyStroke(held.pop(key), last_ns))
        if kind == NOTE_ON and message.data[2]:
            held[key] = message
    strokes += (_KeyStroke(down, last_ns) for down in held.values())
    return sorted(strokes, key=lambda stroke: stroke.down.at_ns)


def _last_strokes(strokes: list[_KeyStroke], gap_ns: int) -> list[_KeyStroke]:
    first, silent_from = 0, 0
    for index, stroke in enumerate(strokes):
        if stroke.down.at_ns - silent_from >= gap_ns:
            first = index
        silent_from = max(silent_from, stroke.up_ns)
    return strokes[first:]
