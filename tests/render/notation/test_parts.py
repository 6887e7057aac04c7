from fractions import Fraction

import pytest

from livescore.score.events import Clef, Key, Track
from livescore.score.midi import bend, control, program
from livescore.score.tempo import Tempo
from livescore.score.time import BEAT
from tests.render.music import message, note, score_of
from tests.render.notation.page import Page, needs_notation
from tests.support.scores import read

pytestmark = needs_notation


def line(*pitches, **fields):
    return [note(beat, 1, pitch, **fields) for beat, pitch in enumerate(pitches)]


@pytest.mark.parametrize(
    ("key", "pitches", "names"),
    [
        (Key(0, 2), [66, 73], "F# C#"),
        (Key(0, -5), [66, 73], "Gb Db"),
        (Key(0, 6), [65, 66], "E# F#"),
        (Key(0, -1, is_minor=True), [70, 73, 72], "Bb C# C"),
        (Key(0, 0), [62, 63, 64, 69, 68, 67], "D D# E A Ab G"),
        (Key(0, 0), [60.5, 61.5, 64.5], "C+ Dd E+"),
    ],
)
def test_pitches_are_spelt_by_key_and_direction(key, pitches, names):
    page = Page(score_of(*line(*pitches), keys=(key,)))
    assert page.names() == names.split()
    assert [pitch for _, _, pitch in page.notes()] == pitches


def test_an_accidental_lasts_for_its_bar():
    page = Page(score_of(*line(66, 65, 65, 66, 65), keys=(Key(0, 1),)))
    assert page.texts("accidental") == ["natural", "sharp", "natural"]


def test_with_no_key_stated_the_signature_that_fits_is_used():
    page = Page(score_of(*line(*[63, 65, 67, 68, 70, 72, 74, 75] * 3)))
    assert (page.texts("fifths"), page.all("accidental")) == (["-3"], [])


@pytest.mark.parametrize(
    ("pitches", "signs"), [([64, 72], ["G"]), ([40, 55], ["F"]), ([36, 79], ["G", "F"])]
)
def test_the_clef_suits_the_range_and_a_wide_one_takes_two_staves(pitches, signs):
    page = Page(score_of(*line(*pitches)))
    assert (page.texts("clef/sign"), len(page.root.findall("part"))) == (signs, 1)


def test_mus_states_its_own_time_key_and_clef():
    page = Page(read("mus", r"\time 3/4 \key f#m \clef alto c4 d e \clef bass c d e"))
    assert [page.texts(path) for path in ("beats", "fifths", "mode", "sign")] == [
        ["3"],
        ["3"],
        ["minor"],
        ["C", "F"],
    ]


def test_each_track_and_channel_is_a_named_part():
    events = [*line(60), *line(60, channel=2, track=1), *line(36, channel=10, track=1)]
    page = Page(score_of(*events, message(0, program(2, 73)), tracks=(Track("lead"), Track())))
    assert page.texts("part-name") == ["lead", "Flute", "Drums"]
    assert page.losses == ()


def test_any_number_of_parts_may_share_a_channel(capfd):
    notes = [note(0, 1, 60, channel=3, track=track) for track in range(18)]
    assert Page(score_of(*notes, message(0, program(3, 0)))).texts("midi-channel") == ["3"] * 18
    assert capfd.readouterr().err == ""


def test_drums_stand_on_a_percussion_staff_with_the_feet_stemmed_down():
    page = Page(score_of(*(note(0, 0.1, key, channel=10) for key in (36, 38, 42))))
    assert page.texts("sign") == ["percussion"]
    assert page.texts("display-step") == ["C", "G", "F"]
    assert (page.texts("stem")[0], page.texts("stem")[-1]) == ("up", "down")
    assert "x" in page.texts("notehead")


def test_notes_that_overlap_take_voices_and_those_that_agree_make_a_chord():
    page = Page(score_of(note(0, 4, 60), note(0, 4, 64), note(0, 2, 72), note(2, 2, 74)))
    assert page.texts("voice") == ["1", "1", "2", "2"]
    assert len(page.all("chord")) == 1


def test_tempi_are_marked_where_they_change():
    tempos = (Tempo(0, Fraction(96)), Tempo(4 * BEAT, Fraction(96), True), Tempo(8 * BEAT, 60))
    page = Page(score_of(note(0, 12, 60), tempos=tempos))
    marks = [
        bar.findtext(".//per-minute") or bar.findtext(".//words") for bar in page.all("measure")
    ]
    assert marks == ["96", "rit.", "60"]


def test_velocities_become_dynamics_and_the_pedal_is_marked():
    notes = [note(0, 4, 60, 48), note(4, 4, 62, 50), note(8, 4, 64, 96)]
    pedal = [message(beat, control(1, 64, value)) for beat, value in [(0.1, 127), (8, 0)]]
    page = Page(score_of(*notes, *pedal))
    assert [dynamics[0].tag for dynamics in page.all("dynamics")] == ["p", "f"]
    assert [len(bar.findall(".//pedal")) for bar in page.all("measure")] == [1, 1, 0]


@pytest.mark.parametrize(
    ("events", "fields", "loss"),
    [
        (line(60.3), {}, "finer microtones: 1"),
        ([note(0, 3, 49, channel=10)], {}, "drum strokes: 1"),
        (line(3), {}, "below C0: 1"),
        (line(60, 60) + line(60), {}, "twice in a chord: 1"),
        ([message(0, bend(1, 0))], {}, "pitch bends: 1"),
        ([message(0, program(1, 1)), message(1, program(1, 2))], {}, "program changes: 1"),
        ([], {"keys": (Key(BEAT, 2),)}, "inside a bar: 1"),
        ([], {"clefs": (Clef(0, "tab", 0),)}, "other clefs: 1"),
        (line(60, 62), {"tempos": (Tempo(BEAT, Fraction(121)),)}, "change of tempo: 1"),
    ],
)
def test_what_the_page_cannot_hold_is_reported(events, fields, loss):
    (reported,) = Page(score_of(*events, **fields)).losses
    assert loss in reported
