"""`:save` and `:load`."""

import shutil
import tomllib
from pathlib import Path

import pytest

from livescore.player.protocol import Route
from livescore.session.session import Session
from livescore.session.state import SetState
from tests.support.rig import Rig
from tests.support.simulation import SimulatedPlayer

# Files that the first release wrote or read. They are never edited.
RELEASED = Path(__file__).parent / "released"

SET = [
    "o4 z8 v1 { ch 3 }",
    "(c d e)=riff",
    ":loop a $riff g",
    ":dialect mus",
    "\\voice 4 c6:16",
    ":def tune d e \\triplet{f g a}",
    ":loop b *<tune> c/250",
    ":dialect adagio",
    "!DEF wheel Bv 01 %1",
    ":loop c ~wheel(9) A3 I V5; B3",
    ":dialect fomus",
    "part <id fl inst flute> dur 1/2",
    ":loop d time 0 pitch 80; time + pitch 81;",
    ":dialect csound",
    "#define KEY #50#",
    ":loop e i7 0 1 90 $KEY\ni7 1 1 90 52",
    ":tempo 97.5\n:meter 3/4\n:swing 58\n:mute quiet\n:route a synth 9\n:quantize beat",
]

# Short enough to damage line by line.
FORMAT_1 = """\
livescore_set = 1
dialect = "mus"
tempo = "90"
meter = "3/4"
quantize = "beat"
swing = "off"
muted = ["b"]

[state]
ahs = "o3"

[files.set]
path = "set.ahs"
stopped = true

[blocks.riff]
dialect = "ahs"
code = "c d"

[loops.a]
dialect = "ahs"
state = "o4 z8"
tempo = "90"
code = "$riff"

[loops.b]
dialect = "mus"
code = "g4:4"

[routes.a]
port = "synth"
channel = 5
"""


def test_a_loaded_set_plays_as_the_saved_one_and_carries_on_in_its_state(tmp_path):
    first, second = Rig(tmp_path), Rig(tmp_path)
    first.watch("set.ahs", "T120 { ch 12 } b2. \\ { name quiet } a2.")
    first.type(*SET, f":save {tmp_path}/set.toml")
    second.type(f":load {tmp_path}/set.toml")
    first.type(":hush")
    first.advance(beats=8)
    first.port.clear()
    first.type(":undo")
    played = []
    for rig in (first, second):
        rig.type("i8 0 1 90 $KEY", ":dialect ahs", "b", ":dialect mus", "b")
        rig.advance(beats=12)
        ons = rig.port.ons()
        played.append(sorted((round(on.seconds - ons[0].seconds, 6), on.data) for on in ons))
    assert played[0] == played[1]
    assert len({data[0] for _, data in played[0]}) >= 7
    assert second.state[5:] == first.state[5:]


def test_format_1_opens_whole(rig):
    (rig.folder / "set.ahs").write_text("b1")
    (rig.folder / "old.toml").write_text(FORMAT_1)
    rig.type(f":load {rig.folder}/old.toml")
    rig.advance(beats=2)
    assert [(on.channel, on.data[1]) for on in rig.port.ons()] == [(5, 48), (5, 50)] * 2
    assert (rig.player.status.bpm, str(rig.player.status.meter)) == (90, "3/4")
    assert (rig.state.dialect, list(rig.state.files)) == ("mus", ["set"])
    assert "o3" in rig.type(":state")


def test_a_set_moves_with_its_folder(tmp_path, monkeypatch):
    (tmp_path / "home").mkdir()
    monkeypatch.chdir(tmp_path / "home")
    rig = Rig(tmp_path / "home")
    rig.save("riff.ahs", "e1")
    rig.watch("set.ahs", "c1")
    rig.type(":loop a { ch 2 } `riff.ahs`", ":save set.toml")
    monkeypatch.chdir(tmp_path)
    shutil.move("home", "stage")
    moved = Rig(tmp_path)
    moved.type(":load stage/set.toml")
    moved.advance(beats=4)
    assert sorted(moved.port.pitches()) == [60, 64]


