"""The commands, run as a user runs them, on a machine with no MIDI system."""

import json
import subprocess
import wave

import pytest

import livescore as package
from livescore.config.folders import configuration_file
from livescore.dialects import EXTENSIONS, TEXT_DIALECTS
from tests.support.terminal import COMMAND


@pytest.fixture(autouse=True)
def no_jack(monkeypatch):
    monkeypatch.setenv("JACK_DEFAULT_SERVER", "nobody-runs-this")


def notes(done):
    records = map(json.loads, done.stdout.splitlines())
    return [(record["time"], record["pitch"]) for record in records if record["type"] == "note"]


def test_check_reports_every_bad_file_and_nothing_about_good_ones(livescore, tmp_path):
    (tmp_path / "good.ahs").write_text("c d")
    (tmp_path / "bad.ahs").write_text("c\nd $x")
    good, bad = livescore("check", "good.ahs"), livescore("check", "bad.ahs", "good.ahs", "no.mus")
    assert (good.returncode, good.stdout, good.stderr) == (0, "", "")
    assert bad.returncode == 1
    assert bad.stderr.startswith("bad.ahs:2:3: no block named x")
    assert "  d $x\n    ^^\nno.mus:1:1: " in bad.stderr


def test_check_refuses_what_could_not_loop(livescore):
    done = livescore("check", "-", "--dialect", "ahs", stdin="T6000 (c64*0.01)*90000")
    assert done.returncode == 1
    assert done.stderr.startswith("<stdin>:1:")


def test_events_takes_standard_input_a_tempo_and_bars(livescore):
    done = livescore("--dialect", "AHS", "events", "-", "--tempo", 60, "--bars", 2, stdin="c2 d")
    assert notes(done) == [(0, 60), (2, 62), (4, 60), (6, 62)]


def test_events_repeat_under_a_seed(livescore, tmp_path):
    (tmp_path / "dice.ahs").write_text("({ chance 50 } c16)*64")
    one, again, other = (notes(livescore("events", "dice.ahs", "--seed", n)) for n in (1, 1, 2))
    assert one == again != other


def test_events_ends_quietly_when_its_reader_does(tmp_path):
    (tmp_path / "long.ahs").write_text("(c)*20000")
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen([COMMAND, "events", tmp_path / "long.ahs"], **pipes) as process:
        process.stdout.readline()
        process.stdout.close()
        assert process.stderr.read() == b""


@pytest.mark.unix("needs sh")
@pytest.mark.parametrize("redirection", [">&-", "<&-", ">/dev/full"])
def test_a_closed_or_full_stream_is_no_traceback(redirection):
    script = f'echo c | "$0" events - --dialect ahs {redirection}'
    done = subprocess.run(["sh", "-c", script, COMMAND], capture_output=True, text=True)
    assert done.returncode in (0, 1)
    assert len(done.stderr.splitlines()) <= 1


@pytest.mark.parametrize("verb", ["check", "events"])
def test_reading_a_file_imports_no_terminal_midi_or_audio_library(livescore, tmp_path, verb):
    (tmp_path / "set.ahs").write_text("c d oops")
    report = livescore(verb, "set.ahs", PYTHONPROFILEIMPORTTIME="1").stderr
    imported = {line.split("|")[-1].strip().split(".")[0] for line in report.splitlines()}
    assert "livescore" in imported
    assert not imported & {"prompt_toolkit", "pygments", "rtmidi", "mido", "numpy", "watchdog"}


def test_sort_is_a_filter_with_both_carry_rules(livescore):
    score = "i1 1 1 70\ni2 0 1 5\ni1 2 1\n"
    modern, classic = (
        livescore("sort", *f, stdin=score).stdout for f in ([], ["--carry", "classic"])
    )
    assert [line.split()[1] for line in modern.splitlines() if line[0] == "i"] == ["2", "1", "1"]
    assert (modern.count(" 70"), classic.count(" 70")) == (2, 1)


def test_roll_prints_a_row_for_each_key(livescore):
    done = livescore("roll", "-", "--dialect", "ahs", stdin="s1 c4 r g2 | c1")
    assert done.stdout.splitlines() == [
        "     1               2",
        "G4   │   ·   █▒▒▒▒▒▒▒│   ·   ·   ·",
        "C4   █▒▒▒·   ·   ·   █▒▒▒▒▒▒▒▒▒▒▒▒▒▒▒",
    ]


def test_export_writes_audio_and_reports_losses_but_never_over_its_input(livescore, tmp_path):
    (tmp_path / "set.ahs").write_text("{ cc 74 9 } c1")
    assert livescore("export", "set.ahs", "-o", "set.wav", "--bars", 2).returncode == 0
    with wave.open(str(tmp_path / "set.wav")) as audio:
        assert audio.getnframes() >= 4 * audio.getframerate()
    assert "set.mus: " in livescore("export", "set.ahs", "-o", "set.mus", "--minify").stderr
    assert livescore("export", "set.ahs", "-o", "./set.ahs").returncode == 1
    assert (tmp_path / "set.ahs").read_text() == "{ cc 74 9 } c1"


def test_export_to_audio_shows_its_progress_on_a_terminal(launch, tmp_path):
    (tmp_path / "set.ahs").write_text("c1")
    terminal = launch("export", "set.ahs", "-o", "set.wav")
    assert terminal.wait_for_the_end() == 0
    assert b"100%" in terminal.output


@pytest.mark.parametrize("dialect", TEXT_DIALECTS)
def test_new_writes_a_starter_that_plays_and_replaces_nothing(livescore, dialect):
    name = f"first{EXTENSIONS[dialect][0]}"
    assert f"--watch {name}" in livescore("new", name).stdout
    assert len(notes(livescore("events", name))) > 4
    assert "exists" in livescore("new", name).stderr


