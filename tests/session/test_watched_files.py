"""What a save does to the music."""

from threading import Event, Thread

import pytest

from livescore import Seq
from livescore.dialects.context import Options
from livescore.session.session import Session


def test_a_file_loops_at_its_length_rounded_up_to_a_bar(rig):
    rig.watch("set.ahs", "c d e")
    rig.advance(beats=8)
    assert rig.port.beats() == [0, 1, 2, 4, 5, 6]


def test_a_loop_track_cycles_unbroken_by_the_files_seam(rig):
    rig.watch("set.ahs", "r1 \\ { loop } c d e")
    rig.advance(beats=12)
    assert rig.port.pitches() == [60, 62, 64] * 4


def test_a_save_lands_on_the_bar_in_phase(rig):
    rig.watch("set.ahs", "c1 d e")
    rig.advance(beats=2)
    rig.save("set.ahs", "o6 c1 d e")
    assert rig.hear(14) == [74, 76, 72]


@pytest.mark.parametrize(
    ("when", "beats"), [("bar", 4), ("beat", 2), ("now", 1.5), ("loop", 8), ("3", 3)]
)
def test_quantize_chooses_where_a_save_lands(rig, when, beats):
    rig.type(f":quantize {when}")
    rig.watch("set.ahs", "(c8)*16")
    rig.advance(beats=1.25)
    rig.save("set.ahs", "(d8)*16")
    rig.advance(beats=8)
    assert rig.port.beats()[rig.port.pitches().index(62)] == beats


@pytest.mark.parametrize("text", ["c d (e f", "c d e3", "", "c `gone.ahs`"])
def test_a_broken_save_leaves_the_last_good_version_and_says_why_once(rig, text):
    rig.watch("set.ahs", "(g1)=kept c1")
    for _ in range(3):
        rig.save("set.ahs", text)
    rig.advance(beats=12)
    assert rig.port.pitches() == [60] * 3
    assert "kept" in rig.session.compiled.blocks
    [problem] = rig.problems
    assert "set.ahs:1:" in problem


def test_a_missing_file_plays_on_and_is_taken_up_when_it_returns(rig):
    rig.watch("set.ahs", "c1")
    (rig.folder / "set.ahs").unlink()
    rig.session.files_saved({rig.folder / "set.ahs"})
    rig.advance(beats=5)
    rig.save("set.ahs", "d1")
    rig.advance(beats=4)
    assert rig.port.pitches() == [60, 60, 62]
    assert "does not exist" in rig.problems[0]


def test_a_file_that_is_broken_at_first_is_waited_on(rig):
    rig.watch("set.ahs", "T90 c3")
    rig.advance(seconds=3)
    rig.save("set.ahs", "T90 c1")
    rig.advance(seconds=1)
    assert rig.port.pitches() == [60]
    assert rig.player.status.bpm == 90
    assert "waits" in rig.problems[0]


def test_an_unchanged_save_is_no_reload(rig):
    rig.watch("set.ahs", "c1")
    taken = rig.player.status.commands_taken
    rig.save("set.ahs", "c1")
    assert (rig.player.status.commands_taken, rig.notices) == (taken, [])


def test_includes_are_followed_even_before_they_exist(rig):
    rig.watch("set.ahs", "`riff.mus`")
    assert rig.folder / "riff.mus" in rig.session.compiled.paths
    rig.save("riff.mus", "e4:1")
    rig.advance(beats=1)
    rig.save("riff.mus", "g4:1")
    rig.advance(beats=4)
    assert rig.port.pitches() == [64, 67]


def test_a_renamed_or_deleted_track_ends_at_the_swap(rig):
    rig.watch("set.ahs", "{ name a loop } c4 \\ { name b loop } e4")
    rig.advance(beats=1)
    rig.save("set.ahs", "{ name z loop } g4")
    rig.advance(beats=3)
    assert rig.hear(8) == [67] * 8
    assert not rig.port.hanging()


def test_a_block_deleted_from_a_file_is_gone(rig):
    rig.watch("set.ahs", "(c1)=riff $riff")
    rig.save("set.ahs", "$riff")
    assert "no block named riff" in rig.problems[0]


@pytest.mark.parametrize("order", [1, -1])
def test_loops_started_by_one_save_begin_on_the_same_bar(rig, order):
    rig.watch("set.ahs", "r1")
    rig.advance(beats=2.5)
    rig.save("set.ahs", " \\ ".join(["{ loop } c2.", "{ loop } e1"][::order]))
    rig.watch("other.ahs", "g1")
    rig.advance(beats=2)
    assert rig.port.beats()[-2:] == [4, 4]


def test_neither_a_save_nor_the_next_pass_undoes_a_typed_tempo(rig):
    rig.watch("set.ahs", "T100 c1")
    rig.type(":tempo 140")
    rig.save("set.ahs", "T100 d1")
    rig.advance(beats=9)
    assert rig.player.status.bpm == 140
    rig.save("set.ahs", "T80 d1")
    rig.advance(beats=4)
    assert rig.player.status.bpm == 80


