"""Scores and loops for the player's tests, made with no dialect. Times are in beats."""

from fractions import Fraction
from itertools import count
from operator import attrgetter

from livescore.player.encoding import encode
from livescore.player.protocol import Change, Loop, PlayOnce
from livescore.score.events import Message, Note
from livescore.score.meter import Meter
from livescore.score.score import Score
from livescore.score.source import Source
from livescore.score.tempo import Tempo
from livescore.score.time import ticks

SPAN = Source("test", "music").span
PEDAL_DOWN = bytes((0xB0, 64, 127))
PEDAL_UP = bytes((0xB0, 64, 0))
_versions = count(1)


def on(key, velocity=100, channel=1):
    return bytes((0x90 | channel - 1, key, velocity))


def off(key, channel=1):
    return bytes((0x80 | channel - 1, key, 64))


def note(start, pitch, duration=Fraction(1, 2), velocity=100, channel=1, track=0, condition=None):
    length = ticks(start + duration) - ticks(start)
    return Note(ticks(start), length, length, pitch, velocity, channel, track, SPAN, condition)


def message(start, data, track=0):
    return Message(ticks(start), bytes(data), track, SPAN)


def tempo(start, bpm):
    return Tempo(ticks(start), Fraction(bpm))


def meter(start, beats, unit=4):
    return Meter(ticks(start), beats, unit)


def run(*pitches, step=1, **fields):
    """One note after another, each half a step long."""
    step = Fraction(step)
    return [note(index * step, pitch, step / 2, **fields) for index, pitch in enumerate(pitches)]


def score(events, length=4, **fields):
    def only(kind):
        return tuple(sorted((e for e in events if isinstance(e, kind)), key=attrgetter("start")))

    fields = {"tempos": only(Tempo), "meters": only(Meter), "end": ticks(length), **fields}
    return Score(only(Note), only(Message), **fields)


def loop(events, length=4, seed=0, conducts=False, **fields):
    encoded = encode(score(events, length, **fields), ticks(length))
    return Loop(next(_versions), encoded, seed, conducts)


def line(events, length=4, bpm=None, conducts=False, **fields):
    encoded = encode(score(events, length, **fields), ticks(length), repeats=False)
    return PlayOnce(Loop(next(_versions), encoded, conducts=conducts), bpm and Fraction(bpm))


def play(quantum="bar", bpm=None, **loops):
    return Change(quantum, loops, bpm and Fraction(bpm))
