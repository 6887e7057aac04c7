"""The melodic sounds: one for each General MIDI family, and a few members that stand apart.

Most are a dark layer that lasts under a bright one that dies away, as a filter would close.
"""

from math import inf
from typing import NamedTuple


class Layer(NamedTuple):
    """One oscillator of a sound. `attack`, `decay` and `delay` are in seconds."""

    wave: str
    level: float
    # The time to fall to 1/e of the way to `sustain`, at middle C.
    decay: float = inf
    sustain: float = 0.0
    attack: float = 0.003
    # Of the note's frequency.
    ratio: float = 1.0
    # How much more it answers to velocity than the note does, and thins out in the treble.
    brightness: float = 0.0
    pan: float = 0.0
    # It starts sharp by this many times its frequency, and drops as a drum skin does.
    sweep: float = 0.0
    delay: float = 0.0


class Patch(NamedTuple):
    layers: tuple[Layer, ...]
    release_seconds: float
    vibrato_semitones: float = 0.0


def _patch(*layers: Layer, release: float, vibrato: float = 0.0) -> Patch:
    return Patch(layers, release, vibrato)


def _chorus(layer: Layer, cents: float) -> tuple[Layer, Layer]:
    """Two of a layer, tuned apart and set left and right."""
    ratio = 2 ** (cents / 1200)
    return (
        layer._replace(ratio=layer.ratio / ratio, pan=-0.6),
        layer._replace(ratio=layer.ratio * ratio, pan=0.6),
    )


FAMILIES = {
    "piano": _patch(
        Layer("round", 0.75, decay=1.7),
        Layer("hammered", 0.5, decay=0.7, ratio=1.0006, brightness=0.5, pan=0.2),
        Layer("wiry", 0.3, decay=0.16, ratio=0.9994, brightness=1.3, pan=-0.2),
        release=0.07,
    ),
    "chromatic percussion": _patch(
        Layer("sine", 1.1, decay=1.1, attack=0.002),
        Layer("sine", 0.45, decay=0.3, attack=0.002, ratio=4, brightness=0.6, pan=0.2),
        Layer("sine", 0.14, decay=0.06, attack=0.002, ratio=10, brightness=1, pan=-0.2),
        release=0.25,
    ),
    "organ": _patch(
        Layer("drawbars", 0.68, attack=0.006),
        Layer("glassy", 0.16, attack=0.006, ratio=1.003, pan=0.5),
        Layer("sine", 0.3, decay=0.12, ratio=3, pan=-0.3),
        release=0.025,
    ),
    "guitar": _patch(
        Layer("warm", 0.75, decay=0.9),
        Layer("plucked", 0.7, decay=0.2, attack=0.002, brightness=0.8),
        Layer("thud", 0.15, decay=0.015, attack=0.002),
        release=0.06,
    ),
    "bass": _patch(
        Layer("round", 0.6, decay=0.7, sustain=0.25, attack=0.005),
        # A laptop plays little below 200 Hz, so these harmonics have to carry the line.
        Layer("hammered", 0.75, decay=0.35, attack=0.005, brightness=0.3),
        Layer("wiry", 0.35, decay=0.06, attack=0.004, brightness=1),
        release=0.03,
    ),
    "strings": _patch(
        Layer("warm", 0.3, attack=0.04),
        Layer("bowed", 0.5, attack=0.09, brightness=0.5),
        release=0.09,
        vibrato=0.11,
    ),
    "ensemble": _patch(
        Layer("warm", 0.55, attack=0.09),
        *_chorus(Layer("mellow saw", 0.3, attack=0.16, brightness=0.3), cents=8),
        release=0.2,
        vibrato=0.04,
    ),
    "brass": _patch(
        Layer("warm", 0.45, attack=0.018),
        Layer("brassy", 0.75, decay=0.25, sustain=0.6, attack=0.055, brightness=1),
        release=0.045,
        vibrato=0.03,
    ),
    "reed": _patch(
        Layer("hollow", 0.45, attack=0.02),
        Layer("nasal", 0.42, decay=0.3, sustain=0.8, attack=0.035, brightness=0.6),
        release=0.04,
        vibrato=0.06,
    ),
    "pipe": _patch(
        Layer("sine", 0.4, attack=0.04),
        Layer("round", 0.36, attack=0.07, brightness=0.4),
        Layer("slap", 0.07, decay=0.06, sustain=0.12, attack=0.015),
        release=0.055,
        vibrato=0.09,
    ),
    "synth lead": _patch(
        Layer("square", 0.55, decay=0.3, sustain=0.8, attack=0.004),
        *_chorus(Layer("saw", 0.24, decay=0.18, sustain=0.4, brightness=0.7), cents=6),
        release=0.05,
    ),
    "synth pad": _patch(
        Layer("round", 0.5, attack=0.18),
        *_chorus(Layer("warm", 0.36, attack=0.4, brightness=0.2), cents=7),
        release=0.4,
    ),
    "synth effects": _patch(
        Layer("sine", 0.7, decay=1.5, sustain=0.5, attack=0.01),
        *_chorus(Layer("glassy", 0.36, 0.8, 0.3, attack=0.12, ratio=2, brightness=0.4), cents=11),
        release=0.45,
    ),
    "ethnic": _patch(
        Layer("hollow", 0.65, decay=0.5),
        Layer("wiry", 0.8, decay=0.3, attack=0.002, ratio=1.001, brightness=0.7, sweep=0.015),
        release=0.12,
    ),
    "percussive": _patch(
        Layer("sine", 1.3, decay=0.3, attack=0.002, sweep=0.04),
        Layer("sine", 0.65, decay=0.18, ratio=2.01, brightness=0.4, pan=0.2),
        Layer("sine", 0.4, decay=0.07, attack=0.002, ratio=2.76, brightness=1, pan=-0.2),
        release=0.16,
    ),
    "sound effects": _patch(
        Layer("sine", 0.45, attack=0.05, sweep=1),
        Layer("wind", 0.45, attack=0.2, pan=-0.5),
        Layer("rattle", 0.18, attack=0.45, brightness=0.5, pan=0.5),
        release=0.3,
        vibrato=0.3,
    ),
}

