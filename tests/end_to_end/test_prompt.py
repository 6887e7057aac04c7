"""The prompt, through a terminal emulator."""

import re
import signal

import pytest

from livescore.config.folders import configuration_file
from tests.support.terminal import CTRL_C, CTRL_D, CTRL_Q, CTRL_R, CTRL_S, F2, F4, RIGHT, UP


@pytest.fixture
def prompt(launch, synth):
    terminal = launch("--port", "synth", "--tempo", "300")
    terminal.wait_for("│ synth:in")
    return terminal


@pytest.fixture
def silent(launch):
    terminal = launch("--port", "screen")
    terminal.wait_for("│ screen")
    return terminal


def test_lines_play_with_sticky_state_which_the_toolbar_shows(prompt, synth):
    prompt.enter("o4 c8 d", "e")
    synth.wait_for(3)
    assert synth.pitches() == [48, 50, 52]
    prompt.wait_for(lambda: "o4 z8" in prompt.row("300 bpm 4/4"))


def test_a_set_is_built_redefined_and_undone_from_the_prompt(prompt, synth):
    prompt.enter("(c4 g)=bass", ":loop b $bass")
    synth.wait_for(4)
    prompt.wait_for(lambda: re.search(r"bar (?!1 )\d+ beat", prompt.text))
    prompt.enter("(d4 a)=bass")
    synth.wait_for(lambda _: 69 in synth.pitches())
    prompt.enter(":undo")
    synth.wait_for(lambda _: synth.pitches()[-1] == 67)
    pitches = synth.pitches()
    bars = {tuple(pitches[n : n + 4]) for n in range(0, len(pitches) - 3, 4)}
    assert bars == {(60, 67, 60, 67), (62, 69, 62, 69)}


def test_an_error_shows_before_enter_and_with_a_caret_after(silent):
    silent.press("c d3 e")
    silent.wait_for("no length 3")
    silent.wait_for(lambda: "3" in [cell.data for cell in silent.cells("ahs>") if cell.underscore])
    silent.press("\r")
    silent.wait_for("<prompt>:1:")
    silent.wait_for(lambda: silent.row("^").startswith("    ^"))
    assert "♪" not in silent.text


def test_typed_text_is_highlighted(silent):
    silent.press(":loop a T90 c4 // slow")
    silent.wait_for("// slow")
    assert len({cell.fg for cell in silent.cells("ahs>")}) >= 4


def test_an_open_bracket_continues_on_the_next_line(prompt, synth):
    prompt.enter("<c1 ;")
    prompt.wait_for(lambda: prompt.entry == "...  ")
    prompt.enter("e>")
    synth.wait_for(2)
    assert synth.pitches() == [60, 64]


@pytest.mark.parametrize("paste", ["{}\r", "\x1b[200~{}\x1b[201~\r", "\x1b[200~{}\r\x1b[201~"])
def test_a_pasted_paragraph_is_one_entry(prompt, synth, paste):
    prompt.press(paste.format(":loop a c4\r\td4\r:loop b { ch 2 } g2"))
    synth.wait_for(3)
    assert sorted(synth.pitches()[:3]) == [60, 62, 67]
    prompt.enter(":undo")
    prompt.wait_for("undid :loop a c4 d4 :loop b")


def test_ctrl_c_clears_the_line_or_cancels_what_plays_once_and_never_quits(prompt, synth):
    prompt.enter(":loop a c4", "{ ch 2 } g1*999")
    synth.wait_for(lambda _: (2, 67) in synth.hanging())
    prompt.press("half a line")
    prompt.wait_for("half a line")
    prompt.press(CTRL_C)
    prompt.wait_for(lambda: "half a line" not in prompt.text)
    assert (2, 67) in synth.hanging()
    prompt.press(CTRL_C * 5 + CTRL_D)
    prompt.wait_for("Ctrl-D again")
    synth.wait_for(lambda _: (2, 67) not in synth.hanging())
    synth.wait_for(len(synth.ons()) + 3)
    assert not prompt.has_ended


def test_ctrl_s_does_not_swallow_the_next_entry(silent):
    silent.press(CTRL_S)
    silent.wait_for(":save FILE")
    silent.enter(":tempo 90")
    silent.wait_for("90 bpm")


def test_completion_offers_a_line_of_help_and_tab_takes_it(silent):
    silent.enter("(c e g)=triad")
    silent.press(":unw")
    silent.wait_for("stop a file and let it go")
    silent.press(CTRL_C + "c $tr")
    silent.wait_for(lambda: silent.row("$triad").endswith("c e g"))
    silent.press("\t")
    silent.wait_for(lambda: silent.entry == "ahs> c $triad")


@pytest.mark.long
def test_history_is_kept_between_runs_searched_and_suggested(launch, silent):
    silent.enter("o3 c16 e g", "v1", ":quit")
    silent.wait_for_the_end()
    later = launch("--port", "screen")
    later.wait_for("│ screen")
    later.press(UP * 2)
    later.wait_for(lambda: later.entry == "ahs> v1")
    later.press(CTRL_C + "o3")
    later.wait_for("ahs> o3 c16 e g")
    later.press(RIGHT)
    later.wait_for(lambda: later.entry == "ahs> o3 c16 e g")
    later.press(CTRL_C)
    later.wait_for(lambda: later.row("ahs>") == "ahs>")
    later.press(CTRL_R + "16 e")
    later.wait_for("ahs> o3 c16 e g")


