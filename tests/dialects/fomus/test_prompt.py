"""Typed text, loops, and the state that carries from line to line."""

from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from livescore.dialects.context import Context, Mode
from livescore.dialects.fomus import DIALECT
from livescore.score.errors import ScoreError, UnfinishedError
from livescore.score.source import Source
from tests.support.scores import beats, onsets, pitches, read, read_by_line, sounds


def typed(*lines, state=DIALECT.initial, mode=Mode.ENTRY, bpm=None):
    for line in lines:
        state, score = DIALECT.step(state, Source("typed", line).span, Context(mode, bpm=bpm))
    return state, score


def heard(*lines, **options):
    return typed(*lines, **options)[1].from_zero()


@pytest.mark.parametrize(
    ("lines", "notes"),
    [
        (["pitch 60"], [(0, 1, 60)]),
        (["pitch 60", "time + dur 2 pitch 62"], [(0, 2, 62)]),
        (["pitch 60", "time +"], [(0, 1, 60)]),
        (["pitch 60", "time + time + pitch 62"], [(1, 1, 62)]),
        (["time 9 pitch 60", "time 0 pitch 62"], [(0, 1, 62)]),
        (["pitch 60", "dur 2 voice 2"], []),
        (["time 4"], []),
        (["pitch +12 ...", "pitch 60"], [(0, 1, 72)]),
        (["pitch +12 ...", "}", "pitch 60"], [(0, 1, 60)]),
        (["time 1 dur + pitch 60"], [(1, 3, 60)]),
        (["pitch 60", "time 3 dur - pitch 62"], [(0, 2, 62)]),
        (["pitch 60", "fill yes // from here on", "time + pitch 62"], [(0, 3, 62)]),
        (["pitch 60", "fill yes time + pitch 61", "time + pitch 62"], [(0, 1, 62)]),
        (["pitch 60 [(..]", "time +"], [(0, Fraction(6, 5), 60)]),
        (["pitch 60 [(..]", "time + [..)]", "time +"], [(0, 1, 60)]),
    ],
)
def test_what_the_last_line_plays(lines, notes):
    assert [sound[:3] for sound in sounds(heard(*lines))] == notes


def test_a_dynamic_sticks_even_when_time_goes_back():
    assert heard("time 8 pitch 60 [pp]", "time 0").notes[0].velocity == 32


def test_an_open_wedge_ends_with_its_entry():
    assert [n.velocity for n in heard("p60 [<..]; t+; t+;").notes] == [80, 88, 96]
    assert heard("p60 [<..]", "t+").notes[0].velocity == 96


def test_the_pedal_stays_down_until_it_is_lifted():
    assert [m.data[2] for m in heard("p60 [ped..]").messages] == [127]
    assert [m.data[2] for m in heard("p60 [ped..]", "mark [..ped]").messages] == [0]


def test_only_a_part_with_an_instrument_changes_the_synths_sound():
    assert not heard("pitch 60").messages
    assert heard("part <id x inst tuba> p40", "t+").messages[0].data == bytes((0xC0, 58))


def test_a_typed_tempo_is_stated_once_and_the_clock_times_legato():
    assert heard("t5 p60", "init-tempo 90").stated_bpm == 90
    later = heard("init-tempo 90", "p60 [-]", bpm=Fraction(60))
    assert (later.tempos, beats(later.notes[0].duration)) == ((), Fraction(11, 10))


@pytest.mark.parametrize("text", ["voice (1", "part <id x", 'title "a', "/- a", "[.] { p60;", "|"])
def test_what_is_open_waits_for_another_line(text):
    with pytest.raises(UnfinishedError):
        typed(text)


@pytest.mark.parametrize("text", ["pitch", "p60 [(..", "title"])
def test_what_is_only_missing_does_not_wait(text):
    with pytest.raises(ScoreError) as caught:
        typed(text)
    assert not isinstance(caught.value, UnfinishedError)


