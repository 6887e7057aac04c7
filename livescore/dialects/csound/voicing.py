"""Which fields of an instrument are pitch and loudness, and what their units mean in MIDI."""

import math
from collections.abc import Callable, Mapping
from typing import NamedTuple

from livescore.dialects.csound.carry import Instrument

DEFAULT_KEY = 60
DEFAULT_VELOCITY = 100
FULL_16_BIT = 32767
_FULL_DB = 90.3


def _velocity_of_amplitude(share: float) -> float:
    return 127 * math.sqrt(min(1.0, abs(share)))


def _velocity_of_dbfs(dbfs: float) -> float:
    return _velocity_of_amplitude(math.pow(10, min(0.0, dbfs) / 20))


PITCH_UNITS: Mapping[str, Callable[[float], float]] = {
    "pch": lambda pch: 12 * (pch // 1 - 3) + 100 * (pch % 1),
    "oct": lambda octaves: 12 * (octaves - 3),
    "hz": lambda hz: 69 + 12 * (math.log2(hz) - math.log2(440)) if hz > 0 else -math.inf,
    "midi": lambda key: key,
}
LOUDNESS_UNITS: Mapping[str, Callable[[float], float]] = {
    "unit": _velocity_of_amplitude,
    "16bit": lambda amplitude: _velocity_of_amplitude(amplitude / FULL_16_BIT),
    "db": lambda db: _velocity_of_dbfs(db - _FULL_DB),
    "dbfs": _velocity_of_dbfs,
    "velocity": lambda velocity: velocity,
}


class Column(NamedTuple):
    """A p-field, counted from 1, and its unit."""

    number: int
    unit: str

    def __str__(self) -> str:
        return f"p{self.number}:{self.unit}"


class Voicing(NamedTuple):
    """Pitch and loudness each come from a field or are fixed. None is not known yet."""

    pitch: Column | int | None = None
    loudness: Column | int | None = None
    channel: int | None = None

    def __str__(self) -> str:
        """As it is written in an override."""
        pairs = zip(("pitch", "loud", "channel"), self, strict=True)
        return " ".join(f"{key}={value}" for key, value in pairs if value is not None)

    def over(self, other: "Voicing") -> "Voicing":
        """These choices, and the other's where these have none."""
        return Voicing(
            other.pitch if self.pitch is None else self.pitch,
            self.loudness or other.loudness,
            self.channel or other.channel,
        )


def key_of(value: float, unit: str) -> float | None:
    """None where MIDI has no such key."""
    key = round(PITCH_UNITS[unit](value), 6)
    return key if 0 <= key <= 127 else None


def velocity_of(value: float, unit: str) -> int:
    return round(min(127.0, max(1.0, LOUDNESS_UNITS[unit](value))))


def label(instrument: Instrument) -> str:
    """`i1` or `i"lead"`."""
    return f"i{instrument}"
