"""Scenes, songs and cues, by what reaches the port."""

from fractions import Fraction

import pytest

from livescore.config.configuration import Configuration
from livescore.dialects.context import Context
from livescore.files import read_source
from livescore.score.time import BEAT
from livescore.session.rendering import score_of_set
from tests.support.rig import Rig

C, D, E, G, A = 60, 62, 64, 67, 69


def bars(rig, count):
    return [sorted(rig.hear(4)) for _ in range(count)]


@pytest.fixture
def scenes(rig):
    """A verse of C and E and a chorus of D and G, both kept, and nothing playing."""
    rig.type("(c1)=riff", ":loop a $riff", ":loop b e1", ":loop c g1", ":mute c", ":scene verse")
    rig.type("(d1)=riff", ":stop b", ":unmute", ":scene chorus", ":hush", ":scene rest")
    rig.advance(beats=1)
    rig.port.clear()
    return rig


def test_a_scene_brings_its_loops_blocks_and_mutes_on_one_bar(scenes):
    scenes.type(":quantize now", ":go verse")
    assert sorted(scenes.hear(1)) == [C, E]
    scenes.type("(a1)=fill", ":go chorus")
    assert scenes.hear(3) == []
    assert bars(scenes, 1) == [[D, G]]
    assert "fill" in scenes.type(":blocks")
    scenes.type(":quantize bar", ":go verse", ":undo")
    assert bars(scenes, 1) == [[D, G]]


def test_a_scenes_loops_begin_from_the_top_and_one_that_is_shared_plays_on(rig):
    rig.type(":loop shared o3 c1 d e", ":loop a c1 d", ":scene one", ":loop a e1 g", ":scene two")
    rig.type(":hush", ":go one")
    rig.advance(beats=4)
    rig.type(":go two")
    assert bars(rig, 2) == [[38, E], [40, G]]


def test_a_scene_stops_and_starts_watched_files(rig):
    rig.type(":loop a c1", ":scene bare")
    rig.watch("set.ahs", "e1")
    rig.type(":scene full", ":go bare")
    assert bars(rig, 2)[-1] == [C]
    rig.type(":unwatch set", ":go full")
    assert bars(rig, 1) == [[C, E]]


def test_a_song_goes_round_and_counts_through_a_silent_scene(scenes):
    scenes.type(":song verse 2 rest 1 chorus 1")
    assert bars(scenes, 8) == [[C, E], [C, E], [], [D, G]] * 2


@pytest.mark.parametrize(
    ("ending", "after"),
    [(":song off", [C, E]), (":go chorus", [D, G]), (":stop all", []), (":hush", [])],
)
def test_a_song_begins_on_the_next_bar_and_can_be_ended(scenes, ending, after):
    scenes.type(":loop x a1")
    scenes.advance(beats=5)
    scenes.type(":song chorus 1 verse 2")
    scenes.advance(beats=3)
    assert bars(scenes, 2) == [[D, G], [C, E]]
    scenes.type(ending)
    assert bars(scenes, 4) == [after] * 4


def test_undo_brings_a_hushed_song_back_from_its_top(scenes):
    scenes.type(":song verse 1 chorus 2")
    scenes.advance(beats=6)
    scenes.type(":hush", ":undo")
    assert bars(scenes, 4) == [[C, E], [D, G], [D, G], [C, E]]


@pytest.mark.parametrize(
    ("entry", "heard"),
    [
        (":cue 4 :mute a", [[C], [C], [], []]),
        (":cue 4 :stop all", [[C], [C], [], []]),
        (":cue 4 :hush", [[C], [C], [], []]),
        (":cue 1 g1", [[C, G], [C], [C], [C]]),
        (":cue 3 :loop b e1", [[C], [C, E], [C, E], [C, E]]),
        (":cue 3 :loop b e1\n:cue 4 :mute b", [[C], [C, E], [C], [C]]),
        (":cue 4 :loop b e1\n:dialect mus", [[C], [C], [C, E], [C, E]]),
        (":cue 1 :cue 3 e1\n:cue 4 g1", [[C], [C, E], [C, G], [C]]),
        (":stop a\n:cue 4 :loop b e1", [[], [], [E], [E]]),
    ],
)
def test_a_cue_waits_for_a_multiple_of_its_bars(rig, entry, heard):
    rig.type(":loop a c1")
    rig.advance(beats=5)
    rig.type(entry)
    rig.advance(beats=3)
    assert bars(rig, 4) == heard
    assert not rig.problems


def test_a_cued_tempo_lands_on_its_bar(rig):
    rig.type(":loop a c1", ":cue 2 :tempo 60")
    rig.advance(beats=13)
    assert rig.port.onsets() == pytest.approx([0, 2, 4, 8])


def test_a_cue_with_nothing_playing_does_not_wait(rig):
    rig.type(":cue 8 :loop a c1")
    assert rig.hear(1) == [C]


