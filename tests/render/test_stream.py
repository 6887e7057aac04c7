"""The live synth against a simulated device."""

import random

import numpy as np
import pytest

from livescore.render.speaker import NO_PITCH
from livescore.render.stream import LATENCY_NS, Stream
from livescore.score.midi import control, program
from tests.render.music import level, onset_frames

RATE = 48_000
PERIOD = 480
MS = 1_000_000
START_NS = 5_000 * MS
CLAVES = bytes([0x99, 75, 100])


def play(stream, sent, periods, *, works_ahead=True):
    """Each message arrives 5 ms after it is due, and the device asks up to 4 ms late."""
    waiting, lateness, blocks = list(sent), random.Random(0), []
    for number in range(periods):
        now = START_NS + number * 10 * MS + lateness.randrange(4 * MS) * (number % 8 > 0)
        while waiting and START_NS + waiting[0][0] + 5 * MS <= now:
            due, data = waiting.pop(0)
            stream.messages.append((START_NS + due, NO_PITCH, data))
        blocks.append(stream.pull(PERIOD, now))
        if works_ahead:
            stream.work_ahead()
    return np.concatenate(blocks)[:, 0]


@pytest.mark.parametrize("works_ahead", [True, False])
def test_notes_sound_a_fixed_time_after_they_are_due_whatever_the_jitter(works_ahead):
    dues = [number * 251 * MS for number in range(8)]
    sent = [(0, control(10, 91, 0))] + [(due, CLAVES) for due in dues]
    onsets = onset_frames(play(Stream(RATE), sent, 200, works_ahead=works_ahead), threshold=1e-9)
    # A wave starts from zero, so its second sample is the first to show.
    assert (onsets - 1).tolist() == [(due + LATENCY_NS) * RATE // 10**9 for due in dues]


def test_a_message_that_comes_too_late_still_sounds_whole():
    on_time, late = (play(Stream(RATE), [(due, CLAVES)], 10) for due in (0, -500 * MS))
    assert np.abs(late).max() == pytest.approx(np.abs(on_time).max(), rel=0.01)


def test_closing_fades_a_held_note_out():
    stream = Stream(RATE)
    play(stream, [(0, program(1, 16)), (0, bytes([0x90, 60, 100]))], 10)
    stream.close()
    assert not stream.has_ended
    samples = play(stream, [], 41)
    assert stream.has_ended
    assert level(samples[:PERIOD]) > 0.03 > 1e-3 > level(samples[-3 * PERIOD :])