def test_loading_can_be_undone(rig):
    (rig.folder / "old.toml").write_text(FORMAT_1)
    rig.type(":loop mine c", f":load {rig.folder}/old.toml", ":undo")
    assert list(rig.state.loops) == ["mine"]


def test_save_replaces_a_set_but_no_other_file_unasked(rig):
    rig.save("song.ahs", "c d e")
    rig.type(f":save {rig.folder}/set.toml", f":save {rig.folder}/set.toml")
    assert ":save!" in rig.refused(f":save {rig.folder}/song.ahs").message
    assert (rig.folder / "song.ahs").read_text() == "c d e"
    assert "cannot write" in rig.refused(f":save {rig.folder}/no/such/set.toml").message
    assert {path.name for path in rig.folder.iterdir()} == {"song.ahs", "set.toml"}


@pytest.mark.parametrize(
    ("old", "new", "line", "way_out"),
    [
        ("livescore_set = 1", "livescore_set = 2", 1, "newer livescore"),
        ('tempo = "90"\nmeter', 'tempo = "fast"\nmeter', 3, "a tempo is"),
        ("quantize", "quantise", 5, "did you mean quantize?"),
        ('ahs = "o3"', 'ahs = "o33"', 10, ""),
        ('code = "g4:4"', "code = 4", 28, "text in quotes"),
        ("channel = 5", "channel = ", 32, "not TOML"),
        ("livescore_set = 1", "", 1, "not a saved set"),
    ],
)
def test_a_damaged_set_names_its_line_and_changes_nothing(rig, old, new, line, way_out):
    (rig.folder / "old.toml").write_text(FORMAT_1.replace(old, new))
    error = rig.refused(f":load {rig.folder}/old.toml")
    assert error.span.line_number == line
    assert way_out in error.message


def test_a_hushed_set_is_not_saved_over_one_with_loops(rig):
    rig.type(":loop a g1", f":save {rig.folder}/set.toml", ":hush")
    assert ":save!" in rig.refused(f":save {rig.folder}/set.toml").message


def test_a_set_that_the_first_release_saved_plays_and_is_saved_again_the_same(rig):
    shutil.copytree(RELEASED, rig.folder / "old", copy_function=shutil.copyfile)
    rig.type(f":load {rig.folder}/old/set.toml", f":save {rig.folder}/old/again.toml")
    rig.advance(beats=3)
    assert {on.channel for on in rig.port.ons()} == {1, 4, 5, 7, 9, 12}
    assert (rig.player.status.bpm, str(rig.player.status.meter)) == (97.5, "3/4")
    old, again = (
        tomllib.loads((rig.folder / "old" / name).read_text("utf-8"))
        for name in ("set.toml", "again.toml")
    )
    for document in (old, again):
        # These are texts that restore a state, and there is more than one way to word each.
        for table in (document, *document["loops"].values(), *document["blocks"].values()):
            table.pop("state", None)
    assert again == old


def test_latencies_are_saved_and_an_older_set_leaves_them_alone(rig):
    rig.type(":latency synth 12.5", f":save {rig.folder}/set.toml")
    later = Rig(rig.folder)
    later.type(f":load {rig.folder}/set.toml")
    assert later.player.status.ports[0].latency_ms == 12.5
    later.type(f":load {RELEASED}/set.toml")
    assert later.player.status.ports[0].latency_ms == 12.5


def test_a_loaded_set_keeps_the_configured_routes(rig, tmp_path):
    rig.type(":loop a c1\n:loop b e1\n:route b synth 5", f":save {tmp_path / 'set.toml'}")
    player = SimulatedPlayer()
    routes = {"a": Route("synth", 3), "b": Route("synth", 4)}
    Session(player, print, state=SetState(routes=routes)).evaluate(f":load {tmp_path / 'set.toml'}")
    player.advance(beats=1)
    assert sorted(on.channel for on in player.port.ons()) == [3, 5]
