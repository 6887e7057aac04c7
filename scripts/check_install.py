#!/usr/bin/env python3
"""Install livescore as a user would, outside the checkout, and loop a file to a JACK port.

    scripts/check_install.py [PYTHON...]

Each Python gets a built wheel, and the last commit by git URL. Needs jackd and the `test` extra.
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

from environment import ROOT

sys.path.insert(0, str(ROOT))

from tests.support.jack import Listener, running_jack_server


def run(*command, cwd=None, status=0):
    done = subprocess.run(command, cwd=cwd, input="", capture_output=True, text=True)
    if done.returncode != status:
        sys.exit(f"{' '.join(map(str, command))} gave {done.returncode}:\n{done.stderr[-3000:]}")
    return done.stdout + done.stderr


def check(python, requirement, folder):
    run(python, "-m", "venv", "--clear", folder / "venv")
    programs = folder / "venv" / "bin"
    run(programs / "pip", "install", requirement)
    livescore, score = programs / "livescore", Path(tempfile.mkdtemp(dir=folder)) / "set.ahs"
    run(livescore, "new", score)
    with Listener() as synth:
        run(
            livescore,
            "--watch",
            score,
            "--port",
            "synth",
            "--tempo",
            "480",
            "--bars",
            "4",
            cwd=folder,
        )
        synth.wait_for(lambda _: len(synth.ons()) > 8 and not synth.hanging())
    assert "\x1b[" in run(programs / "pygmentize", "-f", "terminal", score)
    assert "No module" in run(programs / "python", "-c", "import lexers", cwd=folder, status=1)
    assert "[notation]" in run(livescore, "export", score, "-o", folder / "set.svg", status=1)
    assert "[link]" in run(livescore, "--link", "--port", "screen", cwd=folder)
    print(f"{run(python, '--version').strip()}, {Path(requirement).name}: {len(synth.ons())} notes")


with tempfile.TemporaryDirectory() as scratch, running_jack_server():
    os.environ["LIVESCORE_HOME"] = scratch
    run(sys.executable, "-m", "pip", "wheel", "--no-deps", "--wheel-dir", scratch, ROOT)
    [wheel] = Path(scratch).glob("*.whl")
    for interpreter in sys.argv[1:] or [sys.executable]:
        for source in (str(wheel), f"git+{ROOT.as_uri()}"):
            check(interpreter, source, Path(scratch))
