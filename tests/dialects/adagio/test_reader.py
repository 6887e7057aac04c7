from fractions import Fraction

import pytest

from livescore.score.time import BEAT
from tests.support.scores import beats, error_in, onsets, pitches, read


@pytest.mark.parametrize(
    ("text", "keys"),
    [
        ("A4; af4; A4s; AN4; ASS4; FF3; CF5; BS2", [69, 68, 70, 69, 71, 52, 71, 48]),
        ("A4; C; G; D", [69, 72, 67, 62]),
        ("D5; GS; D", [74, 68, 62]),
        ("P30; G", [30, 31]),
        ("R A6; B", [95]),
        ("A6 B", [95]),
        ("LP; V3", [60, 60]),
        ("X10; Z3 H; E M4; R", [64]),
        ("D * E; F\n*G\nA;* B\n!end E\nnot music", [62, 57]),
        ("", []),
    ],
)
def test_what_plays_and_at_which_pitch(text, keys):
    assert pitches(read("adagio", text)) == keys


@pytest.mark.parametrize(
    ("word", "length"),
    [
        ("^", Fraction(1, 16)),
        ("%", Fraction(1, 8)),
        ("I..", Fraction(7, 8)),
        ("HTT", Fraction(8, 9)),
        ("S.3.", Fraction(21, 16)),
        ("W2/7T", Fraction(16, 21)),
        ("U30", Fraction(1, 2)),
        ("I+U15+ST", Fraction(11, 12)),
    ],
)
def test_durations_are_exact(word, length):
    assert onsets(read("adagio", f"{word}; D")) == [0, length]


@pytest.mark.parametrize(
    ("text", "starts"),
    [
        ("C W, E H, G I; A", [0, 0, 0, Fraction(1, 2)]),
        ("C NW,\n\nE; F", [0, 0, 1]),
        ("C;; , D,", [0, 1]),
        ("C NI; D N30; E", [0, Fraction(1, 2), 1]),
        ("C TH; D T60; E", [1, 2, 2]),
        ("X3; C", [1]),
        ("C; !TEMPO 100, D TQ", [0, 2]),
        ("C U60; !MSEC; D; E", [0, 1, Fraction(11, 10)]),
        ("C Q; !TEMPO 50; D; E U60; !TEMPO 200; F; G", [0, 1, 3, 4, 5]),
        ("C U60; !RATE 400; !RATE 200; D; E", [0, 1, Fraction(3, 2)]),
    ],
)
def test_when_notes_start(text, starts):
    assert onsets(read("adagio", text)) == starts


def test_articulation_loudness_and_voice_are_inherited():
    note = read("adagio", "R #25 Lmp V7 H; D").notes[0]
    assert (beats(note.duration), beats(note.length)) == (Fraction(1, 2), 2)
    assert (note.velocity, note.channel) == (44, 7)


@pytest.mark.parametrize("text", ["C U0", "C #0"])
def test_a_note_of_no_length_sounds_for_a_millisecond(text):
    assert read("adagio", text).notes[0].duration == BEAT // 600


def test_each_voice_that_plays_is_a_track():
    score = read("adagio", "C V9; R V4; X3 V2")
    assert [track.name for track in score.tracks] == ["v2", "v9"]
    assert (score.notes[0].track, score.messages[0].track) == (1, 0)


def test_a_note_points_at_its_pitch_or_else_its_command():
    spans = [note.span for note in read("adagio", "LF F,\tLF\tF; H V2 * again").notes]
    assert [(span.start, span.text) for span in spans] == [(3, "F"), (9, "F"), (12, "H V2")]


@pytest.mark.parametrize(
    ("text", "end"),
    [
        ("C; R H", 3),
        ("C W; T0 V2 E Q", 4),
        ("C H NQ; E NQ", 2),
        ("C; D H N0", 3),
        ("!RAMP X0 X9 Q W N0; C Q", 4),
        ("!CALL trill(C,H,1,S,Lf)", 2),
    ],
)
def test_a_score_ends_where_its_longest_voice_does(text, end):
    assert beats(read("adagio", text).end) == end


@pytest.mark.parametrize(
    ("text", "fault", "way_out"),
    [
        ("C Lmff", "Lmff", "Lppp to Lfff"),
        ("L0", "L0", "L1 to L127"),
        ("V17", "V17", "V1 to V16"),
        ("Y256", "Y256", "Y0 to Y255"),
        ("C M", "M", "M0 to M127"),
        ("D4x", "D4x", "FS4"),
        ("C4* loud", "C4*", "FS4"),
        ("GS9", "GS9", "P127"),
        ("P1; A", "A", "add an octave"),
        ("Qz", "Qz", "W H Q"),
        ("Q/0", "Q/0", "divide by 1"),
        ("RQ", "RQ", "R H"),
        ("C T", "T", "T50"),
        ("C T\u0663", "T\u0663", "ASCII"),
        ("C !TEMPO 3", "!TEMPO", "semicolon"),
        ("!TEMPI 3", "!TEMPI", "!TEMPO?"),
        ("!TEMPO", "!TEMPO", "!TEMPO BPM"),
        ("!TEMPO 0", "0", "from 1"),
        ("!RATE 1.5", "1.5", "whole number"),
        ("!TEMPO 60 T0", "T0", "too many"),
        ("!TEMPO 1; !RATE 1", "!RATE 1", "from 0.1"),
        ("!SETI x 1 C4", "C4", "T, V and N"),
        ("R W99999999", "W99999999", "shorter"),
        ("T" + "9" * 5000, "T" + "9" * 5000, "shorten"),
    ],
    ids=lambda value: value[:20],
)
def test_a_mistake_names_its_place_and_the_way_out(text, fault, way_out):
    error = error_in("adagio", text)
    assert error.span.text == fault
    assert way_out in error.message
