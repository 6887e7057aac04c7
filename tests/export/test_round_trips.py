"""Whatever the way out and back, the same notes sound at the same times."""

from itertools import product

import pytest
from hypothesis import given, settings

from livescore.dialects.writing import Style
from tests.export.pieces import (
    SCORE_DIALECTS,
    TOLERANCE_SECONDS,
    assert_same_notes,
    heard,
    scores,
    through,
)

STYLES = [Style(), Style(minify=True), Style(relative=True), Style(minify=True, relative=True)]


@pytest.mark.long
@pytest.mark.parametrize(("first", "second"), list(product([*SCORE_DIALECTS, "midi"], repeat=2)))
def test_pitches_and_times_survive_every_pair_of_formats(first, second):
    # MIDI shortens a pitch that overlaps itself, which test_midi.py shows.
    @settings(max_examples=20)
    @given(scores(overlapping_pitches="midi" not in (first, second)))
    def check(score):
        converted = through(through(score, first), second)
        assert_same_notes(heard(converted), heard(score), 2 * TOLERANCE_SECONDS)

    check()


@pytest.mark.parametrize("examples", [12, pytest.param(60, marks=pytest.mark.long)])
def test_every_style_of_every_dialect_sounds_the_same(examples):
    @settings(max_examples=examples)
    @given(scores())
    def check(score):
        for dialect, style in product(SCORE_DIALECTS, STYLES):
            assert_same_notes(heard(through(score, dialect, style)), heard(score))

    check()


FIELDS_HELD = {
    "ahs": ("velocity", "channel", "track"),
    "adagio": ("velocity", "channel"),
    "csound": ("velocity", "channel"),
    "midi": ("velocity", "channel"),
    "mus": ("channel",),
    "fomus": ("channel",),
}


@settings(max_examples=30)
@given(score=scores(overlapping_pitches=False))
def test_a_format_keeps_all_of_a_note_that_it_can_hold(score):
    def kept(score, fields):
        return sorted([note.pitch, *(getattr(note, f) for f in fields)] for note in score.notes)

    for name, fields in FIELDS_HELD.items():
        back = through(score, name)
        assert kept(back, fields) == kept(score, fields), name
        assert_same_notes(heard(back), heard(score))
