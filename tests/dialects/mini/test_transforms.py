"""What each transform does to notes and controls."""

from fractions import Fraction

import pytest

from livescore.score.time import BEAT, WHOLE_NOTE
from tests.support.patterns import each, notes, played, wire


@pytest.mark.parametrize(
    ("text", "bars", "expected"),
    [
        ("1 2 | fast [1 2]", 1, "0:1 1/2:1 3/4:2"),
        ("1 2 | slow 3/2", 2, "0:1 3/4:2 3/2:1"),
        ("<1 2> | late 1/4", 1, "1/4:1"),
        ("1 <2 3> | late 1/2", 1, "0:3 1/2:1"),
        ("1 2 | early 1/8", 1, "3/8:2 7/8:1"),
        ("1@3 2 | rev", 1, "0:2 1/4:1"),
        ("1 2 | palindrome", 2, "0:1 1/2:2 1:2 3/2:1"),
        ("1 2 | iter 2", 2, "0:1 1/2:2 1:2 3/2:1"),
        ("1 2 3 4 | zoom 1/4 3/4", 1, "0:2 1/2:3"),
        ("1 2 3 4 | linger 1/2", 1, "0:1 1/4:2 1/2:1 3/4:2"),
        ("<1 2 3 4> | ribbon 1 2", 3, "0:2 1:3 2:2"),
        ("1 2 | ply [1 2]", 1, "0:1 1/2:2 3/4:2"),
        ("1*4 | swing 60 4", 1, "0:1 3/10:1 1/2:1 4/5:1"),
        ("1 2 | struct [x ~ t 0 f 1 -2 ~]", 1, "0:1 1/4:1 5/8:2 3/4:2"),
        ("1 2 | euclid 3 8", 1, "0:1 3/8:1 3/4:2"),
        ("saw 0 8 | segment 2", 1, "0:0 1/2:4"),
        ("1*4 | mask [1 0 ~ x]", 1, "0:1 3/4:1"),
        ("1 | every 3 (add 1)", 4, "0:2 1:1 2:1 3:2"),
        ("1 | LASTOF 3 (add 1)", 4, "0:1 1:1 2:2 3:1"),
        ("1*3 | when [1 0 ~] (add 1)", 1, "0:2 1/3:1"),
        ("1 | whenmod 3 1 (add 1)", 4, "0:1 1:2 2:2 3:1"),
        ("1*2 | chunk 2 (add 1)", 2, "0:2 1/2:1 1:1 3/2:2"),
        ("1*4 | within 1/4 3/4 (add 1)", 1, "0:1 1/4:2 1/2:2 3/4:1"),
        ("<1 2> | outside 2 rev", 2, "0:2 1:1"),
        ("1 2 3 4 | inside 2 rev", 1, "0:2 1/4:1 1/2:4 3/4:3"),
        ("1 | stack [~ 2]", 1, "0:1 1/2:2"),
        ("1 2 | superimpose (rev | add 5)", 1, "0:1 0:7 1/2:2 1/2:6"),
        ("1 | off 1/8 (add 12)", 1, "0:1 1/8:13"),
        ("1 | echo 3 1/8 0.5", 1, "0:1 1/8:1 1/4:1"),
    ],
)
def test_time(text, bars, expected):
    assert notes(text, bars) == expected


@pytest.mark.parametrize(
    ("text", "keys"),
    [
        ("c4 | add [0,7]", [60, 67]),
        ("c4 | add [1 2]", [61]),
        ("c4*2 | sub (1 2 | mul 3 | add 1)", [56, 53]),
        ("0 1 | octave 1 | scale c4:major", [72, 74]),
        ("c*2 | note [e g]", [52, 55]),
        ("0 1.9 -0.5 7 | add 1 | scale c4:minor", [62, 63, 60, 74]),
        ("-1 -8 | scale c4:major", [59, 47]),
        ("c#4 f#4 e4 | scale c4:major", [62, 67, 64]),
        ("1*2 | scale [c4:minor:pentatonic A3:whole:tone]", [63, 59]),
        ("[g4,c4,e4] | arp up", [60, 64, 67]),
        ("c4'maj | arp down", [67, 64, 60]),
        ("c4'maj | arp updown", [60, 64, 67, 64]),
        ("c4'maj | arp [2 3 -1]", [67, 60, 67]),
        ("[bd,hh] | add [1,2] | octave 1 | scale c:minor | arp up", [36, 42]),
        ("bd | note c4", [60]),
    ],
)
def test_pitch(text, keys):
    assert each("pitch", text) == keys


@pytest.mark.parametrize(
    ("field", "text", "values"),
    [
        ("velocity", "c*4 | vel [1 0 127 200]", [1, 127, 127]),
        ("velocity", "c | gain 2 | gain 1/4", [50]),
        ("velocity", "c | vel 5 | gain 0.5 | gain 2", [5]),
        ("velocity", "c | echo 3 1/8 0.5", [100, 50, 25]),
        ("duration", "c*2 | legato [0.5 1.5]", [BEAT, 3 * BEAT]),
        ("duration", "c | clip 1/4", [BEAT]),
        ("channel", "c bd | ch [2 3]", [2, 3]),
    ],
)
def test_expression(field, text, values):
    assert each(field, text) == values


def test_humanize_keeps_within_its_bounds():
    found = played("c*16 | humanize 10 20", 4).notes
    slips = [Fraction(n.start, BEAT) * 500 - 125 * i for i, n in enumerate(found)]
    assert -10 <= min(slips) < -5 < 5 < max(slips) <= 10
    assert 80 <= min(n.velocity for n in found) < 90 < 110 < max(n.velocity for n in found) <= 120


def test_pitches_out_of_range_are_left_out_with_one_line():
    score = played("126 127 -3 | add 1", 4)
    assert {note.pitch for note in score.notes} == {127}
    assert len(score.remarks) == 1


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("c | cc 74 [1 2] | ch 3", "0:b2,74,1 1/2:b2,74,2"),
        ("c | ch 3 | cc 74 1", "0:b2,74,1"),
        ("bd | cc 74 1", "0:b9,74,1"),
        ("~ | cc 74 1 | ch 4", "0:b3,74,1"),
        ("c | cc 74 [1 2] | rev", "0:b0,74,2 1/2:b0,74,1"),
        ("c | cc 74 1 | every 1 (fast 2)", "0:b0,74,1 1/2:b0,74,1"),
        ("c | cc 74 1 | ply 2 | add 5 | off 1/8 rev | echo 2 1/8 1 | mask 0", "0:b0,74,1"),
        ("c | cc 74 (square 5 9)", "0:b0,74,5 1/2:b0,74,9"),
        ("c | bend [-8192 8191]", "0:e0,0,0 1/2:e0,127,127"),
        ("c | cc 7 9 | program 5 | bank 1 2", "0:b0,0,1 0:b0,32,2 0:c0,5 0:b0,7,9"),
        ("(c | program 1 | ch 2), (e | ch 3 | program 4)", "0:c1,1 0:c2,4"),
        ("(c | program 1 | ch 2) | ch 5", "0:c4,1"),
    ],
)
def test_controls(text, expected):
    assert wire(text) == expected


def test_a_signal_is_sent_32_times_a_beat():
    starts = [message.start for message in played("c | bend (saw 0 8000)").messages]
    assert starts == list(range(0, WHOLE_NOTE, BEAT // 32))
