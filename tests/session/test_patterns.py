"""Patterns at the prompt and in watched files: what reaches the port, bar after bar."""

from fractions import Fraction

import pytest

from livescore.dialects.context import Context
from livescore.dialects.reading import read_score
from livescore.files import read_source
from livescore.player.protocol import Settings
from livescore.score.midi import control
from livescore.score.passes import unrolled
from livescore.score.time import BEAT
from livescore.session.views import LoopViews
from tests.support.rig import Rig
from tests.support.synth import synth_after

PIECE = """\
drums: bd*2, hh*8? | lastOf 4 (ply 2)
bass: 0(3,8) | add <0 0 5 3 7> | scale c2:minor | ch 2 | cc 74 (sine 20 110 | slow 8)
keys: <c4'm7 f3'm9> | arp random | sometimes (add 12) | late 1/16 | ch 3 | program <3 3 9>
"""


def heard(rig):
    pairs = zip(rig.port.times, rig.port.arrivals, strict=True)
    return sorted((time, each.data) for time, each in pairs if each.is_on or each.data[0] == 0xB1)


def printed(path, bars, seed):
    score = unrolled(read_score(read_source(path), Context()), bars, seed)
    notes = [(n.start, bytes((0x8F + n.channel, round(n.pitch), n.velocity))) for n in score.notes]
    return sorted([*notes, *((m.start, m.data) for m in score.messages if m.data[0] == 0xB1)])


@pytest.mark.parametrize(
    ("name", "text", "beats"),
    [
        ("a.mini", PIECE, 4),
        ("a.mini", f"meter 7/8\n{PIECE}", 3.5),
        ("a.ahs", "{ with every 3 rev | degrade } c8 d e f g \\ o3 c2 g", 4),
        ("a.ahs", "{ with add <0 1 2> } M4/4 c4 d e f M2/4 g a", 3),
    ],
)
def test_the_port_gets_what_events_prints(tmp_path, name, text, beats):
    rig = Rig(tmp_path, seed=7)
    rig.watch(name, text)
    rig.advance(beats=20 * beats)
    assert heard(rig) == printed(tmp_path / name, 20, 7)
    assert not rig.problems


def test_the_right_notes_go_on_while_the_main_process_is_frozen_and_then_the_last_bars(rig):
    rig.type(":dialect mini", ":tempo 120", "a: 0 | add (run 64 | slow 64)")
    rig.advance(beats=1)
    rig.is_frozen = True
    assert rig.hear(4 * 12) == [1, 2, 3, 4, 5, 6, 3, 4, 5, 6, 3, 4]
    rig.is_frozen = False
    assert rig.hear(12)[1:] == [14, 15]


def test_an_edit_lands_on_the_bar_and_cycles_count_from_the_start_of_the_clock(rig):
    rig.type(":dialect mini", "a: <60 61 62 63>")
    rig.advance(beats=5)
    rig.type("a: <70 71 72 73>\nb: <40 41 42 43>")
    assert rig.hear(11) == [72, 42, 73, 43]
    rig.type("_b: <40 41 42 43>")
    assert rig.hear(4) == [70]
    rig.type(":undo")
    assert rig.hear(4) == [71, 41]


def test_after_a_hush_patterns_begin_at_bar_one_again(rig):
    rig.type(":dialect mini", "a: <60 61 62>")
    rig.advance(beats=41)
    rig.type(":hush", ":undo")
    assert rig.hear(12) == [60, 61, 62]


def test_a_cycle_is_a_bar_through_a_change_of_meter(rig):
    rig.type(":dialect mini", "a: 60 61")
    rig.advance(beats=1)
    rig.type(":meter 3/4")
    rig.is_frozen = True
    rig.advance(beats=9)
    assert rig.port.beats() == [0, 2, 4, Fraction(11, 2), 7, Fraction(17, 2)]


