"""Whatever the way out and back, the same notes sound at the same times."""

from itertools import product

import pytest
from hypothesis import given, settings

from livescore.dialects import EXTENSIONS, TEXT_DIALECTS
from livescore.dialects.writing import Style
from tests.export.pieces import TOLERANCE_SECONDS, assert_same_notes, heard, scores, through

STYLES = [Style(), Style(minify=True), Style(relative=True), Style(minify=True, relative=True)]


@pytest.mark.parametrize(("first", "second"), list(product(EXTENSIONS, repeat=2)))
def test_pitches_and_times_survive_every_pair_of_formats(first, second):
    # MIDI shortens a pitch that overlaps itself, which test_midi.py shows.
    @settings(max_examples=20)
    @given(scores(overlapping_pitches="midi" not in (first, second)))
    def check(score):
        converted = through(through(score, first), second)
        assert_same_notes(heard(converted), heard(score), 2 * TOLERANCE_SECONDS)

    check()


@pytest.mark.parametrize("dialect", TEXT_DIALECTS)
@given(score=scores())
def test_every_style_sounds_the_same(dialect, score):
    for style in STYLES:
        assert_same_notes(heard(through(score, dialect, style)), heard(score))


@pytest.mark.parametrize(
    ("name", "fields"),
    [
        ("ahs", ("velocity", "channel", "track")),
        ("adagio", ("velocity", "channel")),
        ("csound", ("velocity", "channel")),
        ("midi", ("velocity", "channel")),
        ("mus", ("channel",)),
    ],
)
@given(score=scores(overlapping_pitches=False))
def test_a_format_keeps_all_of_a_note_that_it_can_hold(name, fields, score):
    def kept(score):
        return sorted([note.pitch, *(getattr(note, f) for f in fields)] for note in score.notes)

    assert kept(through(score, name)) == kept(score)
