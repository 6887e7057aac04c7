import subprocess
import sys
from fractions import Fraction

import pytest

from livescore.player.encoding import encode
from livescore.score.errors import ScoreError
from livescore.score.events import Track
from livescore.score.time import BEAT, ticks
from tests.support.loops import SPAN, message, note, run, score, tempo


def test_each_track_that_sounds_is_a_lane_with_its_label_port_and_cycle():
    tracks = (Track(), Track("silent"), Track("hats", "drums", 3 * BEAT))
    encoded = encode(score([note(0, 60), note(1, 42, track=2)], tracks=tracks), 4 * BEAT)
    assert [(lane.label, lane.port, lane.cycle) for lane in encoded.tracks] == [
        ("0", None, 4 * BEAT),
        ("hats", "drums", 3 * BEAT),
    ]


def test_tempo_changes_are_in_proportion_to_the_opening():
    encoded = encode(score([tempo(0, 80), tempo(2, 120), tempo(4, 40)]), 4 * BEAT)
    assert list(encoded.tempo_starts) == [0, 2 * BEAT]
    assert list(encoded.tempo_ratios) == [1, 1.5]


@pytest.mark.parametrize(
    ("length", "cycle"), [(0, None), (BEAT // 65, None), (4 * BEAT, BEAT // 128)]
)
def test_a_loop_or_a_cycle_that_is_too_short_is_refused_at_its_first_note(length, cycle):
    with pytest.raises(ScoreError, match="too short to repeat; make it at least 1/64") as caught:
        encode(score([note(0, 60)], tracks=(Track(cycle=cycle),)), length)
    assert caught.value.span == SPAN


def test_a_line_is_never_too_short():
    assert encode(score([message(0, [0xC0, 5])]), 0, repeats=False).tracks


def test_a_runaway_repeat_is_refused():
    chord = [note(0, key) for key in range(100)]
    assert encode(score(chord), BEAT // 32).top_bpm == pytest.approx(187.5)
    with pytest.raises(ScoreError, match="more than 20,000 messages a second"):
        encode(score(chord), BEAT // 64)


@pytest.mark.parametrize("repeats", [True, False])
def test_a_burst_is_refused_however_long_the_silence_around_it(repeats):
    burst = run(*[60] * 10_500, step=Fraction(1, 10_000))
    with pytest.raises(ScoreError, match="messages a second"):
        encode(score(burst, 1000), ticks(1000), repeats=repeats)


def test_checking_a_score_or_starting_a_player_imports_no_heavy_library():
    program = (
        "import sys, livescore.player.client;"
        "print({'rtmidi', 'mido', 'numpy', 'asyncio'} & sys.modules.keys())"
    )
    assert subprocess.check_output([sys.executable, "-c", program], text=True) == "set()\n"
