"""Lines, steps and words."""

from fractions import Fraction

import pytest

from livescore.score.time import BEAT, WHOLE_NOTE
from tests.support.patterns import each, notes, played
from tests.support.scores import read


@pytest.mark.parametrize(
    ("text", "bars", "expected"),
    [
        ("1 2 3", 1, "0:1 1/3:2 2/3:3"),
        ("1 ~ - 2", 1, "0:1 3/4:2"),
        ("1 [2 3]", 1, "0:1 1/2:2 3/4:3"),
        ("1 2 . 3", 1, "0:1 1/4:2 1/2:3"),
        ("1 2, 3", 1, "0:1 0:3 1/2:2"),
        ("<1 <2 3>>", 4, "0:1 1:2 2:1 3:3"),
        ("<1@2 2, 3 4>", 3, "0:1 0:3 1:4 2:2 2:3"),
        ("{1 2 3}%2", 2, "0:1 1/2:2 1:3 3/2:1"),
        ("{1 2, 3 4 5}", 2, "0:1 0:3 1/2:2 1/2:4 1:1 1:5 3/2:2 3/2:3"),
        ("1*2 2", 1, "0:1 1/4:1 1/2:2"),
        ("1*<1 2>", 2, "0:1 1:1 3/2:1"),
        ("[1 2]/2 3", 2, "0:1 1/2:3 1:2 3/2:3"),
        ("1@3 2", 1, "0:1 3/4:2"),
        ("1 _ _ 2", 1, "0:1 3/4:2"),
        ("1!3 2", 1, "0:1 1/4:1 1/2:1 3/4:2"),
        ("1 ! ! 2", 1, "0:1 1/4:1 1/2:1 3/4:2"),
        ("1(3,8)", 1, "0:1 3/8:1 3/4:1"),
        ("1(3,8,2)", 1, "1/8:1 1/2:1 3/4:1"),
        ("1(<1 2>,4)", 2, "0:1 1:1 3/2:1"),
        ("0 .. 2 9", 1, "0:0 1/6:1 1/3:2 1/2:9"),
        ("2..1", 1, "0:2 1/2:1"),
        ("run 2", 1, "0:0 1/2:1"),
        ("arrange 2 <1 2 3> 1 9", 5, "0:1 1:2 2:9 3:3 4:1"),
        ("pick <0 1 2> <1 2 3> 9", 3, "0:1 1:9 2:3"),
    ],
)
def test_steps(text, bars, expected):
    assert notes(text, bars) == expected


@pytest.mark.parametrize(
    ("text", "keys"),
    [
        ("c C4 f#2 eb4 cs5 bf bb b c-1", [48, 60, 42, 63, 73, 58, 58, 59, 0]),
        ("60 60.5", [60, 60.5]),
        ("c4'maj7", [60, 64, 67, 71]),
        ("a'm", [57, 60, 64]),
        ("c4'M7 c4'min7", [60, 64, 67, 71, 60, 63, 67, 70]),
        ("bd rim sd cp hh lt oh", [36, 37, 38, 39, 42, 45, 46]),
        ("mt cr ht rd tb cb sh", [47, 49, 50, 51, 54, 56, 70]),
        ("bd:3 Kick snare hat clap SN", [36, 36, 38, 42, 39, 38]),
    ],
)
def test_words(text, keys):
    assert each("pitch", text) == keys


def test_a_note_is_at_100_on_channel_1_for_all_of_its_step_and_a_drum_is_on_10():
    found = [(n.velocity, n.channel, n.duration) for n in played("c@3 bd").notes]
    assert found == [(100, 1, 3 * BEAT), (100, 10, BEAT)]


def test_a_file_has_named_tracks_silent_ones_comments_and_continued_lines():
    text = "// two play\na: 1 // one\n  2\n\n  | rev\n_b: 5\n7"
    assert notes(text) == "0:2 0:7 1/2:1"
    assert [track.name for track in read("mini", text).tracks] == ["a", ""]


def test_settings_hold_wherever_they_stand():
    score = played("c\ntempo 90\nmeter 7/8\nbars 3", None)
    assert score.opening_bpm == 90
    assert [Fraction(n.start, WHOLE_NOTE) for n in score.notes] == [0, 7 / 8, 14 / 8]
    assert len(played("c", None).notes) == 4


@pytest.mark.parametrize(
    ("shape", "velocities"),
    [
        ("sine", [60, 100, 60, 20]),
        ("cosine", [100, 60, 20, 60]),
        ("saw", [20, 40, 60, 80]),
        ("isaw", [100, 80, 60, 40]),
        ("tri", [20, 60, 100, 60]),
        ("square", [20, 20, 100, 100]),
        ("knob 21", [60, 60, 60, 60]),
    ],
)
def test_a_signal_is_read_at_the_start_of_each_note(shape, velocities):
    assert each("velocity", f"c*4 | vel ({shape} 20 100)") == velocities
    assert each("velocity", f"c*4 | vel ({shape} | range 20 100)") == velocities
