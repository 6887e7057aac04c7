"""The ways that editors save, on a real file system."""

import shutil
import time
from pathlib import Path
from queue import Empty, SimpleQueue

import pytest

from livescore.stage import watcher
from livescore.stage.watcher import Watcher

PATIENCE_SECONDS = 20


class Watched:
    """A watched file, and what it held each time that it was reported."""

    def __init__(self, path):
        self.path = path
        self.seen = SimpleQueue()
        self.watcher = Watcher(self._read)
        self.watcher.watch({path})
        self.next()

    def next(self):
        return self.seen.get(timeout=PATIENCE_SECONDS)

    def until(self, text):
        """All that was seen up to and including `text`."""
        seen = [self.next()]
        while seen[-1] != text:
            seen.append(self.next())
        return seen

    def _read(self, paths):
        assert paths == {self.path}
        try:
            self.seen.put(self.path.read_text())
        except OSError:
            self.seen.put(None)


@pytest.fixture
def watch():
    made = []
    yield lambda path: made.append(Watched(path)) or made[-1]
    for watched in made:
        watched.watcher.close()


@pytest.fixture
def file(tmp_path, watch):
    (tmp_path / "set.ahs").write_text("first")
    return watch(tmp_path / "set.ahs")


def in_place(path, text):
    path.write_text(text)


def by_rename(path, text):
    path.with_suffix(".tmp").write_text(text)
    path.with_suffix(".tmp").replace(path)


def from_another_folder(path, text):
    (path.parent / "elsewhere").mkdir(exist_ok=True)
    (path.parent / "elsewhere/new").write_text(text)
    (path.parent / "elsewhere/new").replace(path)


def as_vim_does(path, text):
    path.with_name(f".{path.name}.swp").write_text("swap")
    path.replace(f"{path}~")
    path.write_text(text)
    path.with_name(f"{path.name}~").unlink()


@pytest.mark.parametrize("save", [in_place, by_rename, from_another_folder, as_vim_does])
def test_ten_saves_all_load_and_backups_never_do(file, save):
    for number in range(10):
        save(file.path, f"version {number}")
        assert "swap" not in file.until(f"version {number}")


@pytest.mark.linux("only Linux reports that a file was closed")
def test_a_file_written_in_parts_is_read_once_and_whole(file, monkeypatch):
    monkeypatch.setitem(watcher._SECONDS_TO_WAIT_AFTER, "modified", 600)
    with file.path.open("w") as writer:
        time.sleep(0.03)
        writer.write("half")
        writer.flush()
        time.sleep(0.03)
        writer.write(" and half")
    assert file.next() == "half and half"


def test_a_file_emptied_and_then_appended_to_is_read_once_and_whole(file, monkeypatch):
    monkeypatch.setattr(watcher, "_QUIET_SECONDS", 0.5)
    file.path.write_text("")
    time.sleep(0.03)
    for part in ("half", " and half"):
        with file.path.open("a") as writer:
            writer.write(part)
    assert file.next() == "half and half"


def test_reading_a_file_or_saving_its_neighbours_reports_nothing(file):
    file.path.read_text()
    file.path.with_name("set.ahs~").write_text("backup")
    with pytest.raises(Empty):
        file.seen.get(timeout=0.5)


def test_a_deleted_file_is_reported_and_so_is_its_return(file):
    file.path.unlink()
    assert file.next() is None
    file.path.write_text("back")
    assert file.until("back")


def test_a_file_in_a_folder_that_does_not_exist_yet_is_found(tmp_path, watch):
    file = watch(tmp_path / "later/set.ahs")
    file.path.parent.mkdir()
    file.path.write_text("at last")
    assert file.until("at last")


@pytest.mark.unix("a symbolic link needs a privilege on Windows")
def test_a_link_is_followed_to_its_target_and_when_it_is_pointed_elsewhere(tmp_path, watch):
    (tmp_path / "real").mkdir()
    for name in "ab":
        (tmp_path / "real" / name).write_text(name)
    (tmp_path / "set.ahs").symlink_to("real/a")
    file = watch(tmp_path / "set.ahs")
    by_rename(tmp_path / "real/a", "saved")
    assert file.until("saved")
    (tmp_path / "new").symlink_to("real/b")
    (tmp_path / "new").replace(file.path)
    assert file.until("b")


@pytest.mark.linux("a second link stands in for a disk that ignores case")
def test_a_file_named_in_another_case_is_watched_by_events(tmp_path, watch, monkeypatch):
    monkeypatch.setattr(watcher, "_POLL_SECONDS", 600)
    (tmp_path / "Set.ahs").write_text("first")
    (tmp_path / "set.ahs").hardlink_to(tmp_path / "Set.ahs")
    file = watch(tmp_path / "set.ahs")
    (tmp_path / "Set.ahs").write_text("saved")
    assert file.until("saved")


@pytest.mark.unix("Windows does not let the current folder go")
def test_a_file_is_found_again_when_the_current_folder_has_been_made_anew(
    tmp_path, watch, monkeypatch
):
    (tmp_path / "songs").mkdir()
    monkeypatch.chdir(tmp_path / "songs")
    Path("set.ahs").write_text("first")
    file = watch(Path("set.ahs"))
    shutil.rmtree(tmp_path / "songs")
    assert file.next() is None
    (tmp_path / "songs").mkdir()
    (tmp_path / "songs/set.ahs").write_text("back")
    assert file.until("back")
