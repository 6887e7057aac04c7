"""The main job: the installed command, a real terminal, real saves and a JACK port."""

import os
import signal

import pytest

from livescore.dialects import EXTENSIONS
from tests.support.terminal import CTRL_C, CTRL_D, CTRL_Q, CTRL_Z, LEFT

# Two bars whose every key tells its place.
SCALE = "T300 o{} c d e f | g a b c'"
STEPS = [0, 2, 4, 5, 7, 9, 11, 12]


def test_a_file_loops_takes_an_edit_on_the_bar_and_shrugs_off_a_typo(launch, synth, tmp_path):
    file = tmp_path / "set.ahs"
    file.write_text(SCALE.format(3))
    terminal = launch("--watch", "set.ahs", "--port", "SYN")
    synth.wait_for(17)
    file.write_text(SCALE.format(6))
    synth.wait_for(lambda _: synth.pitches()[-1] >= 72)
    file.write_text(SCALE.format(3) + " q")
    terminal.wait_for("set.ahs:1:28:")
    synth.wait_for(len(synth.ons()) + 10)
    terminal.wait_for(lambda: terminal.text.count("set.ahs:1:28:") == 1)

    pitches = synth.pitches()
    swap = next(index for index, pitch in enumerate(pitches) if pitch >= 72)
    assert swap % 4 == 0
    assert pitches == [(36 if n < swap else 72) + STEPS[n % 8] for n in range(len(pitches))]

    file.write_text(SCALE.format(3))
    terminal.wait_for(lambda: "set.ahs:1:28:" not in terminal.text)


ENDINGS = {
    "quit": lambda terminal: terminal.enter(":quit"),
    "Ctrl-D twice": lambda terminal: terminal.press(CTRL_D * 2),
    "SIGINT": lambda terminal: terminal.process.send_signal(signal.SIGINT),
    "SIGTERM": lambda terminal: terminal.process.terminate(),
    "SIGHUP": lambda terminal: terminal.process.send_signal(signal.SIGHUP),
    "window closed": lambda terminal: terminal.hang_up(),
    "killed outright": lambda terminal: terminal.process.kill(),
}
DRONE = "T20 { cc 64 127 } s1 <c1*4 ; g>"


@pytest.mark.parametrize("ending", ENDINGS)
def test_no_note_hangs_however_the_program_ends(launch, synth, tmp_path, ending):
    (tmp_path / "set.ahs").write_text(DRONE)
    terminal = launch("--watch", "set.ahs", "--port", "synth")
    synth.wait_for(2)
    terminal.wait_for("ahs>")
    assert synth.hanging() == {(1, 60), (1, 67), (1, "pedal 64")}
    ENDINGS[ending](terminal)
    status = terminal.wait_for_the_end()
    synth.wait_for(lambda _: not synth.hanging())
    assert status == 0 or ending not in ("quit", "Ctrl-D twice")


PLUGIN = """
import asyncio, pathlib, signal
from livescore import routine

@routine
def unused(call): ...
"""
AWKWARD_MOMENTS = """
class Litter:
    def __del__(self):
        signal.raise_signal(signal.SIGTERM)

def run(handle, run=asyncio.Handle._run):
    if "wakeup" in repr(handle._callback) and (go := pathlib.Path("go")).exists():
        go.unlink()
        {}
    run(handle)

asyncio.Handle._run = run
"""


@pytest.mark.parametrize(
    "moment",
    [
        pytest.param("signal.raise_signal(signal.SIGTERM)", id="as a task is woken"),
        pytest.param("Litter()", id="in a finaliser"),
    ],
)
def test_a_signal_ends_the_prompt_at_whatever_moment_it_comes(launch, synth, tmp_path, moment):
    (tmp_path / "set.ahs").write_text(DRONE)
    (tmp_path / "awkward.py").write_text(PLUGIN + AWKWARD_MOMENTS.format(moment))
    terminal = launch("--watch", "set.ahs", "--plugin", "awkward.py", "--port", "synth")
    synth.wait_for(2)
    (tmp_path / "go").touch()
    assert terminal.wait_for_the_end() == 128 + signal.SIGTERM
    synth.wait_for(lambda _: not synth.hanging())


@pytest.mark.long
def test_a_signal_whose_exit_is_swallowed_still_ends_the_program(launch, synth, tmp_path):
    (tmp_path / "set.ahs").write_text(DRONE)
    (tmp_path / "deaf.py").write_text(
        PLUGIN + "try:\n    signal.raise_signal(signal.SIGTERM)\nexcept SystemExit:\n    pass"
    )
    terminal = launch("play", "set.ahs", "--plugin", "deaf.py", "--port", "synth")
    assert terminal.wait_for_the_end() == -signal.SIGALRM
    synth.wait_for(lambda _: not synth.hanging())
    assert synth.ons()


def test_ctrl_c_ends_play_with_no_note_hanging(launch, synth, tmp_path):
    (tmp_path / "set.ahs").write_text(DRONE)
    terminal = launch("play", "set.ahs", "--port", "synth")
    synth.wait_for(2)
    terminal.wait_for("of 0:48")
    terminal.press(CTRL_C)
    assert terminal.wait_for_the_end() == 130
    synth.wait_for(lambda _: not synth.hanging())