def test_a_chain_with_no_name_plays_one_bar_once(rig):
    rig.type(":dialect mini", "60 <62 64>")
    assert rig.hear(12) == [60, 62]


def test_a_chain_with_no_name_fills_a_bar_of_the_clock_and_leaves_its_meter_alone(rig):
    rig.type(":dialect mini", "meter 7/8", ":meter 3/4", "a: 40")
    rig.advance(beats=1)
    rig.type("60 61 62")
    rig.advance(beats=6)
    assert rig.port.beats() == [0, 1, 2, 3, 3, 6]


def test_tracks_that_are_typed_throw_the_dice_that_they_do_in_a_file(tmp_path):
    rig = Rig(tmp_path, seed=7)
    rig.save("a.mini", PIECE)
    rig.type(":dialect mini", *PIECE.splitlines())
    rig.advance(beats=32)
    assert heard(rig) == printed(tmp_path / "a.mini", 8, 7)


@pytest.mark.parametrize(("source", "again"), [("c4/32", [60]), ("c4/8", [60]), ("cr/32", [])])
def test_a_drone_of_many_bars_is_struck_again_but_never_a_drum(rig, source, again):
    rig.type(":dialect mini", f"a: {source}")
    rig.advance(beats=1)
    rig.type(":mute a")
    rig.advance(beats=4 * 20)
    rig.type(":unmute")
    assert rig.port.pitches()[1:] == again


def test_a_phrase_is_captured_by_the_bars_of_the_clock(tmp_path):
    rig = Rig(tmp_path, settings=Settings(input_port="keys"), inputs=["keys"])
    rig.type(":dialect mini", ":meter 3/4", "a: ~")
    for key in (60, 64, 67):
        rig.player.inputs["keys"].play((0x90, key, 100))
        rig.advance(beats=0.9)
        rig.player.inputs["keys"].play((0x80, key, 0))
        rig.advance(beats=0.1)
    assert rig.session.evaluate(":capture").offer == "[c4 e4 g4]"


def test_with_lands_on_the_bar_lasts_through_edits_and_is_undone(rig):
    rig.type(":loop a o5 c4 d e f")
    rig.advance(beats=1)
    rig.type(":with a rev")
    assert rig.hear(7) == [62, 64, 65, 65, 64, 62, 60]
    rig.type(":loop a o5 c4 d e g")
    assert rig.hear(4) == [67, 64, 62, 60]
    rig.type(":with a add 1", ":with all add 10")
    assert rig.hear(4) == [71, 73, 75, 78]
    rig.type(":undo", ":undo")
    assert rig.hear(4) == [67, 64, 62, 60]
    rig.type(":with a")
    assert rig.hear(4) == [60, 62, 64, 67]
    assert not rig.port.hanging()


def test_with_keeps_the_place_of_a_loop_that_began_at_any_bar(rig):
    rig.type(":loop click r1")
    rig.advance(beats=1)
    rig.type(":loop a o5 c1 d e")
    assert rig.hear(7) == [60]
    rig.type(":with a add 12")
    assert rig.hear(16) == [74, 76, 72, 74]


def test_with_reaches_one_track_of_a_file_and_lasts_through_saves_and_saved_sets(rig):
    rig.watch("set.ahs", "{ name top } o5 c1 \\ { name low } o3 c1")
    rig.type(":with low add 1")
    rig.save("set.ahs", "{ name top } o5 d1 \\ { name low } o3 d1")
    rig.type(f":save {rig.folder / 'set.toml'}")
    assert rig.hear(4) == [62, 39]
    later = Rig(rig.folder)
    later.type(f":load {rig.folder / 'set.toml'}")
    assert later.hear(4) == [62, 39]
    assert later.type(":with").split() == ["low", "add", "1"]


def test_with_follows_a_block_that_it_uses(rig):
    rig.type(":loop a o5 c1", ":dialect mini", "up = 2", ":with a add $up")
    assert rig.hear(4) == [62]
    rig.type("up = 5")
    assert rig.hear(4) == [65]


