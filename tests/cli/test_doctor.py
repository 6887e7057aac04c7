"""`livescore doctor`, on a machine that lacks things and on one that has them."""

import platform
import re
import sys

import pytest

from livescore.cli import doctor
from livescore.config.folders import configuration_file


def by_topic(report):
    return dict(re.findall(r"(?ms)^(\S.*?) *(?<=^.{14})(.*?)(?=^\S|\Z)", report))


def test_it_names_python_and_the_line_at_fault_in_the_configuration(livescore):
    configuration_file().write_text("\nprot = 1")
    done = livescore("doctor", JACK_DEFAULT_SERVER="nobody-runs-this")
    found = by_topic(done.stdout)
    assert (done.returncode, done.stderr) == (0, "")
    assert {"MIDI systems", "Ports", "Audio", "Priority"} < found.keys()
    assert platform.python_version() in found["Python"]
    assert "config.toml:2:1: no key prot" in found["Configuration"]


def test_with_jack_and_a_synth_there_is_nothing_to_mend_in_ports_or_audio(livescore, synth):
    found = by_topic(livescore("doctor").stdout)
    assert "synth:in" in found["Ports"]
    assert "to mend it" not in found["Ports"] + found["Audio"]


@pytest.mark.linux("the steps are Linux's")
def test_each_lack_has_its_step(monkeypatch, capsys):
    def no_speaker():
        raise doctor.LivescoreError("there is no audio device")

    monkeypatch.setattr(doctor, "Speaker", no_speaker)
    monkeypatch.setattr(doctor, "ask_for_priority", lambda _: None)
    for module in ("rtmidi", "supriya_midi", "jack", "aalink"):
        monkeypatch.setitem(sys.modules, module, None)
    doctor.doctor(None)
    found = by_topic(capsys.readouterr().out)
    steps = {
        "MIDI systems": "install",
        "Ports": "plug in",
        "Audio": "--port",
        "Priority": "rtprio",
        "Extras": "[link]",
    }
    for topic, step in steps.items():
        assert step in found[topic].split("to mend it:", 1)[1]
