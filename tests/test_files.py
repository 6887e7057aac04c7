"""Files as people save them, in every dialect."""

import os
from pathlib import Path

import pytest

from livescore.dialects import TEXT_DIALECTS, dialect_name_of, dialect_named
from livescore.dialects.context import Context
from livescore.dialects.reading import read_score
from livescore.files import read_source
from livescore.score.errors import ScoreError
from livescore.score.limits import MAX_FILE_BYTES
from livescore.score.passes import unrolled
from tests.support.scores import error_in, sounds

# The last of each dialect by name, which reads no other file.
EXAMPLES = {
    dialect_name_of(path): path
    for path in sorted((Path(__file__).parents[1] / "examples").iterdir())
}
COMMENTS = {"ahs": "//", "mus": "%", "adagio": "*", "fomus": "//", "csound": ";", "mini": "//"}
NEEDS_LINKS = pytest.mark.unix("links need a privilege on Windows")


def pasted_from_the_web(text):
    halves = text.replace(" ", "\xa0").replace("'", "\u2019").split('"')
    return "".join(h + "\u201c\u201d"[n % 2] for n, h in enumerate(halves))[:-1].encode()


SAVINGS = {
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    "UTF-16, unmarked": lambda text: text.encode("utf-16-be"),
    "UTF-32": lambda text: text.encode("utf-32"),
    "Windows code page": lambda text: text.encode("cp1252", errors="replace"),
    "Mac code page and CR": lambda text: text.replace("\n", "\r").encode("mac_roman", "replace"),
    "DOS": lambda text: text.replace("\n", "\r\n").encode() + b"\x1a",
    "tabs": lambda text: text.replace(" ", "\t").encode(),
    "no final newline": lambda text: text.rstrip().encode(),
    "web page": pasted_from_the_web,
}


def heard(path):
    score = read_score(read_source(path), Context())
    return sounds(unrolled(score) if score.is_endless else score)


@pytest.mark.parametrize("saving", SAVINGS)
@pytest.mark.parametrize("dialect", TEXT_DIALECTS)
def test_a_file_plays_the_same_however_it_was_saved_and_when_included(tmp_path, dialect, saving):
    example = EXAMPLES[dialect]
    path = tmp_path / f"mélodie à moi{example.suffix.upper()}"
    text = f"{COMMENTS[dialect]} déjà vu\n{example.read_text(encoding='utf-8')}"
    path.write_bytes(SAVINGS[saving](text))
    assert heard(path) == heard(example) != []
    included = path.rename(path.with_stem("part"))
    (tmp_path / "saved.ahs").write_bytes(SAVINGS[saving](f"`{included.name}`"))
    (tmp_path / "clean.ahs").write_text(f"`{example}`", encoding="utf-8")
    assert heard(tmp_path / "saved.ahs") == heard(tmp_path / "clean.ahs")


@NEEDS_LINKS
def test_a_linked_file_finds_its_includes_beside_the_link_or_beside_itself(tmp_path):
    (tmp_path / "songs").mkdir()
    (tmp_path / "songs/song.ahs").write_text("`far.ahs` `near.ahs`")
    (tmp_path / "songs/far.ahs").write_text("c")
    (tmp_path / "near.ahs").write_text("d")
    (tmp_path / "tonight.ahs").symlink_to("songs/song.ahs")
    assert [note[2] for note in heard(tmp_path / "tonight.ahs")] == [60, 62]


@pytest.mark.parametrize("named", TEXT_DIALECTS)
@pytest.mark.parametrize("written", TEXT_DIALECTS)
def test_a_file_in_the_wrong_dialect_is_told_which_it_looks_like(written, named):
    if written != named:
        error = error_in(named, EXAMPLES[written].read_text(encoding="utf-8"))
        assert f"looks like {dialect_named(written).title}" in error.message
    else:
        text = EXAMPLES[written].read_text(encoding="utf-8")
        assert f"--dialect {written}" in error_in(None, text).message


def oversized(path):
    with path.open("wb") as file:
        file.truncate(MAX_FILE_BYTES + 1)


@pytest.mark.parametrize(
    ("make", "reason"),
    [
        (Path.mkdir, "a folder"),
        pytest.param(
            lambda path: os.mkfifo(path),
            "a device or a pipe",
            marks=pytest.mark.unix("needs a named pipe"),
        ),
        pytest.param(
            lambda path: path.symlink_to("/dev/zero"), "a device or a pipe", marks=NEEDS_LINKS
        ),
        pytest.param(lambda path: path.symlink_to(path), "symbolic links", marks=NEEDS_LINKS),
        (
            lambda path: path.write_bytes(b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR" + bytes(range(256))),
            "not text",
        ),
        (oversized, "64 MiB"),
    ],
)
def test_what_is_no_score_is_refused_with_the_reason(tmp_path, make, reason):
    make(tmp_path / "odd.ahs")
    (tmp_path / "outer.ahs").write_text("c `odd.ahs`")
    for name in ("odd.ahs", "outer.ahs"):
        with pytest.raises(ScoreError, match=reason):
            heard(tmp_path / name)


def test_files_that_include_each_other_across_dialects_are_refused(tmp_path):
    (tmp_path / "a.ahs").write_text("c `b.mus`")
    (tmp_path / "b.mus").write_text('d \\include "a.ahs"')
    with pytest.raises(ScoreError, match=r"b\.mus:1:.*inserts itself"):
        heard(tmp_path / "a.ahs")


def test_an_accented_include_is_found_or_its_code_page_is_blamed(tmp_path):
    (tmp_path / "été.ahs").write_text("c")
    (tmp_path / "set.ahs").write_text("`été.ahs`", encoding="cp1252")
    assert heard(tmp_path / "set.ahs")
    (tmp_path / "set.ahs").write_text("`été.ahs`", encoding="mac_roman")
    with pytest.raises(ScoreError, match="UTF-8"):
        heard(tmp_path / "set.ahs")
