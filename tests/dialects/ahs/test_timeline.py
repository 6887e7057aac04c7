"""Tracks, tempo, meter and marks."""

import pytest

from livescore.score.events import Track
from livescore.score.passes import unrolled
from livescore.score.time import BEAT
from tests.support.scores import onsets, read, read_by_line, sounds


def test_a_new_track_starts_afresh_on_the_next_channel():
    changed = read("ahs", "o2 z16 v0.1 t3 s1 l8 x4 { swing ch 9 } r \\ <d;f> g")
    assert sounds(changed) == sounds(read("ahs", "{ ch 2 } <d;f> g"))


def test_tracks_pass_over_the_drum_channel():
    channels = [note.channel for note in read("ahs", "(g \\)*16").notes]
    assert channels == [*range(1, 10), *range(11, 17), 1]


def test_the_score_is_as_long_as_its_longest_track_in_whole_bars():
    score = read("ahs", "g1 r4 \\ g")
    assert (score.end, score.loop_length) == (5 * BEAT, 8 * BEAT)


def test_a_later_track_retimes_an_earlier_one_and_the_last_tempo_written_wins():
    score = read("ahs", "T200 g1 \\ T60 r2 T30")
    assert score.tempo_map.seconds(4 * BEAT) == 6


def test_a_line_knows_the_tempo_in_force_and_states_only_its_own():
    _, second, third = read_by_line("ahs", "T90 g T70\ng \\\ng")
    assert (second.default_bpm, third.default_bpm, third.tempos) == (70, 90, ())


@pytest.mark.parametrize(
    ("text", "last_onset"),
    [
        ("g8 M5/8 g2 g8 | g", 3),
        ("g1 M2/4 g2 \\ g1 | g2 | g", 6),
        ("g2 ^b-2 \\ @b-2 !b-2 g", 2),
        ("^a g ^a \\ @a g", 1),
        ("g1 ^1 \\ x0 @1 g", 4),
    ],
)
def test_bar_lines_and_marks_are_shared_by_all_tracks(text, last_onset):
    assert onsets(read("ahs", text))[-1] == last_onset


def test_a_looping_track_cycles_at_its_exact_length():
    score = read("ahs", "g1 \\ { loop name three } d8 r r \\ { port 'x' }")
    assert score.tracks == (Track(), Track("three", None, 3 * BEAT // 2), Track("", "'x'"))
    assert onsets(unrolled(score)) == [0, 0, 1.5, 3]