def test_on_the_screen_port_the_notes_are_printed(livescore, tmp_path):
    (tmp_path / "tune.mus").write_text("\\tempo 600 c4 e g")
    for done in (
        livescore("play", "tune.mus", "--port", "screen"),
        livescore("--port", "screen", stdin="T600 c e g"),
    ):
        assert done.returncode == 0
        assert [line.split()[3] for line in done.stdout.splitlines()] == ["C4", "E4", "G4"]


def test_with_no_port_named_it_runs_and_says_in_one_line_where_the_sound_goes(livescore):
    done = livescore(stdin="T600 r\n")
    assert done.returncode == 0
    assert len(done.stderr.splitlines()) == 1
    assert livescore("ports").returncode == 0


def test_an_unfinished_last_line_is_reported(livescore):
    assert "<stdin>:2:1:" in livescore("--port", "screen", stdin="o4\n(c d\ne\n").stderr


def test_an_unfinished_line_does_not_swallow_the_next_command(livescore):
    done = livescore("--port", "screen", stdin="(c d\n:quantize\n")
    assert ("<stdin>:1:1:" in done.stderr, done.stdout) == (True, "bar\n")


def test_a_mistake_in_the_configuration_names_its_line(livescore):
    configuration_file().write_text("\nprot = 1")
    done = livescore()
    assert done.returncode == 1
    assert "config.toml:2:1: no key prot; did you mean port?" in done.stderr


@pytest.mark.parametrize(
    ("flags", "way_out"),
    [
        (["--tempo", "0"], "from 1 to 1000"),
        (["--quantize", "bars"], "did you mean bar?"),
        (["--bars", "-1"], "whole number"),
        (["--link", "--clock-in", "x"], "one clock"),
        (["--plugin", "none.py"], "does not exist"),
        (["--watch", "a.ahs", "set.ahs"], "--watch set.ahs"),
        (["--watch", "-"], "pipe lines in"),
        (["new", "set.txt"], ".ahs"),
    ],
)
def test_a_bad_command_line_says_the_way_out(livescore, flags, way_out):
    done = livescore(*flags)
    assert done.returncode in (1, 2)
    assert way_out in done.stderr


def test_version(livescore):
    assert livescore("--version").stdout == f"livescore {package.__version__}\n"


@pytest.mark.unix("needs bash")
def test_bash_completes_commands_and_flags(livescore):
    script = livescore("completion", "bash").stdout
    for words, wanted in (("livescore exp", "export"), ("livescore --wa", "--watch")):
        call = f"COMP_WORDS=({words}); COMP_CWORD=1; _shtab_livescore; echo ${{COMPREPLY[@]}}"
        done = subprocess.run(["bash", "-c", f"{script}\n{call}"], capture_output=True, text=True)
        assert done.stdout.split() == [wanted]


def test_new_writes_an_instrument_file(livescore, tmp_path):
    assert "controls" in livescore("new", "juno.CSV").stdout
    assert livescore("check", "juno.CSV").returncode == 0
    (tmp_path / "juno.CSV").write_text("parameter_name,cc_msb\nCutoff,740")
    assert livescore("check", "juno.CSV").stderr.startswith("juno.CSV:2:8: ")


def test_a_pattern_is_written_out_for_as_many_bars_as_asked(livescore, tmp_path):
    (tmp_path / "turns.mini").write_text("a: <c4 e4 g4>")
    assert notes(livescore("events", "turns.mini", "--bars", 2)) == [(0, 60), (2, 64)]
    rows = livescore("roll", "turns.mini", "--bars", 3).stdout.splitlines()
    assert (rows[0].split(), len(rows)) == (["1", "2", "3"], 4)


def test_export_quantises_to_a_grid(livescore):
    played = "r64 c8.. r64 d4"
    livescore("export", "-", "--dialect", "ahs", "--grid", 8, "-o", "tidy.mid", stdin=played)
    assert notes(livescore("events", "tidy.mid")) == [(0, 60), (0.5, 62)]


def test_a_saved_set_is_checked_printed_and_exported_once_round_its_song(livescore, tmp_path):
    (tmp_path / "tune.ahs").write_text("{ ch 2 } g1")
    (tmp_path / "set.toml").write_text(
        'livescore_set = 1\nsong = "a 2 b 1"\n'
        '[scenes.a.loops.x]\ndialect = "mini"\ncode = "<c4 d4>"\n'
        '[scenes.b.files.tune]\npath = "tune.ahs"\n'
    )
    assert livescore("check", "set.toml").returncode == 0
    assert livescore("export", "set.toml", "-o", "set.mid").returncode == 0
    for name in ("set.toml", "set.mid"):
        notes = map(json.loads, livescore("events", name).stdout.splitlines())
        heard = [(note["beat"], note["pitch"]) for note in notes if note["type"] == "note"]
        assert heard == [(0, 60), (4, 62), (8, 67)]
    assert "is read from it" in livescore("export", "set.toml", "-o", "tune.ahs").stderr


def test_a_file_takes_its_names_from_the_instrument_in_the_configuration(livescore, tmp_path):
    configuration_file().with_name("old.csv").write_text("parameter_name,cc_msb\nCutoff,43\n")
    configuration_file().write_text('[ports.old]\ninstrument = "old.csv"')
    (tmp_path / "tune.ahs").write_text("{ cc cutoff 80 } c")
    events = map(json.loads, livescore("events", "tune.ahs").stdout.splitlines())
    assert [event["control"] for event in events if event["type"] == "control"] == [43]
