"""Pitches, keys and chords, and their names."""

SEMITONE_OF_LETTER = {"c": 0, "d": 2, "e": 4, "f": 5, "g": 7, "a": 9, "b": 11}
MAJOR_SCALE = tuple(SEMITONE_OF_LETTER.values())
# The order in which a key signature gains its sharps.
FIFTHS = "fcgdaeb"

_PITCH_NAMES = ("C", "C#", "D", "Eb", "E", "F", "F#", "G", "Ab", "A", "Bb", "B")

_CHORD_SPELLINGS = {
    "maj major M": (0, 4, 7),
    "m min minor": (0, 3, 7),
    "5 five power": (0, 7),
    "6 six maj6 M6": (0, 4, 7, 9),
    "m6 min6 minor6": (0, 3, 7, 9),
    "7 dom7": (0, 4, 7, 10),
    "maj7 major7 M7": (0, 4, 7, 11),
    "m7 min7 minor7": (0, 3, 7, 10),
    "mmaj7 mM7 minmaj7": (0, 3, 7, 11),
    "m7b5 m7f5 min7b5 min7flat5 halfdim": (0, 3, 6, 10),
    "dim diminished": (0, 3, 6),
    "dim7 diminished7": (0, 3, 6, 9),
    "aug augmented plus": (0, 4, 8),
    "sus2": (0, 2, 7),
    "sus4 sus": (0, 5, 7),
    "7sus2": (0, 2, 7, 10),
    "7sus4": (0, 5, 7, 10),
    "add9": (0, 4, 7, 14),
    "madd9": (0, 3, 7, 14),
    "9 dom9 nine": (0, 4, 7, 10, 14),
    "maj9 major9 M9": (0, 4, 7, 11, 14),
    "m9 min9 minor9": (0, 3, 7, 10, 14),
    "11 dom11 eleven": (0, 4, 7, 10, 14, 17),
    "maj11 major11 M11": (0, 4, 7, 11, 14, 17),
    "m11 min11 minor11": (0, 3, 7, 10, 14, 17),
    "13 dom13 thirteen": (0, 4, 7, 10, 14, 17, 21),
    "m13 min13 minor13": (0, 3, 7, 10, 14, 17, 21),
}
# Semitones above the root. Case matters: M7 is major and m7 minor.
CHORDS = {name: steps for names, steps in _CHORD_SPELLINGS.items() for name in names.split()}


def pitch_name(pitch: float) -> str:
    """Middle C is C4."""
    octave, step = divmod(round(pitch), 12)
    return f"{_PITCH_NAMES[step]}{octave - 1}"


def nearest_pitch(step: int, previous: int) -> int:
    """The pitch `step` semitones above some C that is nearest to `previous`. A tritone falls."""
    return previous + (step - previous + 6) % 12 - 6


def sharps_in_key(letter: str, alteration: int, is_minor: bool) -> int:
    """For the key on `letter` raised by `alteration` semitones. Flats are negative."""
    return FIFTHS.index(letter.lower()) - (4 if is_minor else 1) + 7 * alteration
