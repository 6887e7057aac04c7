"""What a loop takes with it when it goes, and what it has when it comes back."""

import mido
import pytest

from livescore.score.midi import aftertouch, bend, control, program
from tests.support.loops import PEDAL_DOWN, PEDAL_UP, line, loop, message, note, off, on, play
from tests.support.synth import ModelChannel, synth_after

AT_REST = ModelChannel().state
DRONE = ":loop a o3 c1*4"


def state(rig, channel=1):
    return synth_after(rig.port.messages())[channel].state


@pytest.mark.parametrize("way", [":hush", ":stop a", ":mute a", ":undo", ":loop a d1", ":pause"])
@pytest.mark.parametrize("gesture", ["bend 4000", "cc 1 90", "cc 64 127"])
def test_a_loop_takes_its_gestures_with_it(rig, way, gesture):
    rig.type(f":loop a {{ {gesture} }} c1")
    rig.advance(beats=1)
    assert state(rig) != AT_REST
    rig.type(way)
    rig.advance(beats=4)
    assert state(rig) == AT_REST


@pytest.mark.parametrize("start", [lambda events: play(a=loop(events)), line])
@pytest.mark.parametrize("notes", [[], [note(0, 60, 4)]])
def test_quitting_leaves_no_channel_bent_or_pressed(player, start, notes):
    gestures = [bend(1, 100), aftertouch(1, 9), control(1, 1, 5)]
    player.send(start([*(message(0, data) for data in gestures), *notes]))
    player.advance(beats=1)
    player.close()
    assert player.port.messages()[:3] == gestures
    assert synth_after(player.port.messages())[1].state == AT_REST


def test_a_bend_goes_back_to_where_another_loop_holds_it(rig):
    rig.type(":loop a { bend 100 } c1*4\n:loop b r4 { bend 200 } e2.")
    rig.advance(beats=2)
    rig.type(":mute b")
    assert state(rig)[2] == {"bend": 8292}


def test_a_wheel_typed_with_no_notes_stays_until_a_hush(rig):
    rig.type("{ cc 1 64 }")
    rig.advance(beats=2)
    rig.type("c { bend 300 } d")
    rig.advance(beats=8)
    assert state(rig)[2] == {1: 64}
    rig.type(":hush")
    assert state(rig) == AT_REST


@pytest.mark.parametrize("bars", [1, 2, 3])
def test_a_save_that_changes_one_track_leaves_the_pedal_of_another_down(rig, bars):
    rig.watch("set.ahs", "{ cc 64 127 } c1 e1 \\ g1 g1")
    rig.advance(beats=4 * bars - 1)
    rig.save("set.ahs", "{ cc 64 127 } c1 e1 \\ a1 a1")
    rig.advance(beats=4)
    assert PEDAL_UP not in rig.port.messages()
    assert PEDAL_DOWN in rig.port.messages()


def test_a_raw_note_that_is_down_in_both_versions_stays_down(player):
    drone = [message(0, on(40)), message(7, off(40))]
    player.send(play(a=loop([*drone, note(0, 60)], 8)))
    player.advance(beats=3)
    player.send(play(a=loop([*drone, note(0, 62)], 8)))
    player.advance(beats=4.5)
    assert player.port.times_of(off(40)) == [3.5]


@pytest.mark.parametrize(
    "entries",
    [
        ["{ program 5 }", "{ program 5 }"],
        ["{ program 5 } c { program 5 }"],
        [":loop a { program 5 } c1", "{ program 5 }"],
        [":loop a { program 5 } c1", ":loop b { program 5 } e1"],
        [":loop a { program 5 } c1", ":hush", ":undo"],
    ],
)
def test_a_program_that_is_asked_for_again_is_sent_again(rig, entries):
    for entry in entries:
        rig.type(entry)
        rig.advance(beats=9)
    assert sum(data[0] == program(1, 0)[0] for data in rig.port.messages()) == 2


def away_and_back(rig, way, beats):
    if way == "replug":
        rig.player.unplug("synth")
        rig.advance(beats=beats - 0.5)
        rig.player.plug("synth")
    elif way == "mute":
        rig.type(":mute a")
        rig.advance(beats=beats)
        rig.type(":unmute")
    else:
        rig.advance(beats=beats)
        rig.type(":pause")
        rig.advance(seconds=1)
        rig.type(":resume")


@pytest.mark.parametrize("way", ["mute", "pause", "replug"])
@pytest.mark.parametrize(
    ("entry", "beats", "strokes"),
    [
        (DRONE, 4, 2),
        (DRONE, 13.5, 1),
        (":loop a { ch 10 } o3 c1*4", 4, 1),
        (":loop a c2 r2*7", 0.6, 1),
    ],
)
def test_a_note_with_a_good_part_left_is_struck_again_but_never_a_drum(
    rig, way, entry, beats, strokes
):
    rig.type(entry)
    rig.advance(beats=1)
    away_and_back(rig, way, beats + 0.4)
    rig.advance(beats=0.9)
    assert len(rig.port.ons()) == strokes


def test_a_note_that_is_struck_again_ends_where_it_is_written_to(rig):
    rig.type(":tempo 120", ":loop a c1*2 r1*2")
    rig.advance(beats=1)
    away_and_back(rig, "mute", 2)
    rig.advance(beats=12)
    assert [each.seconds for each in rig.port.arrivals] == pytest.approx([0, 0.5, 1.5, 3.2])
    assert not rig.port.hanging()


def test_an_unmute_in_a_pause_is_silent_until_the_resume(rig):
    rig.type(":loop a { cc 64 127 } c1*4")
    rig.advance(beats=1)
    rig.type(":mute a", ":pause", ":unmute")
    rig.advance(seconds=1)
    assert not rig.port.hanging()
    rig.type(":resume")
    rig.advance(beats=0.5)
    assert len(rig.port.hanging()) == 2


@pytest.mark.parametrize(
    "breaks", [[":pause", ":resume"], [":hush", ":loop b o4 c4 d e f"], [":hush", ":undo"]]
)
def test_a_recording_keeps_its_bars_through_a_break(rig, breaks):
    path = rig.folder / "take.mid"
    rig.type(f":record {path}", ":loop a o4 c4 d e f")
    rig.advance(beats=5.3)
    rig.type(breaks[0])
    rig.advance(seconds=0.7)
    rig.type(breaks[1])
    rig.advance(beats=8)
    rig.player.close()
    file, tick, places = mido.MidiFile(path), 0, []
    for each in file.tracks[1]:
        tick += each.time
        if each.type == "note_on":
            places.append((each.note % 12, tick / file.ticks_per_beat % 4))
    assert len(places) == 14
    assert set(places) == {(0, 0), (2, 1), (4, 2), (5, 3)}
