"""Scores built by hand, and measurements of sound."""

from operator import attrgetter

import numpy as np

from livescore.score.events import Message, Note, Track
from livescore.score.score import Score
from livescore.score.source import Source
from livescore.score.time import ticks

SPAN = Source("test", "").span


def note(beat, beats, pitch, velocity=100, channel=1, track=0):
    length = ticks(beat + beats) - ticks(beat)
    return Note(ticks(beat), length, length, pitch, velocity, channel, track, SPAN)


def message(beat, data):
    return Message(ticks(beat), bytes(data), 0, SPAN)


def score_of(*events, **fields):
    in_order = sorted(events, key=attrgetter("start"))
    notes = tuple(event for event in in_order if isinstance(event, Note))
    messages = tuple(event for event in in_order if isinstance(event, Message))
    tracks = (Track(),) * (1 + max((event.track for event in events), default=0))
    return Score(notes, messages, **{"tracks": tracks, **fields})


def spectrum(samples, rate):
    """Frequencies and their magnitudes."""
    size = 2**18
    magnitudes = np.abs(np.fft.rfft(samples * np.kaiser(len(samples), 12), size))
    return np.fft.rfftfreq(size, 1 / rate), magnitudes


def pitch_of(samples, rate):
    """Of the strongest frequency."""
    hz, magnitudes = spectrum(samples, rate)
    return 69 + 12 * np.log2(hz[magnitudes.argmax()] / 440)


def onset_frames(samples, threshold=1e-4, gap=400):
    loud = np.flatnonzero(np.abs(samples) > threshold)
    return loud[np.diff(loud, prepend=-gap - 1) > gap]


def level(samples):
    return float(np.sqrt(np.mean(np.square(samples))))
