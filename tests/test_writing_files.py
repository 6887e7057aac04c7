"""Writing and reading beside other programs, and on a disk that fills up."""

import time
from pathlib import Path

import pytest

from livescore.files import UnwritableError, read_source, real_path, stamp_of, write_atomically
from tests.support.disk import HINDRANCES


@pytest.fixture
def path(tmp_path):
    (tmp_path / "set.ahs").write_bytes(b"old")
    return tmp_path / "set.ahs"


@pytest.mark.parametrize("hindrance", HINDRANCES)
def test_a_write_waits_until_it_can_be_made(path, hindrance, monkeypatch):
    with hindrance(path) as lift:
        pauses = []
        monkeypatch.setattr(time, "sleep", lambda s: pauses.append(s) or len(pauses) < 3 or lift())
        write_atomically(path, b"ne", b"w")
    assert len(pauses) == 3
    assert {each.name: each.read_bytes() for each in path.parent.iterdir()} == {"set.ahs": b"new"}


@pytest.mark.parametrize(
    ("hindrance", "way_out"), list(zip(HINDRANCES, ("close it", "make room"), strict=True))
)
def test_a_write_that_is_given_up_leaves_the_old_file_and_says_why(
    path, hindrance, way_out, monkeypatch
):
    monkeypatch.setattr(time, "sleep", lambda _: None)
    with hindrance(path), pytest.raises(UnwritableError, match=way_out) as caught:
        write_atomically(path, b"new")
    assert caught.value.may_pass
    assert {each.name: each.read_bytes() for each in path.parent.iterdir()} == {"set.ahs": b"old"}


def test_what_will_never_pass_is_not_waited_for(tmp_path, monkeypatch):
    monkeypatch.setattr(time, "sleep", pytest.fail)
    with pytest.raises(UnwritableError) as caught:
        write_atomically(tmp_path / "missing" / "set.ahs", b"new")
    assert not caught.value.may_pass


def test_a_stamp_changes_with_a_save_and_not_with_a_reading(path):
    before = stamp_of(path)
    assert read_source(path).text == "old"
    assert stamp_of(path) == before
    write_atomically(path, b"newer")
    assert (before.size, stamp_of(path).size) == (3, 5)
    assert stamp_of(path.with_name("s*.ahs")) is stamp_of(path.with_name("none.ahs")) is None


def test_the_real_path_is_what_resolve_gives(path, monkeypatch):
    monkeypatch.chdir(path.parent)
    for name in ("set.ahs", "SET.ahs", "none.ahs", "."):
        assert real_path(Path(name)) == (path.parent / name).resolve()
