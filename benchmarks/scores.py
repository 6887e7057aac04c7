"""The music that is measured: one tune of any length in every dialect, and a bare pulse."""

import random
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from livescore.dialects import EXTENSIONS

_NAMES = ("c", "c#", "d", "d#", "e", "f", "f#", "g", "g#", "a", "a#", "b")
_ADAGIO_LENGTHS = {1: "S", 2: "I", 4: "Q"}
_NOTES_PER_LINE = 16
_MIDI_TICKS_PER_SIXTEENTH = 120


class Tone(NamedTuple):
    """Times are in sixteenths."""

    start: int
    length: int
    key: int


class Pulse(NamedTuple):
    """Even notes up a chromatic scale, so that each one's key tells its place in the cycle."""

    bpm: int
    notes_per_beat: int
    keys: range

    @property
    def step_seconds(self) -> float:
        return 60 / self.bpm / self.notes_per_beat

    def as_ahs(self) -> str:
        notes = (_ahs_note(key, 4 * self.notes_per_beat) for key in self.keys)
        return f"T{self.bpm} s{GATE:.4f} {' '.join(notes)}\n"


# Two of the three clock pulses in a 32nd note, which every peer can play exactly.
GATE = 2 / 3
THIRTY_SECONDS = Pulse(bpm=240, notes_per_beat=8, keys=range(48, 80))
SIXTEENTHS = Pulse(bpm=140, notes_per_beat=4, keys=range(48, 80))
# A bar of one short organ note, with no reverb or release to fill the rests.
CLICKS = "{ ch 2 program 17 cc 91 0 cc 72 0 } s0.2 o6 (c16)*16"
CLICK_SECONDS = 60 / THIRTY_SECONDS.bpm / 4
CLOCK = b"\xf8"
CLOCKS_PER_BEAT = 24


def tune(count: int, lengths: Sequence[int] = (1, 1, 2, 4), seed: int = 0) -> list[Tone]:
    """Random notes over four octaves, so that no reader gains from repetition."""
    dice, start, tones = random.Random(seed), 0, []
    for length in dice.choices(lengths, k=count):
        tones.append(Tone(start, length, dice.randrange(36, 84)))
        start += length
    return tones


def text_of(tones: Sequence[Tone], dialect: str) -> str:
    return "".join(f"{line}\n" for line in _WRITERS[dialect](tones))


def write_score(folder: Path, tones: Sequence[Tone], dialect: str) -> Path:
    path = folder / f"tune-{len(tones)}{EXTENSIONS[dialect][0]}"
    if dialect == "midi":
        _write_midi(path, tones)
    else:
        path.write_text(text_of(tones, dialect))
    return path


def _ahs_note(key: int, value: int) -> str:
    return f"o{key // 12} {_NAMES[key % 12]}{value}"


def _pitch(key: int) -> str:
    return f"{_NAMES[key % 12]}{key // 12 - 1}"


def _in_lines(words: list[str]) -> Iterator[str]:
    for first in range(0, len(words), _NOTES_PER_LINE):
        yield " ".join(words[first : first + _NOTES_PER_LINE])


def _ahs(tones: Sequence[Tone]) -> Iterator[str]:
    return _in_lines([_ahs_note(key, 16 // length) for _, length, key in tones])


def _mus(tones: Sequence[Tone]) -> Iterator[str]:
    return _in_lines([f"{_pitch(key)}:{16 // length}" for _, length, key in tones])


def _adagio(tones: Sequence[Tone]) -> Iterator[str]:
    for _, length, key in tones:
        yield f"{_pitch(key).upper().replace('#', 'S')} {_ADAGIO_LENGTHS[length]}"


def _fomus(tones: Sequence[Tone]) -> Iterator[str]:
    for start, length, key in tones:
        yield f"time {start / 4} dur {length / 4} pitch {key};"


def _csound(tones: Sequence[Tone]) -> Iterator[str]:
    for start, length, key in tones:
        yield f"i1 {start / 4} {length / 4} 0.6 {key // 12 + 3}.{key % 12:02}"


def _write_midi(path: Path, tones: Sequence[Tone]) -> None:
    import mido

    track = mido.MidiTrack()
    for _, length, key in tones:
        track.append(mido.Message("note_on", note=key))
        track.append(mido.Message("note_off", note=key, time=length * _MIDI_TICKS_PER_SIXTEENTH))
    mido.MidiFile(ticks_per_beat=4 * _MIDI_TICKS_PER_SIXTEENTH, tracks=[track]).save(path)


_WRITERS: dict[str, Callable[[Sequence[Tone]], Iterator[str]]] = {
    "ahs": _ahs,
    "mus": _mus,
    "adagio": _adagio,
    "fomus": _fomus,
    "csound": _csound,
}
# Those that write notes out. Mini is measured by what its patterns cost.
NOTE_DIALECTS = tuple(_WRITERS)