@pytest.mark.parametrize("by", ["key", "configuration"])
def test_vi_keys(launch, by):
    if by == "configuration":
        configuration_file().write_text('keys = "vi"')
    terminal = launch("--port", "screen")
    terminal.wait_for("ahs>")
    terminal.press((F4 if by == "key" else "") + "o2 c d\x1b")
    terminal.wait_for("o2 c d")
    terminal.press("0dw")
    terminal.wait_for(lambda: terminal.row("ahs>") == "ahs> c d")
    terminal.press("\r")
    terminal.wait_for(lambda: terminal.row("ahs>") == "ahs>")
    terminal.enter(":tempo 90")
    terminal.wait_for("90 bpm")


def test_the_view_shows_channel_place_token_and_state(launch):
    terminal = launch("--port", "screen", NO_COLOR="1")
    terminal.enter(":loop bass { ch 3 } s1 e&1")
    terminal.wait_for(lambda: terminal.lit("bass") == "e&1")
    terminal.wait_for(lambda: "ch3" in terminal.row("bass"))
    terminal.enter(":mute bass")
    terminal.wait_for(lambda: "muted" in terminal.row("bass"))
    terminal.enter(":quantize 1000", ":loop bass d")
    terminal.wait_for(lambda: "pending" in terminal.row("bass"))
    colours = {
        (cell.fg, cell.bg) for start in ("bass", "ahs>", "120") for cell in terminal.cells(start)
    }
    assert colours == {("default", "default")}


def test_a_key_switches_to_a_piano_roll_that_scrolls(silent):
    silent.enter(":loop a c4 r r g")
    silent.press(F2)
    first = silent.wait_for(lambda: "█" in silent.row("G4") and silent.row("G4"))
    silent.wait_for(lambda: silent.row("G4") not in ("", first))
    silent.wait_for(
        lambda: {cell.fg for cell in silent.cells("C4") if cell.data == "█"} == {"cyan"}
    )
    silent.press(F2)
    silent.wait_for(lambda: not silent.row("G4"))
    silent.enter(":roll a")
    silent.wait_for("G4   │   ·   ·   █▒▒▒")


@pytest.mark.long
def test_the_screen_holds_together_when_it_is_crowded_or_resized(silent):
    silent.press("".join(f":loop l{number} c1\r" for number in range(30)))
    silent.wait_for("more")
    for columns, rows in ((40, 10), (12, 4), (120, 50)):
        silent.resize(columns, rows)
        silent.wait_for(lambda: silent.row("120 bpm") and silent.entry == "ahs> ")
    silent.wait_for(lambda: silent.row("l29 "))
    silent.wait_for(lambda: silent.text.count("120 bpm") == 1)


@pytest.mark.long
def test_a_crib_is_wholly_in_sight_while_loops_play(silent):
    from livescore.dialects import dialect_named

    silent.enter(*(f":loop l{number} c1" for number in range(6)), ":help ahs")
    crib = dialect_named("ahs").crib.strip().splitlines()
    silent.wait_for(lambda: silent.row("120 bpm") and all(line in silent.text for line in crib))


@pytest.mark.long
def test_text_cannot_act_on_the_terminal(launch, tmp_path):
    (tmp_path / "a\x1b]0;owned\x07.ahs").write_text("c1 /* \x1b[31m<b>&amp; \x9b2J */")
    terminal = launch("--watch", "a\x1b]0;owned\x07.ahs", "--port", "\x1b]0;owned\x07")
    terminal.wait_for("<b>&amp;")
    terminal.enter(":loops", ":ports", ":roll")
    (tmp_path / "a\x1b]0;owned\x07.ahs").write_text("\x1b]0;owned\x07")
    terminal.wait_for("plays on")
    assert terminal.screen.title == ""
    assert "\x9b".encode() not in terminal.output


def test_after_a_crash_the_next_start_offers_the_set(launch, prompt, synth, tmp_path):
    prompt.enter("(e4)=note", ":loop a $note")
    home = configuration_file().parent
    prompt.wait_for(
        lambda: any("loops.a" in copy.read_text() for copy in home.glob("playing*.toml"))
    )
    prompt.process.send_signal(signal.SIGKILL)
    prompt.wait_for_the_end()
    synth.wait_for_silence()
    synth.clear()
    later = launch("--port", "synth")
    later.wait_for(":recover")
    later.enter(":recover")
    synth.wait_for(2)
    assert synth.pitches()[:2] == [64, 64]
    later.wait_for("300 bpm")


@pytest.fixture
def stuck(launch, tmp_path):
    """A prompt whose watched file compiles until the file `go` is made."""
    (tmp_path / "slow.py").write_text(
        "import pathlib, time\nfrom livescore import routine\n"
        "@routine\ndef slow(call):\n"
        "    while not pathlib.Path('go').exists():\n        time.sleep(0.01)\n"
    )
    (tmp_path / "set.gio").write_text("!CALL slow()\nG4 W")
    terminal = launch("--watch", "set.gio", "--plugin", "slow.py", "--port", "screen")
    terminal.wait_for("working on --watch set.gio")
    return terminal


@pytest.mark.long
def test_a_slow_compile_leaves_the_prompt_alive(stuck, tmp_path):
    stuck.enter("c d")
    stuck.press("e f")
    stuck.wait_for("ahs> e f")
    (tmp_path / "go").touch()
    stuck.wait_for(lambda: "G4" in stuck.row("♪") and "D4" in stuck.row("♪"))


def test_nothing_that_waited_behind_a_hush_starts_after_it(stuck, tmp_path):
    stuck.enter(":loop a c16")
    stuck.press(CTRL_Q)
    stuck.wait_for("hushed")
    (tmp_path / "go").touch()
    stuck.wait_for("abandoned :loop a c16")
    stuck.enter("e")
    stuck.wait_for(lambda: stuck.row("♪") == "♪ E4")