@pytest.mark.parametrize(
    ("entry", "token", "way_out"),
    [
        (":with a revv", "revv", "rev"),
        (":with all revv", "revv", "rev"),
        (":with b rev", "b", "there is"),
        (":with a", "a", ":with a rev"),
        (":with a ply 200 | ply 200", "", "10,000"),
    ],
)
def test_a_mistake_in_with_changes_nothing(rig, entry, token, way_out):
    rig.type(":loop a o5 c1")
    error = rig.refused(entry)
    assert token in error.span.text
    assert way_out in error.message
    assert rig.hear(8) == [60, 60]


def test_a_later_bar_that_is_too_dense_rests_and_says_so_once(rig):
    rig.type(":dialect mini", "a: 60 | ply <1 200> | ply <1 200>\nb: 40")
    assert rig.hear(16) == [60, 40, 40, 60, 40, 40]
    assert ["rests in bar 2" in problem for problem in rig.problems] == [True]


def test_a_control_that_changes_seldom_is_caught_up_with(rig):
    rig.type(":dialect mini", "a: 60 | cc 74 <10 20>/16 | program 5")
    rig.advance(beats=1)
    rig.type(":mute a")
    rig.advance(beats=4 * 30)
    rig.type(":unmute")
    assert synth_after(rig.port.messages())[1].values == {74: 20}
    rig.type("a: 60 | cc 74 <10 30>/16 | program 5")
    rig.advance(beats=4)
    assert synth_after(rig.port.messages())[1].values == {74: 30}
    assert sum(data[0] == 0xC0 for data in rig.port.messages()) == 1


def test_a_turn_of_a_knob_is_heard_at_once_and_is_no_entry_to_undo(tmp_path):
    rig = Rig(tmp_path, settings=Settings(input_port="keys"), inputs=["keys"])
    rig.type(":dialect mini", "a: 60*16 | vel (knob 21 27 127) | cc 74 (knob 22 0 127)")
    rig.advance(beats=0.9)
    rig.player.inputs["keys"].play(control(1, 21, 127))
    rig.player.inputs["keys"].play(control(1, 22, 5))
    rig.advance(seconds=0.01)
    assert rig.port.messages()[-1] == control(1, 74, 5)
    rig.advance(beats=40)
    assert [each.data[2] for each in rig.port.ons()] == [77] * 4 + [127] * 160
    assert rig.port.beats() == [Fraction(step, 4) for step in range(164)]
    assert "a: 60*16" in rig.type(":undo")


def test_a_chain_that_plays_once_reads_the_knob(tmp_path):
    rig = Rig(tmp_path, settings=Settings(input_port="keys"), inputs=["keys"])
    rig.player.inputs["keys"].play(control(1, 21, 0))
    rig.advance(seconds=0.01)
    rig.type(":dialect mini", "60 | vel (knob 21 27 127)")
    rig.advance(beats=1)
    assert [each.data[2] for each in rig.port.ons()] == [27]


def test_the_sounding_token_is_lit_and_so_are_its_arguments(rig):
    rig.type(":dialect mini", "a: 60 61 | add <1 2>", ":with a vel [90 80]")
    rig.advance(beats=6.5)
    assert {token.text for token in LoopViews(rig.session).lit_tokens()} == {"61", "2", "80"}
    assert rig.port.times[-1] == 6 * BEAT


def test_every_transform_has_help_with_an_example(rig):
    assert "every 4 rev" in rig.type(":help every")
    assert "degradeBy" in rig.type(":help degradeBy")


def test_the_roll_of_a_pattern_has_several_bars(rig):
    rig.type(":dialect mini", "a: <60 62 64>")
    [(_, score)] = rig.session.evaluate(":roll a").rolls
    assert [note.pitch for note in score.notes] == [60, 62, 64, 60]
