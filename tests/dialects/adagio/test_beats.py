from fractions import Fraction

import pytest

from livescore.score.time import BEAT
from tests.support.scores import beats, onsets, read


def tempos(score):
    return [(beats(tempo.start), tempo.bpm) for tempo in score.tempos]


def seconds(score):
    return [score.tempo_map.seconds(note.start) for note in score.notes]


@pytest.mark.parametrize(
    ("text", "stated"),
    [
        ("C", []),
        ("C; !TEMPO 60; D", []),
        ("!TEMPO 60; R; !TEMPO 90; C; !TEMPO 30; D", [(0, 90)]),
        ("!TEMPO 60; !RATE 150; C", [(0, 90)]),
        ("!TEMPO 60; !CLOCK; !TEMPO 90; C", [(0, 60)]),
        ("!CLOCK; C; !TEMPO 50; !CLOCK; D; !RATE 300; !CLOCK", [(0, 100), (1, 50), (2, 150)]),
    ],
)
def test_beats_are_those_of_the_clocks_or_else_of_the_first_note(text, stated):
    assert tempos(read("adagio", text)) == stated


def test_two_tempi_share_the_beats_of_the_first():
    score = read("adagio", "!TEMPO 60; C; D; T0 R N0; !TEMPO 90; E; F; G")
    assert onsets(score) == [0, 0, Fraction(2, 3), 1, Fraction(4, 3)]


def test_the_clock_starts_at_the_earliest_clock_command():
    assert read("adagio", "C; D").clock_from is None
    assert read("adagio", "C H; !CLOCK; R TQ N0; !CLOCK").clock_from == BEAT


def test_a_change_of_clock_moves_to_the_nearest_pulse_and_moves_no_note():
    text = "!TEMPO 60; !CLOCK; C U101; !TEMPO 133; !CLOCK; D Q; E"
    score = read("adagio", text)
    assert tempos(score) == [(0, 60), (1, 133)]
    assert seconds(score) == pytest.approx(seconds(read("adagio", text.replace("!CLOCK", ""))))


def test_of_two_clocks_on_one_pulse_the_later_in_time_holds():
    text = "!TEMPO 60; !CLOCK; R U101; !CLOCK; R T99 N0; !TEMPO 90; !CLOCK"
    assert tempos(read("adagio", text)) == [(0, 60), (1, 60)]


def test_thousands_of_tuplets_at_an_awkward_tempo_end_on_the_beat():
    assert read("adagio", "!TEMPO 133; !RATE 97; Q/17\n" + "C\n" * 16_999).end == 1000 * BEAT
