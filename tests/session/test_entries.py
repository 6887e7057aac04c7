"""Lines typed at the prompt, and the loops made there."""

import pytest

from livescore.dialects.context import OvertakenError
from livescore.score.errors import UnfinishedError
from livescore.session.commands.help import help_topics
from tests.support.rig import Rig


def test_a_line_plays_once_and_its_octave_and_length_stick(rig):
    rig.type("o4 c8 d", "e")
    rig.advance(beats=8)
    assert rig.port.pitches() == [48, 50, 52]
    assert rig.port.beats() == [0, 0.5, 1]
    assert not rig.port.hanging()


def test_a_line_typed_over_a_loop_waits_for_the_next_beat(rig):
    rig.type(":loop a c1")
    rig.advance(beats=1.25)
    rig.type("g4")
    rig.advance(beats=2)
    assert rig.port.beats() == [0, 2]


def test_the_tracks_of_a_pasted_paragraph_sound_together(rig):
    rig.type("c d e")
    rig.advance(beats=8)
    rig.port.clear()
    rig.type("c2\n\\\ng2")
    rig.advance(beats=4)
    first, second = rig.port.onsets()
    assert first == second


def test_a_bad_line_changes_nothing_not_even_its_good_half(rig):
    error = rig.refused("o2 (c)=half T60 c d3")
    rig.type("c")
    rig.advance(beats=4)
    assert "3" in error.span.text
    assert rig.port.pitches() == [60]
    assert rig.player.status.bpm == 120
    assert not rig.session.compiled.blocks


def test_a_paragraph_of_commands_is_one_entry(rig):
    rig.type(":loop a c1")
    rig.refused(":loop b e1\n:tempo 90\n:loop c g3")
    rig.type(":loop b e2\n  f2\n:tempo 90\n:loop c g1")
    rig.advance(beats=8)
    assert sorted(rig.port.pitches()[-4:]) == [60, 64, 65, 67]
    rig.type(":undo")
    assert list(rig.state.loops) == ["a"]


def test_an_open_bracket_asks_for_more(rig):
    for entry in ("(c d", "<c ; e", "c /* a", ":loop a (c d", ":def a <c"):
        assert isinstance(rig.refused(entry), UnfinishedError)


def test_a_bracket_left_open_before_a_command_is_an_error_not_a_wait(rig):
    assert not isinstance(rig.refused(":loop a (c d\n:loop b e"), UnfinishedError)


def test_a_loop_cycles_at_its_own_length_against_a_copy_of_the_state(rig):
    rig.type("o4", ":loop a c d o6 e")
    rig.advance(beats=6)
    assert rig.port.pitches() == [48, 50, 76] * 2
    assert "o4" in rig.type(":state")


def test_a_replaced_loop_swaps_on_the_bar_in_phase(rig):
    rig.type(":loop a c d e")
    rig.advance(beats=1.5)
    rig.type(":loop a o6 c d e")
    rig.advance(beats=4.5)
    assert rig.port.pitches() == [60, 62, 64, 60, 74, 76]


def test_a_typo_leaves_the_loop_playing(rig):
    rig.type(":loop bass c g")
    error = rig.refused(":loop bass d a q")
    rig.advance(beats=8)
    assert error.span.text == "q"
    assert error.span.column == 16
    assert rig.port.pitches() == [60, 67] * 4


def test_stop_ends_a_loop_on_the_bar(rig):
    rig.type(":loop a c d")
    rig.advance(beats=1)
    rig.type(":stop a")
    rig.advance(beats=11)
    assert rig.port.pitches() == [60, 62] * 2


def test_stop_alone_cancels_lines_and_leaves_loops(rig):
    rig.type(":loop a c1", "g1*4 a")
    rig.advance(beats=2)
    rig.type(":stop")
    assert rig.hear(30) == [60] * 7
    assert not rig.port.hanging()


@pytest.mark.parametrize("ending", [":hush", ":panic", ":stop a", ":mute a", ":loop a r1", ":undo"])
def test_a_long_note_under_the_pedal_is_released_however_its_loop_ends(rig, ending):
    rig.type(":loop a { cc 64 127 } s1 c1*4")
    rig.advance(beats=1)
    assert rig.port.hanging() == {(1, 60), (1, "pedal 64")}
    rig.type(ending)
    rig.advance(beats=16)
    assert not rig.port.hanging()


def test_hush_silences_loops_and_lines_on_every_port_at_once(tmp_path):
    rig = Rig(tmp_path, ports=("one", "two"))
    rig.type(":port one", ":loop a s1 c1\n:loop b s1 e1\n:route b two", "g1 g g")
    rig.advance(beats=2)
    assert all(port.hanging() for port in rig.player.ports.values())
    rig.type(":hush")
    assert not rig.player.hanging()
    counts = [len(port.arrivals) for port in rig.player.ports.values()]
    rig.advance(beats=16)
    assert [len(port.arrivals) for port in rig.player.ports.values()] == counts


