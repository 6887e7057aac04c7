"""Where a note stands on the staff: its letter and accidental, or a drum's line and head."""

from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

from livescore.score.events import Key
from livescore.score.pitch import FIFTHS, MAJOR_SCALE, SEMITONE_OF_LETTER

# A signature has to save this many accidentals for each of its own.
_PRICE_OF_A_SIGN = 1.5

_DRUM_PLACES = {
    ("F4", "normal"): (35, 36),
    ("C5", "normal"): (38, 40),
    ("C5", "x"): (37,),
    ("D5", "x"): (39,),
    ("G4", "normal"): (41,),
    ("A4", "normal"): (43,),
    ("B4", "normal"): (45,),
    ("D5", "normal"): (47,),
    ("E5", "normal"): (48,),
    ("F5", "normal"): (50,),
    ("G5", "x"): (42,),
    ("G5", "circle-x"): (46,),
    ("D4", "x"): (44,),
    ("F5", "x"): (51, 59),
    ("F5", "diamond"): (53,),
    ("A5", "x"): (49, 57),
    ("B5", "x"): (52, 55),
    ("E5", "x"): (56,),
    ("B4", "x"): (54,),
}
_PLACE_OF_DRUM = {key: place for place, keys in _DRUM_PLACES.items() for key in keys}
_OTHER_PLACES = [
    (line, head)
    for head in ("diamond", "slash")
    for line in ("E4", "F4", "G4", "A4", "B4", "C5", "D5", "E5", "G5", "A5")
]


class Spelling(NamedTuple):
    """Middle C is in octave 4. `alter` is in semitones, by halves."""

    letter: str
    alter: float
    octave: int


def quarter_tone(pitch: float) -> float:
    return round(pitch * 2) / 2


def spelt(pitch: float, key: Key, following: float | None = None) -> Spelling:
    """As the key has it. Outside the key, sharp on the way up a semitone and flat going down."""
    pitch = quarter_tone(pitch)
    if pitch % 1:
        semitone = int(pitch)
        is_above_natural = semitone % 12 in MAJOR_SCALE
        natural = semitone if is_above_natural else semitone + 1
        return _on_letter(FIFTHS[(natural * 7 + 1) % 12], pitch)
    # Places on the line of fifths, where C is 0 and the key's scale is sharps - 1 to sharps + 5.
    lowest = key.sharps - (2 if key.is_minor else 3)
    place = lowest + (int(pitch) * 7 - lowest) % 12
    if not -1 <= place - key.sharps <= 5:
        is_leading_note = key.is_minor and place == key.sharps + 8
        if following == pitch + 1 and place < -1:
            place += 12
        elif following == pitch - 1 and place > 6 and not is_leading_note:
            place -= 12
        if place > (12 if is_leading_note else 10) or place < -6:
            place += 12 if place < 0 else -12
    return _on_letter(FIFTHS[(place + 1) % 7], pitch)


def alter_in_key(letter: str, key: Key) -> int:
    return (key.sharps + 6 - FIFTHS.index(letter.lower())) // 7


def fitting_key(pitches: Iterable[float]) -> Key:
    """The signature that leaves the fewest accidentals to be written."""
    counts = Counter(int(pitch) * 7 % 12 for pitch in pitches if pitch % 1 == 0)

    def saving(sharps: int) -> float:
        in_scale = sum(counts[place % 12] for place in range(sharps - 1, sharps + 6))
        return in_scale - max(_PRICE_OF_A_SIGN, counts.total() / 100) * abs(sharps)

    return Key(0, max(range(-6, 7), key=saving))


def drum_place(key: int) -> tuple[str, str]:
    """A line or space, named as in the treble clef, and a note head."""
    return _PLACE_OF_DRUM.get(key) or _OTHER_PLACES[key % len(_OTHER_PLACES)]


def _on_letter(letter: str, pitch: float) -> Spelling:
    octaves = round((pitch - SEMITONE_OF_LETTER[letter]) / 12)
    return Spelling(letter.upper(), pitch - 12 * octaves - SEMITONE_OF_LETTER[letter], octaves - 1)