_ELECTRIC_PIANO = _patch(
    Layer("sine", 0.85, decay=1.6, pan=-0.15),
    Layer("warm", 0.42, decay=0.55, ratio=1.001, brightness=1, pan=0.25),
    Layer("sine", 0.1, decay=0.07, attack=0.002, ratio=7, brightness=1),
    release=0.06,
)
_HARPSICHORD = _patch(
    Layer("wiry", 0.9, decay=0.6, attack=0.002),
    Layer("plucked", 0.35, decay=0.35, attack=0.002, ratio=2.001, brightness=0.2),
    release=0.04,
)
_MARIMBA = _patch(
    Layer("sine", 1.5, decay=0.25, attack=0.002),
    Layer("sine", 0.6, decay=0.05, attack=0.002, ratio=4, brightness=0.8),
    release=0.15,
)
_DRIVEN_GUITAR = _patch(
    Layer("square", 0.5, decay=1.5, sustain=0.5),
    Layer("brassy", 0.5, decay=1, sustain=0.5, ratio=1.002, brightness=0.3),
    release=0.04,
)
_SYNTH_BASS = _patch(
    Layer("round", 0.6, decay=0.5, sustain=0.7, attack=0.004),
    Layer("mellow saw", 0.45, decay=0.14, sustain=0.25, attack=0.004, brightness=0.3),
    Layer("saw", 0.4, decay=0.045, brightness=1),
    release=0.025,
)
_PIZZICATO = _patch(
    Layer("warm", 1.2, decay=0.18),
    Layer("plucked", 0.6, decay=0.05, brightness=0.7),
    release=0.12,
)
_HARP = _patch(
    Layer("round", 0.95, decay=0.8),
    Layer("plucked", 0.4, decay=0.12, brightness=0.8),
    release=0.45,
)
_CHOIR = _patch(
    Layer("vowel", 0.6, attack=0.09),
    *_chorus(Layer("vowel", 0.25, attack=0.18), cents=9),
    release=0.16,
    vibrato=0.1,
)
_CLARINET = _patch(
    Layer("sine", 0.3, attack=0.02),
    Layer("hollow", 0.5, attack=0.035, brightness=0.4),
    release=0.04,
)
_SAW_LEAD = _patch(
    Layer("mellow saw", 0.62, decay=0.3, sustain=0.8, attack=0.004),
    *_chorus(Layer("saw", 0.28, decay=0.2, sustain=0.5, brightness=0.7), cents=9),
    release=0.05,
)
_MEMBERS = {
    **dict.fromkeys([4, 5], _ELECTRIC_PIANO),
    **dict.fromkeys([6, 7], _HARPSICHORD),
    **dict.fromkeys([12, 13, 108], _MARIMBA),
    **dict.fromkeys([29, 30], _DRIVEN_GUITAR),
    **dict.fromkeys([38, 39], _SYNTH_BASS),
    45: _PIZZICATO,
    46: _HARP,
    47: FAMILIES["percussive"],
    **dict.fromkeys([52, 53, 54], _CHOIR),
    71: _CLARINET,
    81: _SAW_LEAD,
    **dict.fromkeys([109, 111], FAMILIES["reed"]),
    110: FAMILIES["strings"],
}
_BY_FAMILY = tuple(FAMILIES.values())

PATCH_OF_PROGRAM = tuple(_MEMBERS.get(number, _BY_FAMILY[number // 8]) for number in range(128))
