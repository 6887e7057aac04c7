"""The Python API's score."""

import numpy as np
import pytest

import livescore
from livescore import LivescoreError, ScoreError, Seq, SeqNote
from livescore.config.folders import configuration_file


def test_the_public_names_are_these():
    names = ["Call", "LiveSet", "LivescoreError", "ScoreError", "Seq", "SeqNote", "routine"]
    assert livescore.__all__ == names
    assert [getattr(livescore, name).__name__ for name in names] == names


def test_controls_have_the_names_of_the_configured_instrument():
    configuration_file().with_name("old.csv").write_text("parameter_name,cc_msb\nWobble,43\n")
    configuration_file().write_text('[ports.old]\ninstrument = "old.csv"')
    assert "cc 43 80" in Seq().read_text("{ cc wobble 80 } c").to_text()


def test_notes_are_inserted_in_any_order():
    seq = Seq()
    assert seq.notes == ()
    seq.insert_note(1, 0.5, 62.5, velocity=30, channel=2)
    seq.insert_note(0, 1 / 3, 60)
    assert seq.notes == (SeqNote(0, 0.333333333, 60, 100, 1), SeqNote(1, 0.5, 62.5, 30, 2))


def test_what_is_read_is_merged_by_its_time_in_seconds():
    seq = Seq().read_text("T60 s1 c d").read_text("!TEMPO 120\nR Q\nG4", "adagio")
    seq.insert_note(0.25, 1, 40)
    assert [note[:3] for note in seq.notes] == [
        (0, 1, 60),
        (0.25, 1, 40),
        (0.5, 0.5, 67),
        (1, 1, 62),
    ]


@pytest.mark.parametrize("name", ["a.mid", "a.gio", "a.ahs", "a.sco"])
def test_it_is_written_and_read_back(tmp_path, name):
    seq = Seq(tempo=90)
    for step, pitch in enumerate((60, 64, 67)):
        seq.insert_note(step * 2 / 9, 2 / 9, pitch)
    assert seq.write(tmp_path / name) == ()
    again = Seq().read(tmp_path / name)
    assert np.allclose(again.notes, seq.notes, atol=0.001)
    with pytest.raises(LivescoreError, match="read from it"):
        again.write(tmp_path / name)


def test_text_that_cannot_hold_everything_comes_with_a_warning():
    with pytest.warns(UserWarning, match="MUS"):
        Seq().read_text("{ cc 7 9 } c").to_text("mus")


def test_a_mistake_leaves_it_as_it_was():
    seq = Seq().read_text("c")
    with pytest.raises(ScoreError, match="<text>:1:"):
        seq.read_text("d e3")
    with pytest.raises(LivescoreError, match="pitch is from 0 to 127"):
        seq.insert_note(0, 1, 128)
    with pytest.raises(LivescoreError, match="did you mean adagio"):
        seq.to_text("adagoi")
    assert len(seq.notes) == 1


def test_it_renders_through_the_callers_functions():
    calls = []
    seq = Seq().read_text("Z3 X9 Y128 O7\nR U50\nA4 U50 L90", "adagio")
    samples = seq.render(
        sample_rate=8000,
        note=lambda *values: calls.append(values[1:4]) or np.ones(10),
        **{
            k: lambda _, *v, k=k: calls.append((k, *v))
            for k in ("control", "bend", "aftertouch", "program")
        },
    )
    assert set(calls) == {
        ("program", 1, 2),
        ("control", 1, 7, 9),
        ("bend", 1, 8192),
        ("aftertouch", 1, 7),
        (1, 69, 90),
    }
    assert np.flatnonzero(samples[:, 0])[0] == round(seq.notes[0].time * 8000)
