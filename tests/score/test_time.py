"""Ticks, tempo maps and bar lines."""

from fractions import Fraction
from itertools import islice

import pytest
from hypothesis import given
from hypothesis import strategies as st

from livescore.score.meter import Meter, bar_lines
from livescore.score.tempo import Tempo, TempoMap
from livescore.score.time import BEAT, swung

tempo_maps = st.lists(
    st.builds(
        Tempo,
        st.integers(0, 64).map(lambda n: n * BEAT // 2),
        st.integers(20, 400).map(Fraction),
        st.booleans(),
    ),
    max_size=6,
).map(lambda tempos: TempoMap(sorted(tempos), Fraction(120)))


def test_tuplets_dots_and_milliseconds_are_whole_ticks():
    assert not any(BEAT % parts for parts in (*range(1, 17), 256, 480, 960, 1024, 60_000))


def test_a_glide_moves_seconds_a_beat_in_a_line():
    glide = [Tempo(0, Fraction(30), glides=True), Tempo(2 * BEAT, Fraction(60))]
    seconds = TempoMap(glide, Fraction(120)).seconds
    assert [seconds(beat * BEAT) for beat in range(4)] == [0, 1.75, 3, 4]


@given(tempo_maps, st.integers(0, 40 * BEAT))
def test_seconds_and_ticks_are_inverse(tempo_map, time):
    assert tempo_map.time_at(tempo_map.seconds(time)) == pytest.approx(time, abs=10)


@given(tempo_maps, st.integers(0, 40 * BEAT))
def test_steps_keep_within_two_milliseconds_of_the_glides(tempo_map, time):
    stepped = TempoMap(tempo_map.steps(), Fraction(120))
    assert stepped.seconds(time) == pytest.approx(tempo_map.seconds(time), abs=0.002)


def test_a_change_of_meter_cuts_its_bar_short():
    lines = bar_lines([Meter(5 * BEAT, 3, 4), Meter(11 * BEAT, 7, 8)])
    assert [line / BEAT for line in islice(lines, 6)] == [0, 4, 5, 8, 11, 14.5]


def test_swing_moves_the_offbeat_and_leaves_the_beat():
    eighths = (swung(n * BEAT // 2, Fraction(2, 3), BEAT // 2) for n in range(4))
    assert [Fraction(time, BEAT) * 3 for time in eighths] == [0, 2, 3, 5]