def test_the_conductors_inner_tempi_drive_the_clock_in_proportion(rig):
    rig.watch("set.ahs", "T120 c1 T60 d1")
    rig.type(":tempo 240")
    rig.advance(seconds=4.5)
    assert rig.port.onsets() == [0, 1, 3, 4]


def test_only_the_first_file_conducts_until_it_is_let_go(rig):
    rig.watch("first.ahs", "T100 c1")
    rig.watch("second.ahs", "T200 e1 T100 e1")
    rig.advance(beats=17)
    assert rig.player.status.bpm == 100
    rig.type(":unwatch first")
    rig.advance(beats=4)
    assert 60 not in rig.hear(8)
    assert rig.session.compiled.takes["second"].loop.conducts


def test_a_hushed_file_starts_again_when_it_is_saved(rig):
    rig.watch("set.ahs", "c1")
    rig.type(":hush")
    assert rig.hear(8) == []
    rig.save("set.ahs", "d1")
    rig.advance(beats=1)
    assert rig.port.pitches()[-1] == 62


def test_play_takes_a_file_once(rig):
    (rig.folder / "my tune.mus").write_text("c4 d e")
    rig.type(f":play {rig.folder}/my tune.mus")
    rig.advance(beats=16)
    assert rig.port.pitches() == [60, 62, 64]


def test_a_slow_save_holds_up_no_entry_and_a_newer_save_overtakes_it(rig):
    began, released = Event(), Event()

    def slow(call):
        began.set()
        released.wait(30)

    options = Options(routines={"slow": slow})
    rig.session = Session(rig.player, rig.notices.append, options=options)
    rig.watch("set.gio", "C4 W")
    older = Thread(target=rig.save, args=("set.gio", "!CALL slow()\nD4 W"))
    older.start()
    assert began.wait(30)
    rig.type(":tempo 90")
    rig.save("set.gio", "E4 W")
    released.set()
    older.join()
    rig.advance(beats=9)
    assert set(rig.port.pitches()) <= {60, 64}
    assert rig.port.pitches()[-1] == 64


def test_a_newer_save_overtakes_even_the_first_compile(rig):
    def save_meanwhile(call):
        (rig.folder / "set.gio").write_text("E4 W")

    options = Options(routines={"slow": save_meanwhile})
    rig.session = Session(rig.player, rig.notices.append, options=options)
    rig.watch("set.gio", "!CALL slow()\nD4 W")
    assert rig.hear(8) == [64, 64]


def test_saving_an_include_does_not_restart_a_stopped_file(rig):
    rig.save("riff.ahs", "c1")
    rig.watch("set.ahs", "`riff.ahs`")
    rig.type(":hush")
    rig.save("riff.ahs", "d1")
    assert rig.hear(8) == []


def test_a_mistyped_name_does_not_take_the_conductors_place(rig):
    rig.type(f":watch {rig.folder}/sett.ahs", ":loop a c")
    rig.watch("set.ahs", "T90 c1")
    rig.advance(beats=5)
    assert rig.player.status.bpm == 90


@pytest.mark.unix("links need a privilege on Windows")
def test_a_file_is_watched_once_under_any_of_its_names_and_a_folder_never(rig):
    rig.watch("set.ahs", "c1")
    (rig.folder / "link.ahs").symlink_to("set.ahs")
    rig.type(f":watch {rig.folder}/link.ahs")
    assert list(rig.state.files) == ["set"]
    assert "a folder" in rig.refused(f":watch {rig.folder}").message


def test_a_save_that_was_still_compiling_does_not_undo_a_hush(rig):
    def hush_meanwhile(call):
        rig.type(":hush")

    options = Options(routines={"slow": hush_meanwhile})
    rig.session = Session(rig.player, rig.notices.append, options=options)
    rig.watch("set.gio", "C4 W")
    rig.save("set.gio", "!CALL slow()\nD4 W")
    assert rig.hear(8) == []


def test_the_first_file_played_brings_its_meter(rig):
    rig.save("waltz.ahs", "T90 M3/4 c d e")
    rig.type(f":play {rig.folder}/waltz.ahs")
    rig.advance(beats=1)
    assert (rig.player.status.bpm, str(rig.player.status.meter)) == (90, "3/4")


def test_a_midi_file_that_is_still_being_written_keeps_its_last_version(rig):
    path = rig.folder / "set.mid"

    def save(text, missing=0):
        seq = Seq()
        seq.read_text(text)
        seq.write(path)
        path.write_bytes(path.read_bytes()[: -missing or None])
        rig.session.files_saved({path})

    save("c1")
    rig.type(f":watch {path}")
    save("e4 e e e", missing=9)
    assert rig.hear(8) == [60, 60]
    assert "cut short" in rig.problems[-1]
    save("e1")
    assert rig.hear(4) == [64]