def test_the_first_thing_played_sets_the_tempo_and_later_loops_follow(rig):
    rig.type(":loop a T90 c1", ":loop b T200 e1")
    rig.advance(beats=8)
    assert rig.player.status.bpm == 90


def test_a_typed_tempo_moves_the_clock(rig):
    rig.type(":loop a c4", "T60")
    rig.advance(seconds=3.5)
    assert rig.port.onsets() == [0, 1, 2, 3]


def test_a_loops_inner_tempo_bends_it_alone(rig):
    rig.type(":loop a T120 c4 T60 d4")
    rig.advance(beats=6)
    assert rig.port.beats() == [0, 1, 3, 4]
    assert rig.player.status.bpm == 120


def test_each_dialect_keeps_its_own_state(rig):
    rig.type("o3", ":dialect mus", "c6:8", ":dialect ahs", "c", ":dialect mus", "d")
    rig.advance(beats=8)
    assert rig.port.pitches() == [84, 36, 86]


def test_reset_brings_back_the_defaults(rig):
    rig.type("o2 z1", ":reset", "c c")
    rig.advance(beats=4)
    assert (rig.port.pitches(), rig.port.beats()) == ([60, 60], [0, 1])


def test_chance_varies_by_pass_and_repeats_under_a_seed(tmp_path):
    def played(seed):
        rig = Rig(tmp_path, seed=seed)
        rig.type(":loop a { chance 50 } c4")
        rig.advance(beats=64)
        return rig.port.beats()

    assert 16 < len(played(1)) < 48
    assert played(1) == played(1) != played(2)


@pytest.mark.parametrize(
    ("entry", "fault", "way_out"),
    [
        (":lop a c", ":lop", "did you mean :loop?"),
        ("hush", "hush", "did you mean :hush?"),
        (":q", ":q", "did you mean :quit?"),
        (":record take.wav", "take.wav", ".mid"),
        (":stop bas", "bas", "did you mean bass?"),
        (":mute nothing", "nothing", "there is bass"),
        (":dialect adagoi", "adagoi", "did you mean adagio?"),
        (":help tmepo", "tmepo", "did you mean tempo?"),
        (":loop", "", ":loop NAME CODE"),
        (":loop x", "", ":loop NAME CODE"),
        (":loop $x c", "$x", "a name comes first"),
        (":loop x o4", "o4", "add a note or a rest"),
        (":loop x c64*0.001", "c64*0.001", ""),
        (":loop x ((c)*9999)*9999", None, "limit"),
        (":tempo 0", "0", "from 1 to 1000"),
        (":tempo 1e9", "1e9", "from 1 to 1000"),
        (":tempo 90 4 4", "4", ":tempo [BPM] [BEATS]"),
        (":meter 4/5", "4/5", "power of two"),
        (":quantize bars", "bars", "did you mean bar?"),
        (":swing 99", "99", "from 25 to 85"),
        (":route bass synth 17", "17", "from 1 to 16"),
        (":latency synth soon", "soon", "a latency"),
        (":play nowhere.ahs", "nowhere.ahs", "does not exist"),
        (":def x $x", "$x", "inserts itself"),
        (":redo", ":redo", "nothing to redo"),
        (":capture", ":capture", "--in PORT"),
    ],
)
def test_a_mistake_names_its_place_and_the_way_out(rig, entry, fault, way_out):
    rig.type(":loop bass c")
    error = rig.refused(entry)
    assert fault in (None, error.span.text)
    assert way_out in error.message


def test_help_fits_one_screen_in_any_case(rig):
    for topic in ("", *help_topics()):
        lines = rig.type(f":help {topic}").splitlines()
        assert 0 < len(lines) <= 21, topic
        assert max(map(len, lines)) < 80, topic
        assert rig.type(f":help {topic.swapcase()}").splitlines() == lines


def test_checking_an_entry_finds_its_error_and_changes_nothing(rig):
    saved = rig.folder / "set.toml"
    assert rig.session.check(f":loop a c\n:save {saved}\nc d", lambda: False) is None
    assert rig.session.check("c d3", lambda: False).span.line_number == 1
    rig.advance(beats=4)
    assert (rig.port.arrivals, rig.state.loops, saved.exists()) == ([], {}, False)


def test_an_overtaken_entry_changes_nothing(rig):
    with pytest.raises(OvertakenError):
        rig.session.evaluate(":dialect mus", is_overtaken=lambda: True)
    assert rig.state.dialect == "ahs"


def test_a_tempo_in_a_later_loop_is_pointed_out(rig):
    rig.type(":loop a T140 c", ":loop a T140 d", ":loop a T150 c")
    [notice] = rig.notices
    assert ":tempo 150" in notice.text
