import re
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from livescore.dialects.csound import DIALECT
from livescore.score.errors import UnfinishedError
from tests.support.csound import Prompt, notices, warnings
from tests.support.scores import beats, onsets, pitches, read, read_by_line, sounds


def test_an_entry_starts_at_the_cursor_or_at_its_first_note_if_that_is_earlier():
    prompt = Prompt("i1 0 8 .5 60")
    assert onsets(prompt.enter("i1 + 1")) == [0]
    assert onsets(prompt.enter("i1 11")) == [2]
    again = prompt.enter("i1 0")
    assert (onsets(again), beats(again.end)) == ([0], 1)
    assert onsets(prompt.enter("s\ni1 0 1 .5 60")) == [0]


def test_a_guess_is_told_once_and_stays_until_it_is_overridden():
    prompt = Prompt()
    assert len(notices(prompt.enter("i1 0 1 .5 220"))) == 1
    later = prompt.enter("i1 + 1 .5 55")
    assert (pitches(later), notices(later)) == ([33], [])
    prompt.enter("; livescore i1 pitch=p5:midi")
    assert pitches(prompt.enter("i1 +")) == [55]


def test_an_instrument_that_showed_no_pitch_may_show_one_later():
    prompt = Prompt("i1 0 1")
    assert notices(prompt.enter("i1 0 1")) == []
    assert pitches(prompt.enter("i1 0 1 .5 9.02")) == [74]


@pytest.mark.parametrize(
    "text", ["{ 2 N", "i1 0 [1 +", "/* soon", "i1 0 1 \\", "#define A #1", "#ifndef A", "<CsScore>"]
)
def test_open_text_waits_for_another_line(text):
    with pytest.raises(UnfinishedError):
        Prompt(text)


@pytest.mark.parametrize("ending", ["e", "x"])
def test_an_ending_ends_only_its_entry(ending):
    prompt = Prompt()
    assert len(prompt.enter(f"i1 0 1\n{ending}\ni1 1 1").notes) == 1
    assert len(prompt.enter("i1 0 1").notes) == 1


def test_a_ramp_looks_back_to_earlier_entries_and_holds_if_it_has_no_end():
    prompt = Prompt("i1 0 1 .5 60")
    assert pitches(prompt.enter("i1 + . . <\ni1 + . . 64")) == [62, 64]
    unfinished = prompt.enter("i1 + . . <")
    assert pitches(unfinished) == [64]
    assert "is 64 here" in warnings(unfinished)[0]


def test_a_typed_tempo_is_stated_once_and_delays_nothing():
    prompt = Prompt("i1 0 8", bpm=Fraction(100))
    score = prompt.enter("t 0 140\ni1 + 1")
    assert (score.stated_bpm, onsets(score)) == (140, [0])
    assert prompt.enter("t 0 90").stated_bpm == 90
    later = prompt.enter("s\ni1 0 1")
    assert (later.tempos, later.default_bpm) == ((), 100)


def test_a_typed_glide_runs_from_its_entry():
    score = Prompt("i1 0 8").enter("t 0 60 4 120")
    assert [(beats(t.start), t.bpm, t.glides) for t in score.tempos] == [
        (0, 60, True),
        (4, 120, False),
    ]


@pytest.mark.parametrize(
    ("code", "starts", "length"),
    [
        ("i1 0 .5", [0], 1),
        ("i1 0 .5 f 0 1.5", [0], 1.5),
        ("i1 0 2.5 f0 1.5", [0], 3),
        ("i1 + .5 i1 + i1 +", [0, 0.5, 1], 2),
        ("{ 3 N i1 [$N/2] .25 }", [0, 0.5, 1], 2),
        ("r 2 i1 0 1 .5 67", [0, 1], 2),
        ("i1 0 -1 f0 z", [0], 1),
    ],
)
def test_a_loop_starts_from_zero_and_lasts_whole_beats_unless_told(code, starts, length):
    score = Prompt("b 16", "i1 3 1 .5 67").loop(code)
    assert (onsets(score), beats(score.end), set(pitches(score))) == (starts, length, {67})


HISTORY = (
    "m tag\ni3 0 1 .5 48\ni3 + . . 50\ns",
    "#define UP(K'N) #[$K + $N\\#0]#",
    '; livescore i"hat" pitch=42 channel=10',
    'i"hat" 0 .25 70',
    "i2 0 1 9000 8.00",
    "i1 0 1 .5 440",
    "i1 + .5 .25",
    "q 4 0 0",
    "v 2",
)


@pytest.mark.parametrize(
    "code",
    ["i i", "i1 0 1 . 55", "i2 + . . $UP(8'1)", 'i"hat" 1', "n tag", "i4 0 1 i5 0 1", "i2 0 1 pp4"],
)
def test_a_restated_state_plays_the_same(code):
    prompt = Prompt(*HISTORY)
    restored = Prompt(DIALECT.restate(prompt.state))
    assert sounds(restored.loop(code)) == sounds(prompt.loop(code)) != []


def test_any_instrument_number_can_be_restated():
    state = Prompt("i 1e308 0 1").state
    assert Prompt(DIALECT.restate(state)).state.instruments.voicings == state.instruments.voicings


def test_the_state_is_shown_and_its_names_are_offered():
    state = Prompt(*HISTORY).state
    assert DIALECT.describe(state) == "i1 + 0.5 0.25 440  v2  pitch=p5:hz"
    assert {"$UP", "tag", "i1", 'i"hat"'} <= DIALECT.names(state).keys()


def test_a_step_leaves_the_old_state_as_it_was():
    prompt = Prompt(*HISTORY, "m open", "i1 + 1 <")
    state, before = prompt.state, repr(prompt.state)
    prompt.enter("#undef UP\ni1 + 1 .9\n5\n; livescore i1 channel=4\nq 1 0 0\ns")
    assert repr(state) == before


def test_the_help_fits_the_screen_and_the_starter_plays():
    lines = DIALECT.crib.splitlines()
    assert len(lines) <= 20
    assert max(map(len, lines)) <= 78
    score = read("csound", DIALECT.starter)
    assert (beats(score.end), warnings(score)) == (4, [])
    assert re.search(DIALECT.signature, DIALECT.starter, re.MULTILINE)


NOTES = st.builds(
    "i{} {} {} {}".format,
    st.sampled_from(["1", "2", "."]),
    st.sampled_from(["+", "^+1", "^+.25"]),
    st.sampled_from([".5", "[1/3]", "2"]),
    st.sampled_from(["", ". 8.04", ".3 $KEY", "pp4 7.07", ".9 !"]),
)
OTHER_LINES = st.sampled_from(
    [
        *("s\ni1 0 1 .5 8.00\ni2 0 1 .5 7.00", "v 2", "C 0", "C 1", "t 0 90", "; a", "e", "x"),
        *("#define KEY #9.02#", "{ 2 N\ni1 + 1 .5 [8+$N]\n}", "/* i1\n0 1 */", "m a", "n a"),
        "; livescore carry=classic",
    ]
)


@given(st.lists(NOTES | OTHER_LINES, max_size=20))
def test_lines_read_one_by_one_give_the_notes_of_the_whole_file(lines):
    opening = [f"; livescore i{n} pitch=p5:pch loud=p4:unit" for n in (1, 2)]
    text = "\n".join([*opening, "#define KEY #8.09#", "i1 0 1 .5 8.00", "i2 0 1 .5 7.00", *lines])
    assert sounds(*read_by_line("csound", text)) == sounds(read("csound", text))
