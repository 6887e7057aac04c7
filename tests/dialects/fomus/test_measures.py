"""Measures give their bar lines and settings to the notes in them."""

import pytest

from livescore.dialects.context import Context, Mode
from livescore.dialects.fomus import DIALECT
from livescore.score.source import Source
from tests.support.scores import beats, read

DUO = "part <id x> part <id z>"


def by_part(score, value):
    notes = sorted(score.notes, key=lambda note: (note.written.part, note.start))
    return [value(note) for note in notes]


def lengths(score):
    return by_part(score, lambda note: beats(note.duration))


@pytest.mark.parametrize(
    ("text", "velocities"),
    [
        ("d4 |dyns yes| p60; t4; t8 || p60;", [16, 16, 80]),
        ("d4 p60; t4 p60; |dyns yes|", [80, 16]),
        ("measdef <id soft dyns yes> d4 |soft| p60;", [16]),
        ("d4 |dyns yes| p60 dyns no; dyns no { t1; } t2;", [80, 80, 16]),
        ("dyns yes d4 |dyns no| p60;", [80]),
        ("part <id x dyns yes> d4 |dyn-range (0 10)| y5 p60;", [64]),
        (f"{DUO} d4 x |dyns yes| p60; z || p60;", [16, 80]),
    ],
)
def test_the_settings_of_a_measure_reach_its_notes(text, velocities):
    assert by_part(read("fomus", text), lambda note: note.velocity) == velocities


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("d4 |fill yes| d1 p60; t3; t4 d4 || d1;", [3, 1, 1]),
        (f"{DUO} d3 || d0 x p60; z p60;", [3, 3]),
        (f"{DUO} x d3 || z d5 || d0 x p60; z p60;", [3, 5]),
        (f"{DUO} x d3 || z d5 || x d+ p60; z t6 d+ p60;", [9, 4]),
        (f"{DUO} x d3 || z d5 || all t15 d2 || d0 x p60; z p60;", [2, 2]),
        (f"{DUO} x d3 || z t6 d5 || d0 t0 p60; t6 p60; x p60;", [3, 3, 5]),
        (f"{DUO} metapart <id w parts (x)> d3 || z d5 || d0 x p60; z p60;", [3, 5]),
    ],
)
def test_a_part_keeps_to_its_own_bar_lines(text, expected):
    assert lengths(read("fomus", text)) == expected


def test_a_trill_takes_the_key_of_its_own_part():
    score = read("fomus", f"{DUO} d4 x |keysig gmaj| z |keysig cmaj| d1/3 all p64 [longtr];")
    assert by_part(score, lambda note: note.pitch) == [64, 66, 64, 65]


def test_the_measures_of_each_part_outlast_a_rewind_and_a_restating():
    def typed(state, text):
        return DIALECT.step(state, Source("entry", text).span, Context(Mode.ENTRY))

    state, _ = typed(DIALECT.initial, f"{DUO} part <id zz> z d5 || x t5 d3 |dyns yes|")
    again, _ = typed(DIALECT.initial, DIALECT.restate(state))
    for each in (state, again):
        _, score = typed(DIALECT.rewind(each), "t0 d0 x p60; z p60; zz p60;")
        assert lengths(score) == [3, 5, 3]
        assert by_part(score, lambda note: note.velocity) == [16, 80, 16]
