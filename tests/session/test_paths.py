"""Files as they are named at the prompt, and folders that come and go."""

import shutil
from pathlib import Path

import pytest

from livescore.session.session import Session
from tests.support.simulation import SimulatedPlayer


@pytest.mark.unix("a backslash parts folders on Windows")
@pytest.mark.parametrize(
    ("name", "dragged"),
    [
        ("My Set (2).ahs", r"{}/My\ Set\ \(2\).ahs "),
        ("My Set.ahs", "'{}/My Set.ahs' "),
        ("it's on.ahs", r"'{}/it'\''s on.ahs'"),
        ("it's on.ahs", "{}/it's on.ahs"),
        ("Été 1.ahs", "file://{}/%C3%89t%C3%A9%201.ahs"),
        (r"back\slash.ahs", r"{}/back\slash.ahs"),
    ],
)
def test_a_file_dragged_into_the_terminal_is_found(rig, name, dragged):
    rig.save(name, "e1")
    rig.type(":watch " + dragged.format(rig.folder))
    assert rig.hear(1) == [64]


@pytest.mark.unix("Windows does not let the current folder go")
@pytest.mark.parametrize("remove", [shutil.rmtree, lambda folder: folder.rename(f"{folder}.old")])
def test_the_current_folder_may_go_and_come_back(rig, monkeypatch, remove):
    folder = rig.folder / "songs"
    folder.mkdir()
    monkeypatch.chdir(folder)
    rig.save("songs/set.ahs", "c1")
    rig.type(":watch set.ahs")
    remove(folder)
    rig.type(":loop a r1", f":save {rig.folder}/meanwhile.toml", ":watch set.ahs")
    assert 'path = "songs/set.ahs"' in (rig.folder / "meanwhile.toml").read_text()
    folder.mkdir()
    (folder / "set.ahs").write_text("e1")
    rig.type(":save set.toml")
    rig.session.files_saved({Path("set.ahs")})
    assert (folder / "set.toml").exists()
    assert rig.hear(8)[-1] == 64


@pytest.mark.unix("Windows does not let the current folder go")
@pytest.mark.parametrize(
    "entry", [":save set.toml", ":record take.mid", ":play set.ahs", ":loop a `riff.ahs`"]
)
def test_while_it_is_gone_a_file_in_it_is_an_ordinary_error(rig, monkeypatch, entry):
    (rig.folder / "songs").mkdir()
    monkeypatch.chdir(rig.folder / "songs")
    rig.type("o3")
    (rig.folder / "songs").rmdir()
    assert "cannot" in rig.refused(entry).message


def test_a_recording_can_be_ended_before_the_player_has_heard_of_it(tmp_path):
    player, on_the_way = SimulatedPlayer(), []
    deliver, player.send = player.send, on_the_way.append
    session = Session(player, print)
    session.evaluate(f":record {tmp_path / 'take.mid'}")
    assert "take.mid" in session.evaluate(":record").text
    assert "nothing is being recorded" in session.check(":record", lambda: False).message
    for command in on_the_way:
        deliver(command)
    assert player.status.recording is None
