from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from livescore.dialects.context import Mode
from livescore.score.time import ticks
from tests.support.scores import beats, read


def seconds(score):
    """Each note's start and length."""
    clock = score.tempo_map.seconds
    times = [(clock(note.start), clock(note.start + note.duration)) for note in score.notes]
    return [(round(start, 6), round(end - start, 6)) for start, end in times]


@pytest.mark.parametrize(
    ("mark", "bpm"), [("96", 96), ("92.5", 92.5), ("2=50", 100), ("4. = 60", 90), ("12 = 90", 30)]
)
def test_a_tempo_is_turned_into_crotchets(mark, bpm):
    assert read("mus", rf"\tempo {mark} a").stated_bpm == bpm


def test_the_default_tempo_is_not_a_stated_one():
    score = read("mus", "a")
    assert (score.tempos, score.default_bpm) == ((), 60)


@pytest.mark.parametrize(
    ("text", "wanted"),
    [
        (r"|: a \tempo 240 :|", [(0, 1), (1, 0.25)]),
        (r"|: a/300 \tempo 240 :|", [(0, 0.3), (0.3, 0.3)]),
        (r"<< a/2000 { r:4 \tempo 240 } >> a", [(0, 2), (2, 0.25)]),
        (r"<< a:2 { r/500 \tempo 180 } >>", [(0, 1)]),
        (r"<< \tempo 30 a \tempo 120 >> a", [(0, 0.5), (0.5, 0.5)]),
        (r"<< { r/1000 \tempo 30 } { r:4 \tempo 120 } >> a", [(1, 0.5)]),
        (r"<< { r:2 \tempo 30 } { r:4 \tempo 120 } >> a", [(1.5, 2)]),
        (r"<< { << r/750 r:8 >> a/500 } { r:4 \tempo 600 } >>", [(0.75, 0.5)]),
        (r"<< { r/1500 \tempo 30 a:4 } { r \tempo 120 a/1000 } >>", [(1, 1), (1.5, 2)]),
        (r"<< { |: r/500 :| (4) a/500 } { r:4 \tempo 120 } >>", [(2, 0.5)]),
        (r"<< { |: r:4 :| (4) a } { r \tempo 120 } >>", [(2.5, 0.5)]),
        (r"&<x>{ a/250 } \tempo 200 *<x>", [(0, 0.25)]),
    ],
)
def test_a_tempo_reaches_every_branch_but_no_millisecond(text, wanted):
    assert seconds(read("mus", text)) == wanted


def test_milliseconds_do_not_drift_at_an_awkward_tempo():
    score = read("mus", r"\tempo 100.1234 |: a/1 :| (6000)")
    assert score.end == ticks(Fraction("10.01234"))


def test_typed_milliseconds_follow_the_clock():
    score = read("mus", "a/500", mode=Mode.LOOP, bpm=Fraction(180))
    assert (beats(score.end), score.default_bpm, score.tempos) == (1.5, 180, ())


@given(
    st.lists(st.integers(1, 2000), min_size=1, max_size=8),
    st.lists(st.tuples(st.sampled_from([":8", ":2", "/333"]), st.integers(20, 400)), max_size=8),
)
def test_milliseconds_are_kept_whatever_another_branch_does(lengths, changes):
    notes = " ".join(f"a/{length}" for length in lengths)
    conductor = " ".join(rf"r{wait} \tempo {bpm}.3" for wait, bpm in changes)
    played = seconds(read("mus", f"<< {{ {notes} }} {{ {conductor} }} >>"))
    assert played == [(sum(lengths[:n]) / 1000, ms / 1000) for n, ms in enumerate(lengths)]
