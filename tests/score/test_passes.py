"""A loop written out."""

import pytest

from livescore.score.errors import LivescoreError
from livescore.score.passes import unrolled
from livescore.score.time import BEAT
from tests.support.scores import onsets, pitches, read


@pytest.mark.parametrize(
    ("dialect", "text", "beats"),
    [
        ("ahs", "c4", 4),
        ("ahs", "M3/4 c1 r4", 6),
        ("ahs", "c1 M5/8 c4", 6.5),
        ("mus", "c:4 d:8", 2),
        ("mus", "\\time 3/4 c:4", 3),
    ],
)
def test_a_file_is_as_long_as_its_whole_bars_or_else_its_whole_beats(dialect, text, beats):
    assert read(dialect, text).loop_length / BEAT == beats


def test_in_one_pass_a_cycling_track_fills_the_file():
    assert onsets(unrolled(read("ahs", "r1*2 \\ { loop } c2."))) == [0, 3, 6]


def test_bars_repeat_the_file_with_its_meters_and_tempi_and_cut_it_off():
    score = unrolled(read("ahs", "c1 M2/4 T60 d2"), bars=3)
    assert (pitches(score), score.end) == ([60, 62, 60], 10 * BEAT)
    assert score.tempo_map.seconds(score.end) == 6


def test_conditions_are_settled_pass_by_pass():
    assert onsets(unrolled(read("ahs", "{ pass 2 3 } c1"), bars=7)) == [4, 16]


def test_too_many_bars_are_refused_before_they_are_built():
    with pytest.raises(LivescoreError, match="--bars"):
        unrolled(read("ahs", "(c16)*16"), bars=1_000_000)


def test_a_score_on_anothers_clock_keeps_its_proportions():
    steady = read("ahs", "T90 c4 T30 d4 T180 e4 f4").at_steady_tempo()
    assert (onsets(steady), steady.end) == ([0, 1, 4, 4.5], 5 * BEAT)
