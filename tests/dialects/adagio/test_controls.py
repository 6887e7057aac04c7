import pytest

from tests.support.scores import beats, error_in, onsets, read


def sent(text):
    return [message.data.hex(" ") for message in read("adagio", text).messages]


def test_controls_go_by_letter_and_then_as_written():
    assert sent("~9(2) Z8 Y255 X1 X2 ~3(4) O5 M6 K7 ~3(4) V2") == [
        *["b1 41 07", "b1 01 06", "d1 05", "b1 07 02", "e1 40 7f", "c1 07"],
        *["b1 09 02", "b1 03 04", "b1 03 04"],
    ]


@pytest.mark.parametrize(
    ("definition", "use", "data"),
    [
        ("Ev%1^1", "~m(8193) V16", "ef 01 40"),
        ("F0 v 2v F7 * a comment", "V3 ~M()", "f0 02 22 f7"),
        ("F0 %1 %2 %3 %4 F7", "~m(-2,D,Lp,S)", "f0 7e 3e 22 16 f7"),
        ("F0 %1 %2 %3 %4 F7", "~m(',',' ',';',')'), C", "f0 2c 20 3b 29 f7"),
        ("FA\n!DEF M FC", "~m()", "fc"),
    ],
)
def test_a_macro_fills_in_its_voice_and_parameters(definition, use, data):
    assert sent(f"!DEF m {definition}\n{use}") == [data]


@pytest.mark.parametrize(
    ("text", "steps"),
    [
        ("!RAMP M0 M10 Q W", [(0, 0), (1, 3), (2, 6), (3, 10)]),
        ("!RAMP O10 O0 Q H+I TQ", [(1, 10), (2, 5), (3, 0)]),
        ("!RAMP ~5(1) ~5(9) W Q", [(0, 9)]),
        ("R H N0; !RAMP X1 X2 Q", [(0, 1), (1, 2)]),
        ("!DEF m Av %1 %2\n!RAMP ~m(3,0) ~m(3,8) Q H", [(0, 0), (1, 8)]),
        ("X1 N0; !RAMP X2 X2 Q Q N0; X3", [(0, 1), (0, 2), (0, 3)]),
    ],
)
def test_a_ramp_steps_to_its_end_value(text, steps):
    messages = read("adagio", text).messages
    assert [(beats(message.start), message.data[-1]) for message in messages] == steps


def test_a_ramp_takes_time_and_hands_on_its_length_and_voice():
    score = read("adagio", "!RAMP Y0 Y9 S H V4, C; D")
    assert onsets(score) == [2, 4]
    assert score.notes[0].channel == 4


def test_a_ramp_of_two_parameters_moves_the_first_and_says_so():
    score = read("adagio", "!DEF m Av %1 %2\n!RAMP ~m(1,5) ~m(2,6) Q H")
    assert [message.data.hex() for message in score.messages] == ["a00105", "a00205"]
    assert score.remarks[0].span.text == "~m(2,6)"


@pytest.mark.parametrize(
    ("text", "way_out"),
    [
        ("~128(1)", "~0 to ~127"),
        ("~7(128)", "0 to 127"),
        ("~7(1, 2)", "no spaces"),
        ("~7(x)", "whole number"),
        ("~m(1,2,3,4,5,6,7,8,9,10)", "at most 9"),
        ("!DEF pan Bv 0A %1\n~pam(1)", "pan?"),
        ("!DEF m Bv %1 %2\n~m(1)", "add the rest"),
        ("!DEF 7 FA", "use letters"),
        ("!DEF m 07 01", "status byte"),
        ("!DEF m Bv 07", "must be 2"),
        ("!DEF m Bv 07 80", "00 to 7F"),
        ("!DEF m Bv 07 1", "half a byte"),
        ("!DEF m Bv 7%1", "two hexadecimal digits"),
        ("!DEF m F0 01", "F7"),
        ("!DEF m Fv 01 F7", "no channel"),
        ("!DEF m FA; C", "two hexadecimal digits"),
        ("!RAMP X1 ~7(2) Q", "same control"),
        ("!RAMP Z1 Z2 Q", "M, O, X, Y"),
        ("!RAMP X1 X2 U0 W", "U5"),
        ("!RAMP X1 X2 ^ W99999", "2,000,000 events"),
        ("!RAMP X1 X2 ^ W9999\n" * 4, "2,000,000 events"),
        (f"!DEF m F0 {'%1' * 9000} F7\n!RAMP ~m(1) ~m(2) ^ W999", "expands past"),
    ],
    ids=lambda value: value[:24],
)
def test_a_bad_control_is_refused_with_the_way_out(text, way_out):
    assert way_out in error_in("adagio", text).message
