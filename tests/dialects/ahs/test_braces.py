"""What performers write in braces."""

from fractions import Fraction

import pytest

from livescore.score.passes import unrolled
from livescore.score.time import BEAT
from tests.support.scores import beats, onsets, pitches, read, sounds


def sent(text):
    return [(beats(message.start), list(message.data)) for message in read("ahs", text).messages]


def heard_on(text, passes):
    notes = read("ahs", text).notes
    return [[not n.condition or n.condition.holds(0, p) for n in notes] for p in range(passes)]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("{ ch 3 program 9 }", [(0, [0xC2, 9])]),
        ("r {midi_channel 3 /* } */\n midi_program 9 // }\n}", [(1, [0xC2, 9])]),
        ("{ cc 74 100 }", [(0, [0xB0, 74, 100])]),
        ("{ bend 0 bend -8192 }", [(0, [0xE0, 0, 64]), (0, [0xE0, 0, 0])]),
        ("{ cc 1 9..7 2. }", [(0, [0xB0, 1, 9]), (1, [0xB0, 1, 8]), (2, [0xB0, 1, 7])]),
        ("{ cc 1 5..5 1 }", [(0, [0xB0, 1, 5])]),
    ],
)
def test_messages_go_out_at_the_cursor_on_the_tracks_channel(text, expected):
    assert sent(text) == expected


def test_a_ramp_is_thinned_out_and_arrives_inside_its_length():
    text = "{ bend -8192..8191 4 } g"
    ramp = sent(text)
    assert len(ramp) == len({tuple(data) for _, data in ramp}) == 32
    assert ramp[-1] == (Fraction(31, 32), [0xE0, 127, 127])
    assert onsets(read("ahs", text)) == [0]


@pytest.mark.parametrize(("written", "port"), [("hw:1,0", "hw:1,0"), ('"A } B//"', "A } B//")])
def test_a_track_names_its_port(written, port):
    assert read("ahs", f"{{ port {written} }} g").tracks[0].port == port


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("{ swing } g8 g g g", [0, Fraction(2, 3), 1, Fraction(5, 3)]),
        ("{ swing 60% 16 } g16 g g8", [0, Fraction(3, 10), Fraction(1, 2)]),
        ("{ swing 75 } r8 g { swing 50 } r g", [Fraction(3, 4), Fraction(3, 2)]),
        ("{ swing 75 } r8 ^off g r2. | \\ @off g", [Fraction(1, 2), Fraction(3, 4)]),
        ("{ swing 75 euclid 3 8 } g8 r g", [0, Fraction(7, 4), 3, Fraction(19, 4)]),
    ],
)
def test_swing_delays_the_off_beats_but_not_marks_or_bar_lines(text, expected):
    assert onsets(read("ahs", text)) == expected


@pytest.mark.parametrize(
    ("numbers", "pattern"),
    [
        ("3 8", "x..x..x."),
        ("5 8", "x.xx.xx."),
        ("7 12", "x.xx.x.xx.x."),
        ("3 8 2", ".x..x.x."),
        ("3 8 -1", ".x..x..x"),
        ("0 3", "..."),
        ("3 3", "xxx"),
    ],
)
def test_a_euclidean_rhythm_takes_all_its_steps(numbers, pattern):
    score = read("ahs", f"{{ euclid {numbers} }} g")
    assert "".join("x" if step in onsets(score) else "." for step in range(len(pattern))) == pattern
    assert score.end == len(pattern) * BEAT


@pytest.mark.parametrize(
    ("text", "written_out"),
    [
        ("{ euclid 2 4 } <d8;f> g", "<d8;f> r <d;f> r g"),
        ("{ euclid 2 3 } o+1 z8 d", "o6 d8 d"),
        ("(d16 f)=two { euclid 2 4 1 } $two", "r8 d16 f r8 d16 f"),
        ("{ euclid 2 2 euclid 1 2 } d", "d r d"),
    ],
)
def test_a_rhythms_step_is_the_next_note_group_or_block(text, written_out):
    assert sounds(read("ahs", text)) == sounds(read("ahs", written_out))


def test_a_note_plays_about_as_often_as_its_chance_and_the_next_always():
    chancy, sure = zip(*heard_on("{ chance 25 } d f", 400), strict=True)
    assert 70 < sum(chancy) < 130
    assert all(sure)


@pytest.mark.parametrize(
    ("text", "throws"),
    [
        ("{ chance 50 } <d;f;a>", 1),
        ("x8,4 { chance 50 } d", 1),
        ("((d)*2 { euclid 2 3 } f)=fill { chance 50 } $fill", 1),
        ("({ chance 50 } <d;f>)*4", 4),
        ("{ chance 50 } (d f)*4", 4),
        ("{ chance 50 euclid 3 8 } <d;f>", 3),
        ("({ chance 50 } d)=maybe $maybe $maybe", 2),
    ],
)
def test_what_sounds_as_one_shares_a_throw_of_the_dice(text, throws):
    assert len(set(zip(*heard_on(text, 64), strict=True))) == throws


def test_two_loops_throw_different_dice():
    assert heard_on("{ chance 50 } d", 64) != heard_on("{ chance 50 } f", 64)


@pytest.mark.parametrize(
    ("text", "passes"),
    [
        ("{ pass 1 4 } d", [1, 5, 9]),
        ("{ pass 2 2 } ({ pass 1 3 } d)*1", [4, 10]),
        ("{ pass 1 2 pass 2 4 } d", []),
    ],
)
def test_a_note_waits_for_its_pass(text, passes):
    assert [n for n, [heard] in enumerate(heard_on(text, 12), 1) if heard] == passes


def test_a_looping_track_counts_its_own_passes():
    assert pitches(unrolled(read("ahs", "r1 \\ { loop pass 2 2 } d"))) == [62, 62]