@pytest.mark.parametrize(
    ("code", "length"),
    [("t+ d1/2 p60; t+; t+", 2), ("t+ d1/2 p60; t+; t+ rest", 1.5), ("t0 d3 p60 [.]", 3)],
)
def test_a_loop_starts_at_zero_and_runs_to_a_whole_beat_or_a_rest(code, length):
    state, _ = typed("time 7 dur 2 pitch 50")
    score = heard(code, state=DIALECT.rewind(state), mode=Mode.LOOP)
    assert (onsets(score)[0], beats(score.end)) == (0, length)


@pytest.mark.parametrize(
    "lines",
    [
        [],
        ["dur 1/3 voice (2 3) pitch bnf2 [pp] [(..]", "dyn 0.25 dur 3/4"],
        ["pitch c3; pitch c", "dyns yes", "keysig e-min", "dur 3 |keysig amaj|"],
        ["p50", "part <id 'a b' inst <id own template oboe>> p60; v2 p61", "part <id z>"],
        ["percinst <id k export <midiout-note 9>> p k", "note-accs += (is 1) dur-tie (&)"],
        ["part <id x> part <id y> metapart <id both parts (x <part y partmap-tpose 7>)> p60"],
        ['macro up(n) "t+ p+@n [x \\"a\\"];\n" p60', "t*2 ... -[.]+[>] ... v+2 ... fill y ..."],
        ["init-tempo 80", "p60 [tempo 45+1/2]"],
    ],
)
def test_restating_brings_the_state_back(lines):
    state, _ = typed(*lines, "")
    again, _ = typed(DIALECT.restate(state))
    probe = "t0 p f# [.]; t+ p+1; t+ p d [longtr]; v2 t+ d+;"
    first, second = (heard(probe, state=DIALECT.rewind(each)) for each in (state, again))
    assert (sounds(first), first.default_bpm) == (sounds(second), second.default_bpm)
    assert (again.macros, again.tables) == (state.macros, state.tables)
    assert DIALECT.names(again) == DIALECT.names(state)
    assert (again.sticky.pitch, again.sticky.drum) == (state.sticky.pitch, state.sticky.drum)


def test_a_step_leaves_the_old_state_as_it_was():
    state, _ = typed("part <id x> p60 [f]")
    before = repr(state)
    typed('part <id y> macro k() "" v2 p61 [p]; note-accs += (z 3) [.] ...', state=state)
    assert repr(state) == before


def test_the_toolbar_shows_the_sticky_values():
    state, _ = typed("part <id Fl> t1+1/2 d1/4 v(1 2) p c5", "[.] ...")
    assert DIALECT.describe(state) == "part Fl voice (1 2) time 1+1/2 dur 1/4 pitch 72 +[.] ..."


def test_the_crib_fits_and_the_starter_plays():
    lines = DIALECT.crib.splitlines()
    assert len(lines) <= 20
    assert max(map(len, lines)) <= 78
    assert pitches(read("fomus", DIALECT.starter))


LINES = [
    *("time + pitch 62;", "t+ d1/3 p e [.];", "t+ p a [ff]; p+3;", "t+ d q. [fp];", "t+ rest;"),
    *("t+ [-] [tempo 77];", "t+ [longtr];", "t+ d1/17 [pp];", "t+ [pizz];", "time +\n[>];"),
    *("t+ g0 d1/4 p70;\nt+0 d1 p72;", "t+ d1; t+2 d-;\nt+1 d1;", "t+ [(..];\nt+;\nt+ [..)];"),
    *(
        "t+ [<..]; t+; t+ [..<];",
        "t+ d1 mark [!];\nt+0;",
        "voice 2",
        "voice (1 3)",
        "vn",
        "default",
    ),
    *("pitch +1 {\nt+ p60;\n}", "dur *2 {\nt+ d1; }", "hit(g4)", "/- a\n-/", "t+ pitch\n65;"),
]


@given(st.lists(st.sampled_from(LINES), max_size=14))
def test_lines_one_by_one_give_the_notes_of_the_file(lines):
    heading = ["part <id vn\ninst violin>", 'macro hit(x) "t+ p @x;"', "dur 1 pitch 60;"]
    text = "\n".join([*heading, *lines])
    assert sounds(*read_by_line("fomus", text)) == sounds(read("fomus", text))
