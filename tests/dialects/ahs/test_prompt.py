"""AHS as it is typed, entry by entry."""

from fractions import Fraction
from pathlib import Path

import pytest

from livescore.dialects.ahs import DIALECT
from livescore.dialects.context import Context, Mode
from livescore.score.errors import ScoreError
from livescore.score.events import Track
from livescore.score.source import Source
from livescore.score.time import BEAT
from tests.support.scores import onsets, read, read_by_line, sounds

EXAMPLE = Path(__file__).parents[3] / "examples" / "set.ahs"


def typed(*entries, mode=Mode.ENTRY, state=DIALECT.initial, **context):
    for entry in entries:
        state, score = DIALECT.step(state, Source("typed", entry).span, Context(mode, **context))
    return state, score.from_zero()


def looped(code, after):
    return typed(code, mode=Mode.LOOP, state=DIALECT.rewind(typed(after)[0]))[1]


@pytest.mark.parametrize(
    ("entries", "expected"),
    [
        (["g8", "g g"], [0, Fraction(1, 2)]),
        (["g8", "g1 | g"], [0, 4]),
        (["g8 M3/4 g", "g2. | g"], [0, 3]),
        (["g1 M3/4", "\\ g2. | g"], [0, 3]),
        (["g2.", "g1 \\ r g"], [0, 1]),
        (["g1*3", "\\ r g \\ g"], [0, 1]),
        (["g2.", "g4 ^a \\ g !a g \\ @a g"], [0, 0, 1, 1]),
        (["g8", "{ swing 75 } g g"], [0, Fraction(3, 4)]),
    ],
)
def test_an_entry_counts_from_its_own_start(entries, expected):
    assert onsets(typed(*entries)[1]) == expected


def test_bar_lines_are_checked_at_the_prompt():
    with pytest.raises(ScoreError, match="3 beats into a bar"):
        typed("g", "g g g |")


@pytest.mark.parametrize(
    "text",
    [
        "g1\ng1 ^a\n\\\ng1\ng1 !a",
        "g1\ng1 ^a \\\ng1\ng1 !a",
        "g1\ng1 ^a \\ g1\ng1 !a",
        "g1\ng1 ^a \\ g1 g1 !a ^b\n\\ @b !a g",
        "g1\ng1 ^a \\ @a g1 ^b\n\\ g1*3 !b",
        "g1 |\nM3/4 g2. |\n\\\ng1 |\ng2. |",
        pytest.param(EXAMPLE.read_text(), id="the example"),
    ],
)
def test_a_valid_file_can_be_piped_in(text):
    scores = read_by_line("ahs", text, Mode.ENTRY)
    assert sum(len(score.notes) for score in scores) == len(read("ahs", text).notes)


def test_an_entry_follows_the_clock_unless_it_states_a_tempo():
    score = typed("T90", "g", bpm=Fraction(140))[1]
    assert (score.stated_bpm, score.default_bpm) == (None, 140)
    assert typed("g", "T90 g", bpm=Fraction(140))[1].stated_bpm == 90


def test_a_loop_takes_the_sticky_track_but_not_its_name_or_cycle():
    score = looped("g g g", after="g \\ { name keys loop ch 7 port synth } o3 g8")
    assert sounds(score) == sounds(read("ahs", "{ ch 7 } o3 g8 g g"))
    assert (score.end, score.tracks[1]) == (3 * BEAT // 2, Track(port="synth"))


@pytest.mark.parametrize(
    ("entry", "description"),
    [
        ("g", "o5 z4 v0.75 { ch 1 }"),
        ("\\ { name bass } o2 g8. t3", "track 1 o2 z8. v0.75 t3 { name bass ch 2 }"),
    ],
)
def test_the_toolbar_shows_what_sticks(entry, description):
    assert DIALECT.describe(typed(entry)[0]) == description


def test_restating_brings_back_every_sticky_value():
    state, _ = typed(
        'T97.5 M7/8 { ch 4 } \\ \\ { name n port "A B" ch 12 swing 61.5 /**/ 16 }',
        "o10 o+2 v0.3 v+0.125 t-3 s0.33 l32/3 x8.~0.5+7,4@0 r16*1.5",
    )
    restored, _ = typed(DIALECT.restate(state))
    originally, again = (typed("o-7 <d;f> z8 r g", state=each)[1] for each in (state, restored))
    assert sounds(again) == sounds(originally)
    assert (again.tracks, again.default_bpm) == (originally.tracks, Fraction(195, 2))
    assert str(restored.meter) == "7/8"


def test_marks_are_offered_for_completion():
    assert set(DIALECT.names(typed("g ^verse")[0])) == {"@verse", "!verse"}


def test_the_crib_fits_one_screen_and_the_starter_plays():
    lines = DIALECT.crib.splitlines()
    assert len(lines) <= 20
    assert max(map(len, lines)) <= 78
    assert {note.track for note in read("ahs", DIALECT.starter).notes} == {0, 1, 2}


def test_the_example_has_named_tracks_of_different_lengths():
    tracks = read("ahs", EXAMPLE.read_text()).tracks
    assert [track.name for track in tracks] == ["drums", "bass", "keys", "arp"]
    assert len({track.cycle for track in tracks}) == 3
