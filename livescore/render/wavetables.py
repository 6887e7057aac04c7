"""The waves that every sound is made from: tones with no harmonic above Nyquist, and noises."""

from collections.abc import Callable
from functools import cache
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

Samples: TypeAlias = NDArray[np.float32]
_Curve: TypeAlias = NDArray[np.float64]

TONE_SIZE = 2**11
NOISE_SIZE = 2**16
# Each tone is stored once for each of these counts of harmonics.
HARMONIC_COUNTS = np.array([0, 1, 2, 3, 4, 6, 8, 12, 16, 24, 32, 48, 64, 96])


def _hump(harmonic: _Curve, centre: float, octaves: float) -> _Curve:
    return np.exp(-((np.log2(harmonic / centre) / octaves) ** 2))


def _drawbars(*levels: float) -> Callable[[_Curve], _Curve]:
    return lambda n: np.pad(levels, (0, len(n) - len(levels)))


# The amplitude of harmonic n.
_TONES: dict[str, Callable[[_Curve], _Curve]] = {
    "sine": _drawbars(1),
    "round": _drawbars(1, 0.3, 0.1, 0.03),
    "warm": lambda n: np.exp(-n / 5) / n,
    "mellow saw": lambda n: np.exp(-n / 14) / n,
    "saw": lambda n: np.exp(-n / 40) / n,
    "square": lambda n: (n % 2) * np.exp(-n / 22) / n,
    "hollow": lambda n: (n % 2 + 0.06) * np.exp(-n / 7) / np.sqrt(n),
    # A string has no harmonic with a node at the point where it is set going.
    "hammered": lambda n: np.abs(np.sin(np.pi * n / 8)) * np.exp(-n / 9) / n,
    "plucked": lambda n: np.abs(np.sin(np.pi * n / 5.3)) * np.exp(-n / 16) / n,
    "wiry": lambda n: np.abs(np.sin(np.pi * n / 11)) * np.exp(-n / 20) / n**0.8,
    "bowed": lambda n: (1 + _hump(n, 7, 0.6)) * np.exp(-n / 12) / n,
    "brassy": lambda n: (0.3 / n + _hump(n, 3, 1.5)) * np.exp(-n / 12),
    "nasal": lambda n: 0.7 * np.exp(-n / 10) / n + _hump(n, 3, 0.5) + 0.2 * _hump(n, 8, 0.4),
    "vowel": lambda n: 1 / n**2 + 0.5 * _hump(n, 2.6, 0.5) + 0.06 * _hump(n, 9, 0.25),
    "drawbars": _drawbars(1, 0.7, 0.5, 0.3, 0, 0.15, 0, 0.18),
    "glassy": _drawbars(0.5, 1, 0, 0.5, 0, 0, 0, 0.2),
}
# Each band's edges in hertz, and the share of its frequencies that sound: metal rings at few.
_NOISES = {
    "thud": (90, 700, 1.0),
    "wind": (400, 1800, 1.0),
    "slap": (900, 3200, 1.0),
    "rattle": (1500, 8000, 1.0),
    "seeds": (3500, 7500, 1.0),
    "hiss": (7000, 13000, 1.0),
    "cymbal": (4000, 11000, 0.03),
    "jingle": (5500, 10000, 0.004),
}

# Where each wave begins in the table.
TONE_STARTS = {name: i * len(HARMONIC_COUNTS) * TONE_SIZE for i, name in enumerate(_TONES)}
NOISE_STARTS = {
    name: len(_TONES) * len(HARMONIC_COUNTS) * TONE_SIZE + i * NOISE_SIZE
    for i, name in enumerate(_NOISES)
}


@cache
def wavetable(sample_rate: int) -> NDArray[np.complex64]:
    """Every wave end to end. The imaginary part is the step to the next sample, so that one
    look-up fetches all that interpolation needs."""
    tones = np.concatenate([_tone_spectra(amplitude) for amplitude in _TONES.values()])
    noises = np.array([_noise_spectrum(*band, sample_rate) for band in _NOISES.values()])
    return np.concatenate([_cycles(tones, TONE_SIZE), _cycles(noises, NOISE_SIZE)])


def _tone_spectra(amplitude: Callable[[_Curve], _Curve]) -> NDArray[np.complex128]:
    harmonics = np.arange(1.0, HARMONIC_COUNTS[-1] + 1)
    spectrum = amplitude(harmonics)
    kept = harmonics <= HARMONIC_COUNTS[:, None]
    return np.asarray(-1j * kept * spectrum / np.linalg.norm(spectrum))


def _noise_spectrum(
    low_hz: float, high_hz: float, density: float, sample_rate: int
) -> NDArray[np.complex128]:
    hz = np.arange(1, NOISE_SIZE // 2) * sample_rate / NOISE_SIZE
    chance, turn = np.random.default_rng(int(low_hz)).random((2, len(hz)))
    band = (chance < density) / np.sqrt((1 + (low_hz / hz) ** 6) * (1 + (hz / high_hz) ** 6))
    return np.asarray(band / np.linalg.norm(band) * np.exp(2j * np.pi * turn))


def _cycles(spectra: NDArray[np.complex128], size: int) -> NDArray[np.complex64]:
    waves = np.fft.irfft(np.pad(spectra, ((0, 0), (1, 0))) * (size / 2), size)
    table = np.empty(waves.shape, np.complex64)
    table.real = waves
    table.imag = np.roll(waves, -1, axis=1) - waves
    return table.ravel()
