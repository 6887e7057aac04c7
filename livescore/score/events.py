"""The things that happen in a Score. Channels count from 1, tracks from 0."""

from typing import NamedTuple
from zlib import crc32

from livescore.score.endless import Endless
from livescore.score.midi import SYSEX
from livescore.score.source import Source, Span
from livescore.score.time import Ticks


class Condition(NamedTuple):
    """When a note plays: by chance, and on pass `turn` (from 0) of every `period`.

    Notes with one `salt` share a throw of the dice.
    """

    chance: float = 1.0
    turn: int = 0
    period: int = 1
    salt: int = 0

    def holds(self, seed: int, pass_number: int) -> bool:
        if pass_number % self.period != self.turn:
            return False
        # A hash, not a generator: the player, the views and export agree without sharing state.
        throw = scrambled(scrambled(scrambled(seed) + self.salt) + pass_number)
        return throw < self.chance * 2**64


def salt_of(name: str) -> int:
    return crc32(name.encode(errors="replace"))


def note_plays(condition: Condition | None, seed: int, pass_number: int) -> bool:
    """The one rule, for the player, the views and export. A pass is the one it is written in."""
    return pass_number >= 0 and (condition is None or condition.holds(seed, pass_number))


class Written(NamedTuple):
    """A note as it stands on the page, where a dialect plays it otherwise."""

    start: Ticks
    part: str
    voices: tuple[int, ...] = (1,)
    marks: tuple[str, ...] = ()
    # Each mark's text or number, for those that have one.
    mark_texts: tuple[tuple[str, str], ...] = ()
    grace: float | None = None
    # A further stroke of a trill, or a doubling: heard, but not on the page.
    is_ornament: bool = False


class ShapedSpan(Span):
    """A note's own token, with the tokens of the arguments that transformed it."""

    arguments: tuple[Span, ...] = ()


class Note(NamedTuple):
    """It sounds for `duration`; `length` is its written value. Pitch 60.5 is a quarter tone."""

    start: Ticks
    duration: Ticks
    length: Ticks
    pitch: float
    velocity: int
    channel: int
    track: int
    span: Span
    condition: Condition | None = None
    written: Written | None = None

    @property
    def shaped_by(self) -> tuple[Span, ...]:
        # Kept in the span, so that the millions of notes with none are no bigger for it.
        return self.span.arguments if isinstance(self.span, ShapedSpan) else ()


class Message(NamedTuple):
    """Any other MIDI message, whole and valid, as it goes on the wire."""

    start: Ticks
    data: bytes
    track: int
    span: Span

    @property
    def kind(self) -> int:
        return self.data[0] & 0xF0

    @property
    def channel(self) -> int | None:
        return (self.data[0] & 0x0F) + 1 if self.data[0] < SYSEX else None


class Track(NamedTuple):
    """A track, voice, part or instrument. With a `cycle` it repeats at that length.

    With a `pattern` it is endless: all that it plays comes from there, and none is in the Score.
    """

    name: str = ""
    port: str | None = None
    cycle: Ticks | None = None
    pattern: Endless | None = None
    # The instrument file that names its controls and drums.
    instrument: Source | None = None


class Key(NamedTuple):
    """A key signature, for one track or for all. Flats are negative."""

    start: Ticks
    sharps: int
    is_minor: bool = False
    track: int | None = None


class Clef(NamedTuple):
    start: Ticks
    name: str
    track: int


def scrambled(value: int) -> int:
    """One round of SplitMix64."""
    value = (value + 0x9E3779B97F4A7C15) % 2**64
    value = (value ^ value >> 30) * 0xBF58476D1CE4E5B9 % 2**64
    value = (value ^ value >> 27) * 0x94D049BB133111EB % 2**64
    return value ^ value >> 31
