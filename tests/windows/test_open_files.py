"""On Windows an open file cannot be renamed over, whoever has it open."""

import os
import time
from contextlib import ExitStack, suppress
from pathlib import Path

import mido
import pytest

from livescore.files import read_source, real_path, stamp_of
from livescore.windows import open_shared
from tests.support.jack import wait_until
from tests.support.piped import Piped


@pytest.fixture
def path(tmp_path):
    (tmp_path / "set.ahs").write_bytes(b"old")
    return tmp_path / "set.ahs"


@pytest.fixture
def start(tmp_path):
    with ExitStack() as runs:
        flags = ("--port", "screen", "--tempo", "480")
        yield lambda *more: runs.enter_context(Piped(*flags, *more, cwd=tmp_path))


def hold(path):
    """As soon as it is there, and not in the middle of being replaced."""

    def opened():
        with suppress(OSError):
            return path.open("rb")

    return wait_until(opened, 60)


def test_an_editor_can_rename_a_file_away_while_it_is_being_read(path):
    with open(path, "rb", opener=open_shared) as file:
        path.rename(path.with_suffix(".bak"))
        path.write_bytes(b"new")
        assert file.read() == b"old"


def test_a_file_is_looked_at_without_being_opened(path, monkeypatch):
    opened = []

    def noting(real):
        return lambda name, **options: opened.append(Path(name)) or real(name, **options)

    monkeypatch.setattr(os, "stat", noting(os.stat))
    monkeypatch.setattr(os.path, "realpath", noting(os.path.realpath))
    assert (stamp_of(path).size, read_source(path).text) == (3, "old")
    assert real_path(path.with_name("SET.AHS")).name == "set.ahs"
    assert set(opened) == {path.parent}


def test_a_recording_goes_on_while_another_program_has_its_file(start, tmp_path):
    running = start("--record", "take.mid")
    running.enter(":loop a c d e f")
    with hold(tmp_path / "take.mid"):
        running.says("take-2.mid")
        running.enter("g")
        running.says("G4")
    running.says("nothing was lost")
    running.quit()
    pitches = {each.note for each in mido.MidiFile(tmp_path / "take.mid") if each.type == "note_on"}
    assert pitches == {60, 62, 64, 65, 67}
    assert [each.name for each in tmp_path.iterdir()] == ["take.mid"]


def test_the_crash_copy_catches_up_after_another_program_has_had_it(start):
    running, home = start(), Path(os.environ["LIVESCORE_HOME"])
    running.enter(":loop first c")
    copy = wait_until(lambda: next(home.glob("playing-*.toml"), None), 60)
    with hold(copy):
        running.enter(":loop second d")
        running.says("no copy is kept")
    running.says("a copy is kept again")
    assert "second" in copy.read_text(encoding="utf-8")


def test_a_save_is_heard_when_the_file_was_named_in_another_case(start, path):
    path.write_text("c1")
    running = start("--watch", "SET.AHS")
    running.says("C4")
    before = path.stat()

    def is_a_save_heard():
        # With the same size and date, so that only an event can tell of it.
        path.write_text("d1")
        os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))
        time.sleep(0.5)
        return "D4" in running.text

    # The first note does not wait for the folder to be watched, so the first save may be too soon.
    running.wait_for(is_a_save_heard, "a save to be heard")
