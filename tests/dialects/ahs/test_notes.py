"""Pitches, lengths, volumes, groups and the arpeggiator."""

from fractions import Fraction

import pytest

from tests.support.scores import beats, onsets, pitches, read


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("gfedcba", [67, 65, 64, 62, 60, 71, 69]),
        ("d# d& f& b#", [63, 61, 64, 72]),
        ("e'' e, e", [88, 52, 64]),
        ("o3 g o+2 g o-1 g", [43, 67, 55]),
        ("t7 d t7 d t-1 d", [69, 69, 61]),
        ("o9 o+5 r z8 o4 d", [50]),
        ("d /* e\n f */ g8// a\nb8/* c */", [62, 67, 71]),
    ],
)
def test_a_note_sounds_at_its_written_pitch(text, expected):
    assert pitches(read("ahs", text)) == expected


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("g g2 g g64", [1, 2, 2, Fraction(1, 16)]),
        ("g2. g2..", [3, Fraction(7, 2)]),
        ("g4/3 g4/5 g4/3. g8/3*5", [Fraction(2, 3), Fraction(4, 5), 1, Fraction(5, 3)]),
        ("g8*2.5 g", [Fraction(5, 4), Fraction(5, 4)]),
        ("r8 g z1 g l32 g x16 x g", [Fraction(1, 2), 4, 4, 4]),
    ],
)
def test_a_length_sticks_until_the_next(text, expected):
    assert [beats(note.length) for note in read("ahs", text).notes] == expected


def test_lengths_finer_than_a_tick_still_add_up_to_the_bar():
    assert onsets(read("ahs", "(g4*0.0000001 r4*0.0009999)*4000 | g"))[-1] == 4


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("g", [95]),
        ("v1 g~0.5 g", [64, 127]),
        ("v0.9 v-0.4 g", [64]),
        ("v+7 g v-7 g v+0.1 g", [127, 13]),
    ],
)
def test_volumes_multiply_and_round_half_up(text, expected):
    assert [note.velocity for note in read("ahs", text).notes] == expected


def test_staccato_shortens_the_sound_and_not_the_step():
    score = read("ahs", "g s0.25 g s2 g s0 g")
    assert [beats(note.duration) for note in score.notes[:3]] == [Fraction(4, 5), Fraction(1, 4), 2]
    assert score.notes[3].duration > 0
    assert onsets(score) == [0, 1, 2, 3]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("g~0 g", [1]),
        ("<d8 d ; f2 ; a4> g", [0, 0, 0, Fraction(1, 2), 2]),
        ("<d ; f <a;b2>> g", [0, 0, 1, 1, 3]),
        ("l16 <d;f;a> g", [0, Fraction(1, 4), Fraction(1, 2), 1]),
        ("l16 <d ; <f;a>>", [0, Fraction(1, 4), Fraction(1, 2)]),
        ("l16 x8 <d;f>", [0, Fraction(1, 4), Fraction(1, 2), Fraction(3, 4)]),
        ("<(d o+1 ;)*2 d>", [0, 0, 0]),
        ("x2,1 d r x g", [0, 2, 2, 4]),
    ],
)
def test_groups_strums_and_echoes_fall_in_their_places(text, expected):
    assert onsets(read("ahs", text)) == expected


def test_each_echo_is_measured_from_the_note_itself():
    score = read("ahs", "v1 x8~0.5+7,4~0.25-5 d16")
    assert [(n.pitch, n.velocity) for n in score.notes] == [(62, 127), (69, 64), (57, 32)]
    assert beats(score.end) == Fraction(1, 4)


def test_an_echo_takes_the_channel_that_its_track_has_at_that_moment():
    score = read("ahs", "x4@1,1@1,1*2@9 d \\ { ch 5 } r2 { ch 6 }")
    assert [(n.track, n.channel) for n in score.notes] == [(0, 1), (1, 5), (1, 6), (9, 11)]


def test_each_note_points_at_its_own_token():
    score = read("ahs", "(g#8.)=one <d4;f'> $one")
    assert [note.span.text for note in score.notes] == ["d4", "f'", "g#8."]
