import pytest

from livescore.score.events import Written
from tests.render.music import note, score_of
from tests.render.notation.page import Page, marked, needs_notation

pytestmark = needs_notation


@pytest.mark.parametrize(
    ("mark", "path"),
    [
        (".", "staccato"),
        ("!", "staccatissimo"),
        ("/.", "detached-legato"),
        ("-", "tenuto"),
        (">", "accent"),
        ("^", "strong-accent"),
        ("upbow", "up-bow"),
        ("ferm", "fermata"),
        ("longtr", "trill-mark"),
        (("trem", "1/4"), "tremolo[.='2']"),
        ("pp", "dynamics/pp"),
        ("sfz", "dynamics/sfz"),
        ("pizz", "words[.='pizz.']"),
        (("x_", "dolce"), "direction[@placement='below']//words[.='dolce']"),
        (("*", "la--"), "lyric/text[.='la']"),
        (("tempo", "Lively, * = #"), "words[.='Lively']"),
        ("gliss>", "glissando[@type='start']"),
    ],
)
def test_a_mark_is_drawn_once_even_on_a_tied_note(mark, path):
    page = Page(score_of(marked(0, 6, 67, mark), marked(6, 2, 69), marked(0, 8, 60, voice=2)))
    assert (len(page.all(path)), page.losses) == (1, ())


@pytest.mark.parametrize(
    ("marks", "tag", "by_bar"),
    [
        (["(..", "", "..)"], "slur", ["start", "", "stop"]),
        (["(..", "", "(..", ""], "slur", ["start", "stop", "start", "stop"]),
        (["(..", "(.. ..)", "..)"], "slur", ["start", "start stop", "stop"]),
        ([".(.", ".(."], "slur", ["start", "stop"]),
        (["dot(-..", "..dot)"], "slur", ["start", "stop"]),
        (["<..", "..< >..", "..>"], "wedge", ["crescendo", "diminuendo stop", "stop"]),
        (["<..", "", "..< f"], "wedge", ["crescendo", "stop", ""]),
        (["ped..", "", "..ped"], "pedal", ["start", "", "stop"]),
        (["..)", ""], "slur", ["", ""]),
    ],
)
def test_spanners_run_between_their_marks(marks, tag, by_bar):
    notes = [marked(4 * bar, 4, 67, *names.split()) for bar, names in enumerate(marks)]
    bars = Page(score_of(*notes)).all("measure")
    assert [" ".join(sorted(end.get("type") for end in bar.iter(tag))) for bar in bars] == by_bar


def test_a_note_stands_where_it_is_written_and_the_strokes_of_a_trill_do_not_show():
    delayed = note(0.17, 4, 67)._replace(written=Written(0, "solo"))
    stroke = note(0.5, 0.1, 69)._replace(written=Written(0, "solo", is_ornament=True))
    assert Page(score_of(delayed, stroke)).notes() == [(0, 4, 67)]


def test_a_mark_with_no_sign_is_reported():
    losses = Page(score_of(marked(0, 4, 67, "sul"))).losses
    assert losses == ("staff notation cannot hold the mark [sul]: 1 left out",)
