"""The wait between the command and its prompt or its first note."""

import os
import subprocess
import sys
from collections.abc import Iterator
from functools import partial
from statistics import median

from benchmarks.figures import Row, alternately, milliseconds
from benchmarks.studio import ROOT, Studio, usage_of
from livescore.dialects import dialect_name_of
from tests.support.terminal import COMMAND

_MOST_TIMES_THE_IMPORT = {"prompt": 1.5, "first note": 2.5}
_LIVE_LIBRARIES = {"aalink", "mido", "miniaudio", "numpy", "prompt_toolkit", "pygments", "rtmidi"}


def start(studio: Studio, rounds: int) -> Iterator[Row]:
    trials = {
        "import": lambda: usage_of(sys.executable, "-c", "import prompt_toolkit").seconds,
        "prompt": partial(_seconds_to_prompt, studio),
        "first note": partial(_seconds_to_first_note, studio),
    }
    seconds = {name: median(runs) for name, runs in alternately(trials, rounds).items()}
    for name, most in _MOST_TIMES_THE_IMPORT.items():
        ratio = seconds[name] / seconds["import"]
        yield Row(
            f"start: launch to {name}",
            f"{milliseconds(seconds[name] * 1000)} ({ratio:.2f}x)",
            f"`import prompt_toolkit` {milliseconds(seconds['import'] * 1000)}",
            f"{most}x",
            ratio <= most,
        )
    needless = sorted(_LIVE_LIBRARIES.intersection(_imports_of_check_and_events()))
    yield Row(
        "start: terminal, MIDI and audio libraries that `check` and `events` import",
        ", ".join(needless) or "none",
        target="none",
        is_met=not needless,
    )


def _seconds_to_prompt(studio: Studio) -> float:
    with studio.livescore() as program:
        return program.wait_for(lambda: program.prompted_at, "the prompt") - program.launched_at


def _seconds_to_first_note(studio: Studio) -> float:
    with studio.livescore("--watch", ROOT / "examples" / "set.ahs") as program:
        onsets = program.wait_for(studio.synth.wall_onsets, "the first note")
        return float(onsets[0] - program.launched_at)


def _imports_of_check_and_events() -> Iterator[str]:
    for path in filter(dialect_name_of, (ROOT / "examples").iterdir()):
        for verb in ("check", "events"):
            done = subprocess.run(
                [COMMAND, verb, path],
                env={**os.environ, "PYTHONPROFILEIMPORTTIME": "1"},
                capture_output=True,
                text=True,
                check=True,
            )
            yield from (line.rpartition("|")[2].strip() for line in done.stderr.splitlines())
