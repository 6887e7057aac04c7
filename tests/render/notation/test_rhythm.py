import random
from fractions import Fraction
from itertools import accumulate

import pytest
from hypothesis import given
from hypothesis import strategies as st

from livescore.score.meter import Meter
from livescore.score.time import BEAT
from tests.render.music import note, score_of
from tests.render.notation.page import Page, marked, needs_notation

pytestmark = needs_notation


def melody(lengths):
    """A length after `r` is a rest."""
    words = lengths.split()
    beats = [Fraction(word.lstrip("r")) for word in words]
    timed = zip(accumulate(beats, initial=0), beats, words, strict=False)
    return [note(start, length, 67) for start, length, word in timed if word[0] != "r"]


@pytest.mark.parametrize(
    ("meter", "lengths", "rhythm"),
    [
        ((4, 4), "3/2 1/2 3/4 1/4 1", "4. 8 8. 16 4"),
        ((4, 4), "1 2 1 1 3", "4 2 4 | 4 2."),
        ((4, 4), "1/2 1 1 1 1/2", "8 4 8~ 8 4 8"),
        ((4, 4), "r3 6", "r2 r4 4~ | 1~ | 4 r4 r2"),
        ((4, 4), "r4 r1/4 1/4", "R | r16 16 r8 r4 r2"),
        ((3, 4), "2 1 1 2 3", "2 4 | 4 2 | 2."),
        ((6, 8), "1 1/2 3/2 2 1 r3/2 3/2", "4 8 4. | 4.~ 8 4 | r4. 4."),
        ((5, 4), "5", "1~ 4"),
        ((2, 4), "1/3 1/3 1/3 2/3 1/3", "3:8 3:8 3:8 3:4 3:8"),
        ((4, 4), "1 2/3 2/3 2/3 1", "4 3:4 3:4 3:4 4"),
        ((4, 4), "4/5 4/5 4/5 4/5 4/5", "5:4 5:4 5:4 5:4 5:4"),
        ((1, 4), "1/6 1/6 1/6 1/2", "3:16 3:16 3:16 8"),
        ((2, 4), "r1/3 5/3", "3:r8 3:4~ 4"),
        ((1, 4), "1/11 " * 11, " ".join(["11:32"] * 11)),
        ((2, 4), "0.45 r0.05 0.45 r0.05 0.9 r0.1", "8 8 4"),
    ],
)
def test_rhythms_are_written_to_show_the_beat(meter, lengths, rhythm):
    assert Page(score_of(*melody(lengths), meters=(Meter(0, *meter),))).rhythm() == rhythm


def test_short_notes_are_beamed_by_the_beat():
    page = Page(score_of(*melody("1/2 " * 6), meters=(Meter(0, 6, 8),)))
    assert page.texts("beam") == ["begin", "continue", "end"] * 2


def test_a_change_of_meter_cuts_its_bar_short():
    page = Page(score_of(*melody("1 3"), meters=(Meter(BEAT, 3, 4),)))
    assert (page.rhythm(), page.texts("beats")) == ("4 | 2.", ["4", "3"])


def test_a_tuplet_too_fine_to_draw_is_rounded():
    page = Page(score_of(note(Fraction(1, 16 * 13), 0.25, 67), meters=(Meter(0, 19, 128),)))
    assert [pitch for _, _, pitch in page.notes()] == [67]
    assert any("moved to a grid" in line for line in page.losses)


def test_grace_notes_take_no_time_and_come_in_their_order():
    graces = [marked(0, 0.25, 69, "/", grace=1), marked(0, 0.25, 71, "/", grace=0)]
    page = Page(score_of(marked(0, 4, 67), *graces))
    assert (page.rhythm(), page.names()) == ("g16 g16 1", ["B", "A", "G"])
    assert [grace.get("slash") for grace in page.all("grace")] == ["yes", "yes"]


def test_a_performance_is_written_as_it_was_meant_and_says_that_it_was_rounded():
    meant, hand = melody("1 1/2 1/2 1/3 1/3 1/3 3/4 1/4 " * 4), random.Random(0)
    played = [
        note(n.start / BEAT + hand.uniform(0, 0.04), n.length / BEAT * hand.uniform(0.8, 1.05), 67)
        for n in meant
    ]
    page = Page(score_of(*played))
    assert page.rhythm() == Page(score_of(*meant)).rhythm()
    assert any("moved to a grid" in line for line in page.losses)


def test_a_ragged_chord_is_one_chord():
    page = Page(score_of(note(0.02, 3.4, 60), note(0.013, 3.93, 64), note(0.031, 3.8, 67)))
    assert page.rhythm() == "1"


def test_a_fifth_voice_is_fitted_in_and_reported():
    page = Page(score_of(*(note(index / 2, 4, 64 + index) for index in range(5))))
    assert [start for start, _, _ in page.notes()] == [0, 0.5, 1, 1.5, 2]
    assert page.losses == (
        "staff notation cannot hold so many voices on a staff: 1 lengths changed",
    )


METERS = st.sampled_from([(4, 4), (3, 4), (6, 8), (7, 8), (2, 2), (5, 16), (12, 8), (3, 1)])


@st.composite
def written_lines(draw):
    """Up to three lines, each in its own register and its own division of the beat."""
    notes = []
    for register in range(draw(st.integers(1, 3))):
        step, time = Fraction(1, draw(st.sampled_from([1, 2, 3, 4, 5, 6]))), 0
        for rest, steps in draw(st.lists(st.tuples(st.integers(0, 2), st.integers(1, 9)))):
            pitch = 36 + 20 * register + draw(st.integers(0, 30)) / 2
            notes.append(marked(time + rest * step, steps * step, pitch, voice=register + 1))
            time += (rest + steps) * step
    return notes


@given(written_lines(), METERS)
def test_written_music_keeps_every_pitch_and_time(notes, meter):
    page = Page(score_of(*notes, meters=(Meter(0, *meter),)))
    expected = [(Fraction(n.start, BEAT), Fraction(n.length, BEAT), n.pitch) for n in notes]
    assert (page.notes(), page.losses) == (sorted(expected), ())


@given(st.lists(st.tuples(st.floats(0, 12), st.floats(0, 5)), max_size=30), METERS, st.floats(0, 9))
def test_any_times_give_whole_bars_with_every_note_near_its_place(times, meter, change):
    notes = [note(start, length, 45 + index) for index, (start, length) in enumerate(times)]
    page = Page(score_of(*notes, meters=(Meter(round(change * BEAT), *meter),)))
    starts = [float(start) for start, _, _ in sorted(page.notes(), key=lambda found: found[2])]
    assert starts == pytest.approx([start for start, _ in times], abs=0.2)
