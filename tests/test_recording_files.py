"""A recording loses nothing to a file that is in use, or to a full disk."""

import tempfile
import time

import mido
import pytest

from livescore.player.protocol import Record
from tests.support.disk import HINDRANCES, disk_full, held_open
from tests.support.loops import loop, play, run
from tests.support.simulation import SimulatedPlayer


@pytest.fixture
def player():
    return SimulatedPlayer()


@pytest.fixture
def path(player, tmp_path, monkeypatch):
    """A recording that is under way."""
    for name in ("takes", "temporary"):
        (tmp_path / name).mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "temporary"))
    monkeypatch.setattr(time, "sleep", lambda _: None)
    player.send(Record(str(tmp_path / "takes" / "take.mid")))
    player.send(play(a=loop(run(60, 61, 62, 63))))
    player.advance(beats=4)
    return tmp_path / "takes" / "take.mid"


def pitches_in(path):
    return [each.note for each in mido.MidiFile(path) if each.type == "note_on"]


@pytest.mark.parametrize("ends_meanwhile", [False, True])
@pytest.mark.parametrize("hindrance", HINDRANCES)
def test_the_file_catches_up_when_it_can_be_written_again(player, path, hindrance, ends_meanwhile):
    with hindrance(path):
        player.advance(beats=40)
        if ends_meanwhile:
            player.send(Record(None))
        recorded = player.pitches()
    player.advance(beats=4)
    player.close()
    assert pitches_in(path) == (recorded if ends_meanwhile else player.pitches())
    trouble, relief = (text for text in player.notices() if "take.mid" in text)
    assert "take-2.mid" in trouble
    assert "nothing was lost" in relief
    assert [each for each in path.parents[1].rglob("*") if each.is_file()] == [path]


def test_a_short_hold_is_not_mentioned(player, path):
    with held_open(path):
        player.advance(beats=2)
    player.advance(beats=2)
    player.close()
    assert pitches_in(path) == player.pitches()
    assert not [text for text in player.notices() if "take.mid" in text]


@pytest.mark.parametrize(("hindrance", "folder"), [(held_open, "takes"), (disk_full, "temporary")])
def test_what_cannot_be_written_by_the_end_is_whole_in_another_file(
    player, path, tmp_path, hindrance, folder
):
    (tmp_path / folder / "take-2.mid").write_bytes(b"last week")
    with hindrance(path):
        player.advance(beats=2)
        player.engine.recorder.close()
    assert pitches_in(tmp_path / folder / "take-3.mid") == player.pitches()
    assert (tmp_path / folder / "take-2.mid").read_bytes() == b"last week"
