"""A virtual environment in the checkout, made on first use. Needs nothing but Python."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
HOME = ROOT / ".venv"
BIN = HOME / ("Scripts" if os.name == "nt" else "bin")

# python-rtmidi has wheels for these alone. On a later Python it is built from source.
WITH_WHEELS = ((3, 12), (3, 11))
BUILD_ADVICE = (
    "Installing failed. After Python 3.12, python-rtmidi is built from source, which needs a C++\n"
    "compiler (on Debian: apt install g++ pkg-config python3-dev libasound2-dev\n"
    "libjack-jackd2-dev). Installing Python 3.12 avoids that."
)


def prepare(*extras: str) -> None:
    """Install livescore with these extras, unless it already is as pyproject.toml now has it."""
    stamp = HOME / ("-".join(("installed", *extras)) + ".toml")
    project = (ROOT / "pyproject.toml").read_bytes()
    if stamp.exists() and stamp.read_bytes() == project:
        return
    print(f"Setting up {HOME.name}; this happens once.", file=sys.stderr)
    if not shutil.which("pip", path=str(BIN)):
        _must([*_best_python(), "-m", "venv", str(HOME)], "On Debian: apt install python3-venv")
    target = f".[{','.join(extras)}]" if extras else "."
    pip = [str(BIN / "python"), "-m", "pip", "--quiet", "--disable-pip-version-check"]
    _must([*pip, "install", "--editable", target], BUILD_ADVICE)
    stamp.write_bytes(project)


def run(program: str, *arguments: str) -> None:
    """Become one of the environment's programs, so that signals and the exit status are its own."""
    os.environ["PATH"] = f"{BIN}{os.pathsep}{os.environ.get('PATH', '')}"
    command = [str(BIN / program), *arguments]
    if os.name == "nt":
        sys.exit(subprocess.call(command))
    os.execv(command[0], command)


def _best_python() -> list:
    if sys.version_info[:2] in WITH_WHEELS:
        return [sys.executable]
    for major, minor in WITH_WHEELS:
        for command in ([f"python{major}.{minor}"], ["py", f"-{major}.{minor}"]):
            if shutil.which(command[0]) and _works([*command, "-c", "import ensurepip"]):
                return command
    if sys.version_info[:2] < min(WITH_WHEELS):
        sys.exit("livescore needs Python 3.11 or later.")
    return [sys.executable]


def _works(command: list) -> bool:
    return subprocess.run(command, capture_output=True).returncode == 0


def _must(command: list, advice: str) -> None:
    if subprocess.call(command, cwd=ROOT, stdin=subprocess.DEVNULL):
        sys.exit(advice)
