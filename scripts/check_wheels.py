#!/usr/bin/env python3
"""Ask pip's resolver whether each Python on each system can install livescore with no compiler.

    scripts/check_wheels.py [VERSION...]

Needs the `test` extra.
"""

import subprocess
import sys
import tempfile
import tomllib
from concurrent.futures import ThreadPoolExecutor
from itertools import product

from environment import ROOT, WITH_WHEELS
from packaging.requirements import Requirement

# By sys.platform: Linux with glibc 2.28 or later, macOS 14 on Apple silicon, 64-bit Windows.
TAGS = {
    "linux": ["manylinux2014_x86_64", *(f"manylinux_2_{n}_x86_64" for n in range(17, 29))],
    "darwin": ["macosx_14_0_arm64"],
    "win32": ["win_amd64"],
}


def requirements(system, version, *extras):
    """pip would judge the markers by the machine that it runs on."""
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    optional = [line for extra in extras for line in project["optional-dependencies"][extra]]
    there = {"sys_platform": system, "python_version": version}
    return [
        f"{each.name}{each.specifier}"
        for each in map(Requirement, project["dependencies"] + optional)
        if not each.marker or each.marker.evaluate(there)
    ]


def resolves(system, version):
    with tempfile.TemporaryDirectory() as nowhere:
        pip = [sys.executable, "-m", "pip", "download", "--only-binary", ":all:"]
        target = ["--dest", nowhere, "--python-version", version]
        target += [f"--platform={tag}" for tag in TAGS[system]]
        done = subprocess.run(
            [*pip, *target, *requirements(system, version)], capture_output=True, text=True
        )
    lines = (done.stdout + done.stderr).splitlines()
    verdict = [line for line in lines if line.startswith(("Successfully", "ERROR"))]
    print(f"{system} {version}: {verdict[-1] if verdict else done.stderr}", flush=True)
    return done.returncode == 0


if __name__ == "__main__":
    versions = sys.argv[1:] or [f"{major}.{minor}" for major, minor in WITH_WHEELS]
    with ThreadPoolExecutor(2) as pool:
        verdicts = list(pool.map(lambda pair: resolves(*pair), product(TAGS, versions)))
    sys.exit(not all(verdicts))
