"""Which name a pitch takes: F sharp in D major, G flat in D flat major."""

from bisect import bisect_right
from collections import Counter
from functools import cache
from typing import NamedTuple

from livescore.score.events import Key, Note
from livescore.score.midi import DRUM_CHANNEL
from livescore.score.pitch import FIFTHS
from livescore.score.score import Score
from livescore.score.time import Ticks

_SIGNATURES_BY_PLAINNESS = sorted(range(-6, 7), key=abs)


class Name(NamedTuple):
    """Middle C is in octave 4. `sharps` is -1 for a flat."""

    letter: str
    sharps: int
    octave: int

    def spelt(self, sharp: str, flat: str) -> str:
        """Without its octave."""
        return self.letter + sharp * self.sharps + flat * -self.sharps


class Speller:
    """Follows the Score's key signatures, or else the one that fits most of its notes."""

    def __init__(self, score: Score) -> None:
        self._keys = [_likeliest_key(score), *score.keys]
        self._starts = [key.start for key in self._keys]

    def name(self, note: Note) -> Name:
        return _name(semitone(note.pitch), self._centre(note.start))

    def _centre(self, time: Ticks) -> int:
        key = self._keys[bisect_right(self._starts, time) - 1]
        # A minor key leans sharp, for its leading note.
        return key.sharps + key.is_minor


def semitone(pitch: float) -> int:
    return min(int(pitch + 0.5), 127)


def tonic(key: Key) -> Name:
    return _on_line_of_fifths(key.sharps + 3 * key.is_minor, 4)


@cache
def _name(pitch: int, centre: int) -> Name:
    lowest = centre - 4
    fifths = lowest + (pitch * 7 - lowest) % 12
    # Only black keys take an accidental: E sharp and C flat trip up readers and octave rules.
    while not -6 <= fifths <= 10:
        fifths += 12 if fifths < 0 else -12
    return _on_line_of_fifths(fifths, pitch // 12 - 1)


def _on_line_of_fifths(fifths_above_c: int, octave: int) -> Name:
    sharps, index = divmod(fifths_above_c + 1, 7)
    return Name(FIFTHS[index], sharps, octave)


def _likeliest_key(score: Score) -> Key:
    pitches = (note.pitch for note in score.notes if note.channel != DRUM_CHANNEL)
    counts = Counter(semitone(pitch) % 12 for pitch in pitches)
    sharps = max(
        _SIGNATURES_BY_PLAINNESS,
        key=lambda sharps: sum(counts[fifths * 7 % 12] for fifths in range(sharps - 1, sharps + 6)),
    )
    return Key(0, sharps, is_minor=counts[(sharps + 3) * 7 % 12] > counts[sharps * 7 % 12])
