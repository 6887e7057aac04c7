"""Pitches and their names."""

_PITCH_NAMES = ("C", "C#", "D", "Eb", "E", "F", "F#", "G", "Ab", "A", "Bb", "B")


def pitch_name(pitch: float) -> str:
    """Middle C is C4."""
    octave, step = divmod(round(pitch), 12)
    return f"{_PITCH_NAMES[step]}{octave - 1}"
