"""Measure livescore and its peers in turn, and print the medians as a Markdown table."""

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
    from benchmarks import compiling, cost, drift, launching, saving, synthesis, timing
    from benchmarks.figures import markdown
    from benchmarks.studio import BenchmarkError, Steal, open_studio

    benchmarks = {
        "load": timing.under_load,
        "rest": timing.at_rest,
        "drift": drift.drift,
        "save": saving.save_to_sound,
        "compile": compiling.compile_time,
        "growth": compiling.more_notes,
        "start": launching.start,
        "cost": cost.cost,
        "synth": synthesis.synthesis,
    }
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=", ".join(benchmarks))
    parser.add_argument("--rounds", type=int, default=5, metavar="N", help="(default: 5)")
    arguments = parser.parse_args()
    if unknown := [name for name in arguments.names if name not in benchmarks]:
        parser.error(f"no benchmark {unknown[0]}; choose from {', '.join(benchmarks)}")
    if arguments.rounds < 1:
        parser.error("give at least one round")

    print(f"{_machine()} Rounds: {arguments.rounds}.\n")
    steal = Steal()
    try:
        with open_studio() as studio:
            chosen = [benchmarks[name] for name in arguments.names or benchmarks]
            for line in markdown(row for run in chosen for row in run(studio, arguments.rounds)):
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
