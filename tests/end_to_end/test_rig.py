"""The command's flags and configuration, with real ports at the other end."""

import mido

from livescore.config.folders import configuration_file
from tests.support.jack import Listener, Sender

CLOCK, START, STOP = b"\xf8", b"\xfa", b"\xfc"


def test_the_only_device_is_found_with_no_flag_and_no_configuration(livescore, synth):
    assert "synth:in" in livescore("ports").stdout
    done = livescore(stdin="T600 c d\n(e\nf)*2\nc3\ng\n")
    synth.wait_for(7)
    assert synth.pitches() == [60, 62, 64, 65, 64, 65, 67]
    assert done.returncode == 0
    assert "<stdin>:4:" in done.stderr
    assert "synth:in" in done.stderr
    synth.wait_for(lambda _: not synth.hanging())


def test_bars_ends_a_piped_run_that_loops(livescore, synth, tmp_path):
    (tmp_path / "set.ahs").write_text("M3/4 c d e")
    livescore("--watch", "set.ahs", "--bars", 2, "--tempo", 600, "--clock-out")
    synth.wait_for(lambda _: STOP in synth.messages())
    assert synth.pitches() == [60, 62, 64] * 2
    assert synth.messages()[0] == START


def test_the_export_the_recording_and_the_port_all_agree(livescore, synth, tmp_path):
    (tmp_path / "set.ahs").write_text(
        "T600 { program 5 cc 7 90 } s1.5 c8 c { chance 50 } e <g ; b> \\ { loop } o3 c8/3 r"
    )
    flags = ("set.ahs", "--bars", 3, "--seed", 7)
    livescore("export", *flags, "-o", "export.mid")
    livescore("play", *flags, "--record", "take.mid")
    exported, recorded = (
        [bytes(m.bytes()) for m in mido.MidiFile(tmp_path / name) if not m.is_meta]
        for name in ("export.mid", "take.mid")
    )
    synth.wait_for(lambda _: len(synth.arrivals) >= len(exported))
    assert recorded == synth.messages()
    for channel in (0, 1):
        assert [m for m in exported if m[0] & 15 == channel] == [
            m for m in recorded if m[0] & 15 == channel
        ]
    assert "exists" in livescore("play", "set.ahs", "--record", "take.mid").stderr


def test_routes_and_aliases_come_from_the_configuration(launch, synth, tmp_path):
    configuration_file().write_text(
        'port = "lead"\n[aliases]\nlead = "synth"\n[routes]\nkit = {port = "box", channel = 10}'
    )
    (tmp_path / "set.ahs").write_text("T400 c1 \\ { name kit } o3 d1")
    terminal = launch("--watch", "set.ahs")
    terminal.wait_for("box waiting")
    with Listener("box") as box:
        box.wait_for(1)
        assert (box.ons()[0].channel, box.pitches()[0]) == (10, 38)
    terminal.wait_for("lost")
    synth.wait_for(len(synth.ons()) + 2)
    assert set(synth.pitches()) == {60}


def test_a_keyboard_writes_text_and_a_pad_runs_a_command(launch, synth):
    configuration_file().write_text(
        '[pads]\n"note 36" = ":loop pad o2 c4"\n"note 37" = ":tempo 300"'
    )
    with Sender("keys") as keys:
        terminal = launch("--port", "synth", "--in", "keys", "--tempo", 4)
        keys.wait_for_a_listener()
        for message in ((0x90, 64, 95), (0x90, 67, 95), (0x80, 64, 0), (0x80, 67, 0)):
            keys.send(message)
        keys.send((0x99, 36, 100))
        keys.send((0x89, 36, 0))
        synth.wait_for(1)
        terminal.wait_for(lambda: terminal.entry == "ahs> ")
        terminal.press(":capture 4\r")
        terminal.wait_for(lambda: terminal.entry.startswith("ahs> ") and "g" in terminal.entry)
        keys.send((0x99, 37, 100))
        terminal.wait_for("300 bpm")
        terminal.press("\r")
        synth.wait_for(lambda _: {64, 67} <= set(synth.pitches()))
    assert sorted(pitch for pitch in synth.pitches() if pitch != 24) == [64, 67]


def test_piped_answers_and_the_screen_ports_notes_each_have_lines_of_their_own(livescore):
    done = livescore("--port", "screen", stdin="T999 (c64)*200\n" + ":dialect\n" * 300)
    answers = [line for line in done.stdout.splitlines() if not line.endswith("velocity 95")]
    assert (len(answers), len(set(answers))) == (300, 1)
