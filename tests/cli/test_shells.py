"""Pipes, wildcards and quoting, which differ from shell to shell."""

import os
import shlex
import subprocess
import sys

import pytest

from livescore.shell import quoted
from tests.support.terminal import COMMAND

LEGACY_LOCALE = {"PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0", "LC_ALL": "C"}


def test_piped_output_is_utf_8_whatever_the_locale(livescore):
    assert (
        "█▒▒▒" in livescore("roll", "-", "--dialect", "ahs", stdin="s1 c4", **LEGACY_LOCALE).stdout
    )
    assert "♯" in livescore("check", "-", "--dialect", "ahs", stdin="♯", **LEGACY_LOCALE).stderr


@pytest.mark.parametrize(
    ("arguments", "status"),
    [
        ("--help", 0),
        ("events good.ahs", 0),
        ("roll good.ahs", 0),
        ("play good.ahs --port screen", 0),
        ("check bad.ahs", 1),
    ],
)
def test_a_pipe_that_nobody_reads_changes_nothing(tmp_path, arguments, status):
    (tmp_path / "good.ahs").write_text("T600 c d")
    (tmp_path / "bad.ahs").write_text("$x")
    reading, writing = os.pipe()
    os.close(reading)
    # Python's own complaint about a stream would make the status 120.
    done = subprocess.run(
        [COMMAND, *arguments.split()],
        cwd=tmp_path,
        stdout=writing,
        stderr=writing if status else subprocess.PIPE,
    )
    os.close(writing)
    assert done.returncode == status
    assert [line for line in (done.stderr or b"").splitlines() if b"screen" not in line] == []


def test_wildcards_that_the_shell_has_left_are_expanded(livescore, tmp_path):
    (tmp_path / "[live]").mkdir()
    for name, text in (("a.ahs", "$x"), ("b.ahs", "$y"), ("c.mus", "c4")):
        (tmp_path / "[live]" / name).write_text(text)
    report = livescore("check", "[live]/*.ahs", "*.fms").stderr
    headlines = [line for line in report.splitlines() if not line.startswith(" ")]
    assert [line.split(":")[0][-5:] for line in headlines] == ["a.ahs", "b.ahs", "*.fms"]
    assert '"pitch": 60' in livescore("events", "[live]/?.mus").stdout
    assert "matches 2 files; name one" in livescore("events", "[live]/*.ahs").stderr


@pytest.mark.parametrize("name", ["My Set.ahs", "R&B (it's $5).ahs"])
def test_a_hint_can_be_pasted_into_the_shell(livescore, tmp_path, monkeypatch, name):
    monkeypatch.delenv("SHELL", raising=False)
    monkeypatch.setenv("PROMPT", "$P$G")
    word = livescore("new", name).stdout.strip().split("--watch ")[1]
    assert f"--watch {word};" in livescore(name).stderr
    done = subprocess.run(f"{quoted(COMMAND)} check {word}", shell=True, cwd=tmp_path)
    assert done.returncode == 0


@pytest.mark.parametrize(
    ("variable", "word", "typed"),
    [
        ("PROMPT", r"C:\sets\one.ahs", r"C:\sets\one.ahs"),
        ("PROMPT", r"My Sets\$1.ahs", r'"My Sets\$1.ahs"'),
        ("PSModulePath", "My Set.ahs", '"My Set.ahs"'),
        ("PSModulePath", "it's $1.ahs", "'it''s $1.ahs'"),
        ("SHELL", r"sets\$1.ahs", shlex.quote(r"sets\$1.ahs")),
    ],
)
def test_quoting_suits_cmd_powershell_and_git_bash(monkeypatch, variable, word, typed):
    with monkeypatch.context() as patch:
        patch.setattr(os, "environ", {variable: "set"})
        patch.setattr(sys, "platform", "win32")
        got = quoted(word)
    assert got == typed
