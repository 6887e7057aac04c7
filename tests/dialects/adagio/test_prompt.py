import re
from fractions import Fraction

import pytest

from livescore.dialects.adagio import DIALECT
from livescore.dialects.context import Context, Mode, Options
from livescore.score.errors import UnfinishedError
from livescore.score.source import Source
from tests.support.scores import beats, onsets, pitches, read, sounds


def typed(*entries, state=DIALECT.initial, mode=Mode.ENTRY, **context):
    """The state after some entries, and the last one's Score as the session plays it."""
    for entry in entries:
        state, score = DIALECT.step(state, Source("typed", entry).span, Context(mode, **context))
    return state, score.from_zero()


def test_a_quarter_is_a_beat_of_the_clock_and_units_are_real_time():
    state, _ = typed("!TEMPO 77; C")
    _, score = typed("D Q; E U100; F", state=state, bpm=Fraction(150))
    assert onsets(score) == [0, 1, Fraction(7, 2)]
    assert (score.tempos, score.default_bpm) == ((), 150)


def test_a_typed_tempo_moves_the_clock_where_it_stands():
    _, score = typed("C", "!TEMPO 60; C; !TEMPO 90; D; E", bpm=Fraction(120))
    assert [(beats(tempo.start), tempo.bpm) for tempo in score.tempos] == [(0, 60), (1, 90)]
    assert onsets(score) == [0, 1, 2]


def test_a_rate_plays_against_the_clock():
    _, score = typed("!RATE 200; C; D", mode=Mode.LOOP, bpm=Fraction(120))
    assert (onsets(score), beats(score.end), score.tempos) == ([0, Fraction(1, 2)], 1, ())


@pytest.mark.parametrize(
    ("entry", "starts", "end"),
    [
        ("T0 E Q", [0], 1),
        ("TW+Q E Q", [1], 2),
        ("E Q; F; T0 V2 C H", [0, 0, 1], 2),
        ("T0 R Q", [], 0),
    ],
)
def test_times_in_a_later_entry(entry, starts, end):
    state, _ = typed("C W", bpm=Fraction(70))
    _, score = typed(entry, state=state, bpm=Fraction(133))
    assert (onsets(score), beats(score.end)) == (starts, end)


@pytest.mark.parametrize("entry", ["C,", "C, * more to come", "C,\n"])
def test_a_final_comma_waits_for_another_line(entry):
    with pytest.raises(UnfinishedError):
        typed(entry)


def test_a_comma_in_a_comment_does_not_wait():
    assert pitches(typed("D * well,")[1]) == [62]


def test_end_ends_only_the_entry():
    assert pitches(typed("C; !END; D", "E")[1]) == [64]


def test_a_loop_starts_from_zero_with_the_sticky_values():
    state, _ = typed("A5 IT Lp V2; !TEMPO 60; B")
    _, score = typed("C TQ; R", state=DIALECT.rewind(state), mode=Mode.LOOP, bpm=Fraction(99))
    assert sounds(score) == [(1, Fraction(1, 3), 84, 34, 2)]
    assert beats(score.end) == Fraction(5, 3)


def test_restating_brings_back_everything_that_sticks():
    options = Options(routines={"go": lambda call: call.note(call.variable("a", 1), 100)})
    state, _ = typed(
        "!TEMPO 71; !RATE 130; !MSEC; !SETV a 1 50 TW; !SETV a 1 40 T0; !SETI b 2",
        "!DEF pan Bv 0A %1\nP5 Q.+U20 #40 L33 V6",
    )
    restated, _ = typed(DIALECT.restate(state))
    probe = "D ~pan(3); E U50; !CALL go()"
    first, second = (typed(probe, state=each, options=options)[1] for each in (state, restated))
    assert sounds(first) == sounds(second)
    assert pitches(second) == [2, 4, 50]
    assert (second.default_bpm, second.messages[0].data.hex()) == (71, "b50a03")


def test_the_toolbar_and_completion_speak_adagio():
    state, _ = typed("!DEF Pan Bv 0A %1\n!RATE 50; bf3 i. L58 v2")
    assert DIALECT.describe(state) == "BF3 I. #100 Lmf V2 !RATE 50"
    assert DIALECT.names(state) == {"~pan": "send Bv 0A %1"}


def test_the_starter_is_two_bars_that_look_like_adagio():
    assert beats(read("adagio", DIALECT.starter).end) == 8
    assert len(re.findall(DIALECT.signature, DIALECT.starter, re.MULTILINE)) > 2


def test_the_crib_fits_a_screen():
    lines = DIALECT.crib.splitlines()
    assert len(lines) <= 20
    assert max(map(len, lines)) <= 78


def test_pitches_typed_as_a_tune_are_told_that_only_the_last_plays():
    _, score = typed("C D E")
    assert pitches(score) == [64]
    assert ["C; D; E" in remark.message for remark in score.remarks] == [True]
    assert read("adagio", "C D E").remarks == ()
