#!/usr/bin/env python3
"""Install livescore as a user would, from wheels alone, and loop a file to a JACK port.

    scripts/check_install.py [PYTHON...]

Each Python runs the README's first command in a copy of the checkout, and is then given a built
wheel, and the last commit by git URL. Needs jackd and the `test` extra.
"""

import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from environment import ROOT

sys.path.insert(0, str(ROOT))

from tests.support.jack import PATIENT, Listener, running_jack_server

NO_COMPILER = {"PIP_ONLY_BINARY": ":all:", "CC": "false", "CXX": "false"}


def run(*command, cwd=None, status=0):
    done = subprocess.run(command, cwd=cwd, input="", capture_output=True, text=True, timeout=600)
    if done.returncode != status:
        sys.exit(f"{' '.join(map(str, command))} gave {done.returncode}:\n{done.stderr[-3000:]}")
    return done.stdout + done.stderr


def plays(what, *command, cwd):
    with Listener() as synth:
        run(*command, "--port", "synth", "--tempo", "240", "--bars", "3", cwd=cwd)
        synth.wait_for(lambda _: len(synth.ons()) > 8 and not synth.hanging())
    print(f"{what}: {len(synth.ons())} notes", flush=True)


def check(python, wheel, folder):
    version, clone = run(python, "--version").strip(), folder / "clone"
    shutil.copytree(ROOT, clone, ignore=shutil.ignore_patterns(".*", "__pycache__", "tests"))
    plays(f"{version}, demo.py", python, "scripts/demo.py", cwd=clone)
    programs = clone / ".venv" / "bin"
    livescore = programs / "livescore"
    for name, requirement in (("wheel", wheel), ("git", f"git+{ROOT.as_uri()}")):
        score = folder / f"{name}.ahs"
        run(programs / "pip", "uninstall", "--yes", "livescore")
        run(programs / "pip", "install", requirement)
        run(livescore, "new", score)
        plays(f"{version}, {name}", livescore, "--watch", score, cwd=folder)
        assert "\x1b[" in run(programs / "pygmentize", "-f", "terminal", score)
    assert "No module" in run(programs / "python", "-c", "import lexers", cwd=folder, status=1)
    assert "[notation]" in run(livescore, "export", score, "-o", folder / "set.svg", status=1)
    assert "[link]" in run(livescore, "--link", "--port", "screen", cwd=folder)


with tempfile.TemporaryDirectory() as scratch, running_jack_server(*PATIENT):
    os.environ.update(NO_COMPILER, LIVESCORE_HOME=scratch)
    run(sys.executable, "-m", "pip", "wheel", "--no-deps", "--wheel-dir", scratch, ROOT)
    [built] = Path(scratch).glob("*.whl")
    for interpreter in sys.argv[1:] or [sys.executable]:
        check(interpreter, built, Path(tempfile.mkdtemp(dir=scratch)))
