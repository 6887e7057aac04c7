"""The copy that outlives a crash, and the sets that `:recover` has to offer."""

import os
import shutil
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import pytest

from livescore.config.folders import state_folder
from livescore.session.kept import kept_sets
from livescore.stage import recovery
from livescore.stage.recovery import crash_offer
from tests.support.stage import SimulatedStage, eventually

TWO_CRASHES = """
import os
from livescore.config.folders import state_folder
from tests.support.stage import SimulatedStage, eventually
SimulatedStage().evaluate(":loop bass c1")
SimulatedStage().evaluate(":loop lead g1")
eventually(lambda: len(list(state_folder().glob("playing-*.toml"))) == 2)
os._exit(9)
"""


def run(*entries, is_crash=False):
    """A whole run, made older by a minute with all before it, as file times may be coarse."""
    stage = SimulatedStage()
    for entry in entries:
        stage.evaluate(entry)
    stage.close(is_crash=is_crash)
    for changed_at, path in kept_sets():
        os.utime(path, (changed_at - 60, changed_at - 60))


def recovered(entry):
    with SimulatedStage() as stage:
        stage.evaluate(entry)
        return stage.hear(1)


def copies():
    # Windows refuses to open a file that is just being replaced.
    with suppress(PermissionError, FileNotFoundError):
        return "".join(copy.read_text("utf-8") for copy in state_folder().glob("playing-*.toml"))
    return ""


def test_two_runs_that_die_are_both_offered_and_only_once():
    assert subprocess.run([sys.executable, "-c", TWO_CRASHES]).returncode == 9
    with SimulatedStage() as stage:
        assert ":recover 1 or :recover 2" in crash_offer()
        assert crash_offer() is None
        for entry in (":recover 1", ":hush", ":recover 2"):
            stage.evaluate(entry)
            stage.hear(1)
        assert sorted(stage.player.pitches()) == [60, 67]


def test_a_later_run_does_not_lose_the_crashed_set():
    run(":loop night g1", is_crash=True)
    run(":loop test c1")
    assert ":recover 2 brings" in crash_offer()
    with SimulatedStage() as stage:
        newer, older = stage.evaluate(":recover list").text.splitlines()
        assert (newer.split()[-2:], older.split()[-2:]) == (["quit", "test"], ["crashed", "night"])
        assert not stage.session.compiled.state.loops
    assert recovered(":recover 2") == [67]


def test_many_runs_push_out_only_their_own_kind_and_a_repeated_one_counts_once():
    run(":loop night g1", is_crash=True)
    for number in range(12):
        run(f":loop l{number} c1")
    for _ in range(3):
        run(":loop script c1")
    with SimulatedStage() as stage:
        names = [row.split()[-1] for row in stage.evaluate(":recover list").text.splitlines()]
    assert names == ["script", *(f"l{number}" for number in range(11, 4, -1)), "night"]


def test_a_set_that_is_still_playing_or_was_quit_is_not_a_crash():
    with SimulatedStage() as playing:
        playing.evaluate(":loop a g1")
        eventually(copies)
        run()
        assert not kept_sets()
    assert crash_offer() is None
    assert recovered(":recover") == [67]


def test_neither_a_hush_nor_a_test_note_in_the_next_run_loses_the_last_set():
    run(":loop a g1", ":hush")
    run("c")
    assert recovered(":recover") == [67]


def test_a_transform_over_a_watched_file_is_kept(tmp_path):
    (tmp_path / "set.ahs").write_text("c1")
    run(f":watch {tmp_path / 'set.ahs'}", ":with set add 7", is_crash=True)
    assert recovered(":recover") == [67]


def test_the_last_set_of_the_first_release_is_found():
    released = Path(__file__).parents[1] / "session/released"
    shutil.copy(released / "set.toml", state_folder() / "last-set.toml")
    with SimulatedStage() as stage:
        assert stage.evaluate(":recover").text == "loaded 5 loops, 1 file, 2 blocks"


@pytest.mark.parametrize("mended", ["while playing", "as it quits"])
def test_a_copy_that_cannot_be_written_is_tried_again(monkeypatch, tmp_path, mended):
    monkeypatch.setattr(recovery, "_RETRY_SECONDS", 0.01 if mended == "while playing" else 600)
    monkeypatch.setenv("LIVESCORE_HOME", str(tmp_path / "blocked/home"))
    (tmp_path / "blocked").touch()
    with SimulatedStage() as stage:
        stage.evaluate(":loop a c1")
        eventually(lambda: stage.notices)
        stage.evaluate(":loop a g1")
        (tmp_path / "blocked").unlink()
        if mended == "while playing":
            eventually(lambda: "g1" in copies())
    assert ["use :save" in notice for notice in stage.notices] == [True, False]
    assert recovered(":recover") == [67]
