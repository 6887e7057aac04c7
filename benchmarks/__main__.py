"""Measure livescore and its peers in turn, and print the figures as a Markdown table."""

import argparse
import os
import platform
import re
import shutil
import subprocess
import sys
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path

_PACKAGES = ("isobar", "subsequence", "mido", "psutil", "JACK-Client", "pytest")
_PEER_PACKAGES = _PACKAGES[:3]
_DEBIAN_PACKAGES = {"jackd": "jackd2", "scsort": "csound-utils"}
_ASK_FOR_PRIORITY = "import os; os.sched_setscheduler(0, os.SCHED_FIFO, os.sched_param(4))"


def main() -> None:
    _require_tools()
    from benchmarks import (
        compiling,
        cost,
        drift,
        gaps,
        hands,
        launching,
        patterns,
        saving,
        sending,
        synthesis,
    )
    from benchmarks.figures import markdown
    from benchmarks.studio import BenchmarkError, Steal, open_studio

    # With the rounds that each has by default.
    benchmarks = {
        "port": (gaps.at_the_port, 1),
        "audio": (synthesis.in_the_audio, 1),
        "xruns": (gaps.xruns, 2),
        "rest": (sending.at_rest, 3),
        "load": (sending.under_load, 1),
        "cost": (cost.cost, 1),
        "save": (saving.save_to_sound, 3),
        "hands": (hands.hands, 1),
        "compile": (compiling.compile_time, 9),
        "growth": (compiling.more_notes, 1),
        "start": (launching.start, 9),
        "patterns": (patterns.pattern_cost, 5),
        "synth": (synthesis.synthesis, 1),
        "drift": (drift.drift, 1),
    }
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=", ".join(benchmarks))
    parser.add_argument(
        "--rounds", type=int, metavar="N", help="(default: 1 to 9, by the benchmark)"
    )
    arguments = parser.parse_args()
    if unknown := [name for name in arguments.names if name not in benchmarks]:
        parser.error(f"no benchmark {unknown[0]}; choose from {', '.join(benchmarks)}")
    if arguments.rounds is not None and arguments.rounds < 1:
        parser.error("give at least one round")

    print(f"{_machine()}\n")
    steal = Steal()
    try:
        with open_studio() as studio:
            chosen = [benchmarks[name] for name in arguments.names or benchmarks]
            rows = (row for run, usual in chosen for row in run(studio, arguments.rounds or usual))
            for line in markdown(rows):
                print(line, flush=True)
    except BenchmarkError as error:
        sys.exit(str(error))
    print(f"\n{steal}")


def _require_tools() -> None:
    try:
        for package in _PACKAGES:
            version(package)
    except PackageNotFoundError as error:
        sys.exit(f'{error.name} is missing; run pip install -e ".[benchmarks]"')
    for program, package in _DEBIAN_PACKAGES.items():
        if not shutil.which(program):
            sys.exit(f"{program} is missing; on Debian it is in {package}")


def _machine() -> str:
    model = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    refusal = subprocess.run([sys.executable, "-c", _ASK_FOR_PRIORITY], capture_output=True)
    peers = ", ".join(f"{package} {version(package)}" for package in _PEER_PACKAGES)
    return (
        f"{model[1] if model else platform.machine()}, {len(os.sched_getaffinity(0))} cores, "
        f"load {os.getloadavg()[0]:.1f} beforehand; Linux {platform.release()}, "
        f"real-time priority {'refused' if refusal.returncode else 'granted'}; "
        f"Python {platform.python_version()}; {peers}."
    )


if __name__ == "__main__":
    main()