def test_ctrl_z_stops_the_music_with_play_and_it_goes_on_afterwards(launch, synth, tmp_path):
    (tmp_path / "set.ahs").write_text("T300 { cc 64 127 } s1 (c4 d e f)*999")
    terminal = launch("play", "set.ahs", "--port", "synth")
    synth.wait_for(2)
    terminal.press(CTRL_Z)
    pid = terminal.process.pid
    terminal.wait_for(lambda: os.WIFSTOPPED(os.waitpid(pid, os.WUNTRACED | os.WNOHANG)[1]))
    try:
        synth.wait_for(lambda _: not synth.hanging())
    finally:
        terminal.process.send_signal(signal.SIGCONT)
    synth.wait_for(len(synth.ons()) + 2)


def test_one_key_hushes_and_undo_brings_it_back(launch, synth, tmp_path):
    (tmp_path / "set.ahs").write_text(DRONE)
    terminal = launch("--watch", "set.ahs", "--port", "synth")
    synth.wait_for(2)
    terminal.wait_for("ahs>")
    terminal.press(CTRL_Q)
    synth.wait_for(lambda _: not synth.hanging())
    terminal.enter(":undo")
    synth.wait_for(4)


@pytest.mark.long
def test_a_flood_of_reload_errors_leaves_the_typed_line_and_its_cursor(launch, tmp_path):
    file = tmp_path / "set.ahs"
    file.write_text("c1")
    terminal = launch("--watch", "set.ahs", "--port", "screen")
    terminal.wait_for("bar 1")
    terminal.press("o4 c8 d e" + LEFT * 2)
    terminal.wait_for(lambda: terminal.entry == "ahs> o4 c8 d")
    for number in range(500):
        file.with_suffix(".new").write_text(f"$missing{number}")
        file.with_suffix(".new").replace(file)
    terminal.wait_for("missing499")
    terminal.wait_for(lambda: terminal.entry == "ahs> o4 c8 d")
    assert terminal.row("ahs>") == "ahs> o4 c8 d e"
    terminal.wait_for(lambda: terminal.text.count("no block named") == 1)
    assert terminal.lines[0].startswith("livescore")


def test_a_file_that_is_missing_at_the_start_is_waited_on(launch, synth, tmp_path):
    terminal = launch("--watch", "set.ahs", "--port", "synth")
    terminal.wait_for("does not exist")
    (tmp_path / "riff.ahs").write_text("e1")
    (tmp_path / "set.ahs").write_text("T400 `riff.ahs`")
    synth.wait_for(1)
    (tmp_path / "riff.ahs").write_text("g1")
    synth.wait_for(lambda _: 67 in synth.pitches())
    assert synth.pitches()[0] == 64


FOUR_BEATS = {
    "ahs": "T300 o3 c1",
    "mus": "\\voice 2 d4:2 r",
    "adagio": "E5 H V3; R",
    "fomus": "time 0 dur 4 pitch 77;",
    "csound": "i5 0 4 100 91",
}
TOKENS = {"ahs": "c1", "mus": "d4:2", "adagio": "E5", "fomus": "77", "csound": "91"}


@pytest.mark.long
def test_all_five_dialects_loop_on_one_clock_with_their_tokens_lit(launch, synth, tmp_path):
    flags = []
    for dialect, text in FOUR_BEATS.items():
        name = f"in-{dialect}{EXTENSIONS[dialect][0]}"
        (tmp_path / name).write_text(text)
        flags += ["--watch", name]
    terminal = launch(*flags, "--port", "synth")
    for dialect, token in TOKENS.items():
        terminal.wait_for(lambda name=f"in-{dialect}", token=token: token in terminal.lit(name))
    synth.wait_for(20)
    pitches = synth.pitches()
    assert [sorted(pitches[n : n + 5]) for n in (0, 5, 10, 15)] == [[36, 62, 76, 77, 91]] * 4
    terminal.wait_for("300 bpm")


@pytest.mark.long
def test_large_reloads_and_a_held_tab_key_cost_another_loop_no_note(launch, synth, tmp_path):
    (tmp_path / "set.ahs").write_text(SCALE.format(3))
    large = tmp_path / "large.ahs"
    large.write_text("r1")
    terminal = launch("--watch", "set.ahs", "--watch", "large.ahs", "--port", "synth")
    terminal.wait_for("bar 1")
    terminal.press(":")
    for channel in (2, 3, 4):
        large.write_text(f"{{ ch {channel} }} z8 " + "c d e f " * 2500)
        # Each look at the port is one more repeat of the key.
        terminal.wait_for(
            lambda c=channel: terminal.press("\t") or any(on.channel == c for on in synth.ons())
        )
    large.write_text("((((c)*999)*999)*999)*999")
    terminal.press(CTRL_C)
    terminal.wait_for("fewer times")
    pitches = [on.data[1] for on in synth.ons() if on.channel == 1]
    assert pitches == [36 + STEPS[n % 8] for n in range(max(8, len(pitches)))]
