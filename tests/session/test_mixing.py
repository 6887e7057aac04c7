"""Mute, solo, routes and the clock, from the prompt."""

from fractions import Fraction
from itertools import pairwise

import pytest

from tests.support.rig import Rig

BAND = "{ name low } c1 \\ { name high } g1"


@pytest.mark.parametrize(
    ("entries", "heard"),
    [
        ([":mute low"], [64, 67]),
        ([":mute set"], [64]),
        ([":mute set.high mid"], [60]),
        ([":mute low mid", ":unmute low"], [60, 67]),
        ([":mute low mid", ":unmute"], [60, 64, 67]),
        ([":toggle low", ":toggle low high"], [60, 64]),
        ([":solo high"], [67]),
        ([":mute mid", ":solo mid", ":solo low"], [60, 64]),
        ([":solo high", ":unsolo"], [60, 64, 67]),
        ([":solo mid", ":stop mid"], [60, 67]),
        ([":mute low", ":undo"], [60, 64, 67]),
    ],
)
def test_loops_and_tracks_are_muted_and_soloed_by_name(rig, entries, heard):
    rig.watch("set.ahs", BAND)
    rig.type(":loop mid { ch 5 } e1")
    rig.advance(beats=5)
    rig.type(*entries)
    assert sorted(rig.hear(4)) == heard


def test_a_mute_outlives_a_save(rig):
    rig.watch("set.ahs", BAND)
    rig.type(":mute low")
    rig.advance(beats=1)
    rig.save("set.ahs", "{ name new } e1 \\ " + BAND)
    assert sorted(rig.hear(4)) == [64, 67]


def test_a_ramp_reaches_its_tempo_smoothly(rig):
    rig.type(":loop a c4", ":tempo 240 8")
    rig.advance(seconds=6)
    onsets = rig.port.onsets()
    gaps = [later - earlier for earlier, later in pairwise(onsets)]
    assert gaps[:8] == sorted(set(gaps[:8]), reverse=True)
    assert gaps[-1] == pytest.approx(0.25)


def test_a_new_meter_moves_the_bar_lines_that_edits_land_on(rig):
    rig.type(":loop a c4")
    rig.advance(beats=1)
    rig.type(":meter 3/4")
    rig.advance(beats=4)
    rig.type(":loop a d4")
    rig.advance(beats=4)
    assert rig.port.pitches().index(62) == 7


def test_swing_delays_every_second_step(rig):
    rig.type(":swing 75 8", ":loop a c8")
    rig.advance(beats=2)
    assert rig.port.beats() == [0, Fraction(3, 4), 1, Fraction(7, 4)]


def test_a_route_sends_a_track_to_a_port_and_channel_until_it_is_removed(tmp_path):
    rig = Rig(tmp_path, ports=("Main Synth", "Drum Box"))
    rig.type(":port main")
    rig.watch("set.ahs", BAND)
    rig.advance(beats=1)
    rig.type(":route high drum box 10")
    rig.advance(beats=4)
    assert "high ->" in rig.type(":ports")
    rig.type(":route high")
    rig.advance(beats=4)
    assert [(on.channel, on.data[1]) for on in rig.player.ports["Drum Box"].ons()] == [(10, 67)]
    assert rig.port.pitches().count(67) == 2


def test_latency_moves_a_ports_notes(rig):
    rig.type(":latency synth 30", ":loop a c4")
    rig.advance(seconds=0.9)
    assert rig.port.onsets() == pytest.approx([0.03, 0.53])


def test_pause_holds_the_place_and_resume_goes_on_from_it(rig):
    rig.type(":loop a s1 c d e f")
    rig.advance(beats=1.5)
    rig.type(":pause")
    rig.advance(seconds=10)
    assert not rig.port.hanging()
    rig.type(":resume")
    rig.advance(beats=2)
    assert rig.port.pitches() == [60, 62, 64, 65]


def test_a_recording_never_replaces_a_file_unasked(rig):
    take = rig.folder / "take.mid"
    take.write_bytes(b"precious")
    assert ":record!" in rig.refused(f":record {take}").message
    assert rig.session.check(f":record! {take}", lambda: False) is None
    assert take.read_bytes() == b"precious"


def test_a_muted_loop_stays_muted_while_it_plays_out_its_last_bar(rig):
    rig.type(":loop a c4\n:loop b e4\n:loop c g4")
    rig.advance(beats=0.5)
    rig.type(":mute a", ":stop a", ":mute b")
    assert rig.hear(4) == [67] * 4


def test_a_loop_named_by_a_number_is_not_another_loops_track(rig):
    rig.type(":loop 0 c1\n:loop 1 e1 \\ g1", ":mute 0")
    assert sorted(rig.hear(4)) == [64, 67]


def test_a_lone_number_is_not_taken_for_a_port(rig):
    rig.type(":loop a c")
    assert "[PORT] [CHANNEL]" in rig.refused(":route a 2").message


def test_stopping_a_track_points_to_mute(rig):
    rig.type(":loop a { name bass } c")
    assert ":mute bass" in rig.refused(":stop bass").message


def test_a_comment_may_follow_a_command(rig):
    rig.type(":loop a c1 // low\n:loop b e1\n:mute b // until the chorus")
    assert rig.hear(4) == [60]
