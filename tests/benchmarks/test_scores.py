"""A comparison is fair only if every reader is given the same notes."""

import pytest

from benchmarks.scores import NOTE_DIALECTS, THIRTY_SECONDS, tune, write_score
from livescore.dialects.context import Context
from livescore.dialects.reading import read_score
from livescore.files import read_source
from livescore.score.time import BEAT
from tests.support.scores import read


@pytest.mark.parametrize("dialect", [*NOTE_DIALECTS, "midi"])
def test_the_tune_holds_the_same_notes_in_every_dialect(dialect, tmp_path):
    tones = tune(500)
    score = read_score(read_source(write_score(tmp_path, tones, dialect)), Context())
    sixteenth = BEAT // 4
    assert [(note.start, note.length, note.pitch) for note in score.notes] == [
        (start * sixteenth, length * sixteenth, key) for start, length, key in tones
    ]


def test_the_pulse_is_one_bar_of_32nd_notes_at_240_bpm():
    score = read("ahs", THIRTY_SECONDS.as_ahs())
    assert (score.opening_bpm, score.loop_length) == (240, 4 * BEAT)
    assert [(note.start, note.pitch) for note in score.notes] == [
        (step * BEAT // 8, key) for step, key in enumerate(THIRTY_SECONDS.keys)
    ]
