"""Which fields of an instrument are pitch and loudness, and what their units mean in MIDI."""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

from livescore.dialects.csound.text.fields import Field, Instrument

DEFAULT_KEY = 60
DEFAULT_VELOCITY = 100
FULL_16_BIT = 32767
_FULL_DB = 90.3
_LOWEST_HZ = 15


def _key_of_pch(pch: float) -> float:
    return 12 * (pch // 1 - 3) + 100 * (pch % 1)


def _key_of_hz(hz: float) -> float:
    return 69 + 12 * (math.log2(hz) - math.log2(440)) if hz > 0 else -math.inf


def _velocity_of_amplitude(share: float) -> float:
    return 127 * math.sqrt(min(1.0, abs(share)))


def _velocity_of_dbfs(dbfs: float) -> float:
    return _velocity_of_amplitude(math.pow(10, min(0.0, dbfs) / 20))


PITCH_UNITS: Mapping[str, Callable[[float], float]] = {
    "pch": _key_of_pch,
    "oct": lambda octaves: 12 * (octaves - 3),
    "hz": _key_of_hz,
    "midi": lambda key: key,
    "pch-or-hz": lambda value: _key_of_pch(value) if value < _LOWEST_HZ else _key_of_hz(value),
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


class Converter:
    """Turns one instrument's fields into keys and velocities, each value only once."""

    def __init__(self, instrument: Instrument, voicing: Voicing) -> None:
        is_named = isinstance(instrument, str)
        self.name = "_".join(str(instrument)[1:-1].split()) if is_named else label(instrument)
        self.channel = voicing.channel or 1
        self.pitch = DEFAULT_KEY if voicing.pitch is None else voicing.pitch
        self._loudness = voicing.loudness or DEFAULT_VELOCITY
        # What is fixed is remembered by p1, which every note has.
        self._pitch_index = self.pitch.number - 1 if isinstance(self.pitch, Column) else 0
        self._loudness_index = (
            self._loudness.number - 1 if isinstance(self._loudness, Column) else 0
        )
        self._keys: dict[Field, float | None] = {}
        self._velocities: dict[Field, int] = {}

    def sound(self, fields: Sequence[Field]) -> tuple[float | None, int]:
        """A key, which is None where MIDI has no such key, and a velocity."""
        try:
            key = self._keys[fields[self._pitch_index]]
            return key, self._velocities[fields[self._loudness_index]]
        except LookupError:
            pitch = fields[self._pitch_index] if self._pitch_index < len(fields) else ""
            level = fields[self._loudness_index] if self._loudness_index < len(fields) else ""
            self._keys[pitch], self._velocities[level] = self._key(pitch), self._velocity(level)
            return self._keys[pitch], self._velocities[level]

    def _key(self, value: Field) -> float | None:
        if not isinstance(self.pitch, Column):
            return self.pitch
        if isinstance(value, str):
            return None
        key = round(PITCH_UNITS[self.pitch.unit](value), 6)
        if not 0 <= key <= 127:
            return None
        return key if key % 1 else int(key)

    def _velocity(self, value: Field) -> int:
        if not isinstance(self._loudness, Column):
            return self._loudness
        if isinstance(value, str):
            return DEFAULT_VELOCITY
        return round(min(127.0, max(1.0, LOUDNESS_UNITS[self._loudness.unit](value))))


def label(instrument: Instrument) -> str:
    """`i1` or `i"lead"`."""
    return f"i{instrument}"