def test_a_cues_errors_come_at_once(rig):
    rig.type(":loop a c1")
    assert rig.refused(":cue 4 :mute bsas").span.text == "bsas"
    assert rig.refused(":cue 4 c3").message.startswith("no length 3")
    assert "bars" in rig.refused(":cue 0.5 c").message


def test_one_that_has_gone_wrong_meanwhile_is_dropped_whole(rig):
    rig.type(":loop a c1", ":loop b e1", ":cue 2 :mute a b", ":stop b")
    assert bars(rig, 4)[-1] == [C]
    assert len(rig.problems) == 1


def test_undo_cancels_a_cue_or_takes_back_what_it_did(rig):
    rig.type(":loop a c1", ":cue 2 :mute a", ":undo")
    assert bars(rig, 3) == [[C]] * 3
    rig.type(":redo")
    assert bars(rig, 2) == [[C], []]
    assert rig.type(":undo") == "undid :mute a"
    assert bars(rig, 2) == [[C]] * 2
    assert rig.type(":undo") == "undid :loop a c1"


@pytest.mark.parametrize("quantum", ["now", "bar", "16"])
@pytest.mark.parametrize(
    "entry",
    [
        "g1",
        "T60 g1",
        ":mute a",
        ":hush",
        ":pause",
        ":stop all",
        ":tempo 60",
        ":meter 3/4",
        ":latency synth 40",
        ":loop a g4",
        ":loop b g4",
        ":with a rev",
        ":go other",
        ":song other 1",
    ],
)
def test_an_undo_at_the_last_moment_still_cancels_a_cue(tmp_path, entry, quantum):
    cued, plain = Rig(tmp_path), Rig(tmp_path)
    for rig in (cued, plain):
        rig.type(":loop a a1", ":scene other", ":hush", ":loop a c1 d e", f":quantize {quantum}")
        rig.advance(beats=1)
    cued.type(f":cue 2 {entry}")
    for rig in (cued, plain):
        rig.advance(beats=Fraction(13, 2))
    assert not cued.state.cues
    assert cued.type(":undo") == f"undid {entry}"
    assert not cued.session.timetable.countdown(1, cued.state)
    for rig in (cued, plain):
        rig.advance(beats=20)
    assert cued.port.arrivals == plain.port.arrivals


@pytest.mark.parametrize("quantum", ["now", "bar"])
@pytest.mark.parametrize("hush", [":hush", ":panic"])
def test_a_loop_typed_just_before_a_cued_hush_is_heard_outlives_it(rig, hush, quantum):
    rig.type(f":quantize {quantum}", ":loop a c1*8", "e1*8", f":cue 1 {hush}")
    rig.advance(beats=Fraction(7, 2))
    rig.type(":loop b g2 r")
    rig.advance(beats=Fraction(1, 2))
    assert bars(rig, 2) == [[G], [G]]
    assert not rig.port.hanging()


def test_a_cued_pause_that_has_come_is_nothing_to_undo(rig):
    rig.type(":loop a c1", ":cue 1 :pause")
    rig.advance(beats=5)
    rig.type(":resume")
    rig.advance(beats=1)
    assert rig.type(":undo") == "undid :loop a c1"


def test_when_the_last_cue_has_run_the_clock_can_come_to_rest(rig):
    rig.type(":loop a c1", ":cue 2 :stop a")
    rig.advance(beats=12)
    assert rig.player.status.is_idle


def test_scenes_the_song_and_cues_are_saved(scenes):
    scenes.type(":song verse 1 chorus 2", ":cue 2 a1", f":save {scenes.folder}/set.toml")
    later = Rig(scenes.folder)
    assert "3 scenes" in later.type(f":load {scenes.folder}/set.toml")
    assert bars(later, 4) == [[C, E], [D, G], [D, G, A], [C, E]]


@pytest.mark.parametrize("count", [None, 7])
def test_an_exported_song_is_what_the_port_gets(scenes, count):
    scenes.type(":go verse", ":loop d { ch 2 chance 50 } (a8)*6", ":meter 3/4", ":tempo 90")
    scenes.type(":swing 60 8", ":scene verse", ":song verse 2 rest 1 chorus 2")
    scenes.type(f":save {scenes.folder}/set.toml")
    source = read_source(scenes.folder / "set.toml")
    score = score_of_set(source, Configuration(), Context(), bars=count)
    live = Rig(scenes.folder)
    live.type(f":load {scenes.folder}/set.toml")
    live.advance(beats=3 * (count or 5))
    heard = [
        (beat * BEAT, *on.data) for beat, on in zip(live.port.beats(), live.port.ons(), strict=True)
    ]
    assert len(heard) > 8
    assert [(n.start, 0x8F + n.channel, n.pitch, n.velocity) for n in score.notes] == heard
    assert (score.opening_bpm, str(score.meters[0]), score.end) == (
        90,
        "3/4",
        3 * (count or 5) * BEAT,
    )
