"""A virtual environment in the checkout, made on first use. Needs nothing but Python."""

import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
HOME = ROOT / ".venv"
BIN = HOME / ("Scripts" if os.name == "nt" else "bin")

# Every dependency has wheels for these; scripts/check_wheels.py holds us to it.
WITH_WHEELS = ((3, 11), (3, 12), (3, 13), (3, 14), (3, 15))
_INSTALL_ADVICE = (
    "Installing failed; pip's reason is above. It needs the network, and a C++ compiler unless\n"
    "this is Python 3.11 to 3.15 on x86-64 Linux, on Windows or on an Apple-silicon Mac."
)


def prepare(*extras: str) -> None:
    """Install livescore with these extras, unless it already is as pyproject.toml now has it."""
    stamp = HOME / ("-".join(("installed", *extras)) + ".toml")
    project = (ROOT / "pyproject.toml").read_bytes()
    # An upgrade of the system can take away the Python that the environment was made with.
    is_whole = all(shutil.which(name, path=str(BIN)) for name in ("python", "pip"))
    if is_whole and stamp.exists() and stamp.read_bytes() == project:
        return
    print(f"Setting up {HOME.name}; this happens once.", file=sys.stderr)
    if not is_whole:
        make = [*_best_python(), "-m", "venv", "--clear", str(HOME)]
        _must(make, "On Debian: apt install python3-venv")
    target = f".[{','.join(extras)}]" if extras else "."
    pip = [str(BIN / "python"), "-m", "pip", "--quiet", "--disable-pip-version-check"]
    _must([*pip, "install", "--prefer-binary", "--editable", target], _INSTALL_ADVICE)
    stamp.write_bytes(project)


def run(program: str, *arguments: str) -> None:
    """Become one of the environment's programs, so that signals and the exit status are its own."""
    os.environ["PATH"] = f"{BIN}{os.pathsep}{os.environ.get('PATH', '')}"
    command = [str(BIN / program), *arguments]
    if os.name == "nt":
        child = subprocess.Popen(command)
        # Ctrl-C reaches the child too, which has notes to end before we may leave.
        signal.signal(signal.SIGINT, signal.SIG_IGN)
        sys.exit(child.wait())
    os.execv(command[0], command)


def _best_python() -> list:
    if sys.version_info[:2] in WITH_WHEELS:
        return [sys.executable]
    for major, minor in reversed(WITH_WHEELS):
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
