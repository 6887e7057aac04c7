"""`export` picks a format by extension, and never harms a file that it was not asked to write."""

import os
import wave
from pathlib import Path

import pytest

from livescore.dialects import TEXT_DIALECTS, dialect_name_of
from livescore.dialects.context import Context
from livescore.dialects.reading import read_score
from livescore.dialects.writing import Style, write_text
from livescore.export import SUFFIXES, export
from livescore.files import read_source
from livescore.score.errors import LivescoreError
from livescore.score.passes import unrolled
from tests.export.pieces import assert_same_notes, heard, through
from tests.support.scores import pitches, read

EXAMPLES = [
    path
    for path in sorted((Path(__file__).parents[2] / "examples").iterdir())
    if dialect_name_of(path)
]


def score_in(path):
    return read_score(read_source(path), Context())


@pytest.mark.parametrize(
    "suffix", [".mid", ".MIDI", ".ahs", ".Mus", ".gio", ".adagio", ".fms", ".SCO"]
)
def test_the_extension_picks_the_format_in_any_case(suffix, tmp_path):
    export(read("ahs", "c e g"), tmp_path / f"out{suffix}")
    assert pitches(score_in(tmp_path / f"out{suffix}")) == [60, 64, 67]


def test_audio_reports_its_progress(tmp_path):
    shares = []
    export(read("ahs", "c1"), tmp_path / "out.wav", on_progress=shares.append)
    with wave.open(str(tmp_path / "out.wav")) as sound:
        assert sound.getnframes() / sound.getframerate() > 1.6
    assert shares[-1] == 1


@pytest.mark.parametrize(("suffix", "mark"), [(".musicxml", b"<score-partwise"), (".svg", b"<svg")])
def test_notation_goes_to_its_own_back_end(suffix, mark, tmp_path):
    pytest.importorskip("music21")
    pytest.importorskip("verovio")
    export(read("ahs", "c e g"), tmp_path / f"out{suffix}")
    assert mark in (tmp_path / f"out{suffix}").read_bytes()


@pytest.mark.parametrize("name", ["out.mp3", "out", "out.csd"])
def test_an_unknown_extension_lists_the_known_ones(name, tmp_path):
    with pytest.raises(LivescoreError, match=f"{name}: .* {' '.join(SUFFIXES)}"):
        export(read("ahs", "c"), tmp_path / name)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    "link",
    [None, pytest.param(os.symlink, marks=pytest.mark.unix("needs a symbolic link")), os.link],
)
def test_an_input_is_never_written_over(link, tmp_path):
    included = output = tmp_path / "riff.ahs"
    included.write_text("c // mine", encoding="utf-8")
    if link:
        link(included, output := tmp_path / "other.ahs")
    with pytest.raises(LivescoreError, match="the score is read from it"):
        export(read("ahs", "d"), output, inputs=[tmp_path / "gone.orc", included])
    assert included.read_text(encoding="utf-8") == "c // mine"


def test_a_failed_export_leaves_the_old_file(tmp_path):
    (tmp_path / "out.mid").write_text("old", encoding="utf-8")
    with pytest.raises(LivescoreError, match="--bars"):
        export(read("ahs", "c"), tmp_path / "out.mid", bars=10**8)
    assert [path.read_text(encoding="utf-8") for path in tmp_path.iterdir()] == ["old"]


def test_bars_write_a_loop_out(tmp_path):
    export(read("ahs", r"c1 | d | \ { loop } g2."), tmp_path / "out.mid", bars=3)
    assert pitches(score_in(tmp_path / "out.mid")) == [60, 67, 67, 62, 67, 60, 67]


def test_a_seed_fixes_the_throws_of_chance(tmp_path):
    def take(seed):
        export(read("ahs", "({ chance 50 } c16)*64"), tmp_path / "out.ahs", seed=seed)
        return (tmp_path / "out.ahs").read_text(encoding="utf-8")

    assert take(1) == take(1) != take(2)


def test_the_style_and_the_losses_are_passed_on(tmp_path):
    losses = export(read("ahs", "c d"), tmp_path / "out.mus", style=Style(minify=True, legato=True))
    assert (tmp_path / "out.mus").read_text(encoding="utf-8") == "\\tempo 120 \\time 4/4 c4:4 d\n"
    assert losses == ("MUS cannot hold velocities: 2 left out",)


@pytest.mark.parametrize("dialect", TEXT_DIALECTS)
@pytest.mark.parametrize("path", EXAMPLES, ids=lambda path: path.name)
def test_every_example_goes_to_every_dialect(path, dialect):
    score = unrolled(score_in(path))
    wanted = heard(score)
    if any("microtones" in line for line in write_text(score, dialect).losses):
        wanted = [(int(pitch + 0.5), start, end) for pitch, start, end in wanted]
    assert_same_notes(heard(through(score, dialect)), wanted)
