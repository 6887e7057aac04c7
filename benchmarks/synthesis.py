"""What the built-in synth costs on JACK, and whether it keeps up."""

import wave
from collections.abc import Iterator
from functools import partial
from time import perf_counter, sleep
from typing import NamedTuple

import psutil

from benchmarks.figures import Row, alternately, medians, number
from benchmarks.studio import ROOT, Program, Studio, usage_of
from tests.support.jack import PERIOD
from tests.support.terminal import COMMAND

_VOICES = 32
_STRINGS = 48
_SETTLING_SECONDS = 1
_MEASURED_SECONDS = 6
_EXPORTED_BARS = 32


class _Load(NamedTuple):
    percent: float
    dropouts: float


def synthesis(studio: Studio, rounds: int) -> Iterator[Row]:
    trials = {voices: partial(_load_of, studio, voices) for voices in (_VOICES, 0)}
    runs = alternately(trials, rounds)
    dropouts = {voices: sum(run.dropouts for run in runs[voices]) for voices in runs}
    busy, silent = (_Load(*medians(runs[voices])) for voices in trials)
    yield Row(
        f"synth: {_VOICES} held voices, in periods of {PERIOD} frames",
        f"{number(busy.percent)}% of a core; "
        f"{dropouts[_VOICES]} xruns in {rounds * _MEASURED_SECONDS} s",
        f"silent: {number(silent.percent)}%; {dropouts[0]} xruns",
        "no dropout",
        not dropouts[_VOICES],
    )
    yield _export_row(studio, rounds)


def _load_of(studio: Studio, voices: int) -> _Load:
    chord = ";".join(f"t{key} c1*16" for key in range(voices)) or "r1"
    path = studio.save("chord.ahs", f"{{ program {_STRINGS} }} o3 s1 <{chord}>")
    with studio.livescore("--watch", path, "--port", "builtin") as program:
        program.wait_for(lambda: b"beat" in program.output, "the first beat")
        synth = _synth_of(program)
        sleep(_SETTLING_SECONDS)
        cpu_before, xruns_before = sum(synth.cpu_times()[:2]), studio.synth.xruns
        began = perf_counter()
        sleep(_MEASURED_SECONDS)
        share = (sum(synth.cpu_times()[:2]) - cpu_before) / (perf_counter() - began)
        return _Load(100 * share, studio.synth.xruns - xruns_before)


def _synth_of(program: Program) -> psutil.Process:
    return next(p for p in program.processes() if "livescore.render.device" in p.cmdline())


def _export_row(studio: Studio, rounds: int) -> Row:
    path = studio.folder / "set.wav"
    command = COMMAND, "export", ROOT / "examples" / "set.ahs", "--bars", _EXPORTED_BARS, "-o", path
    seconds = medians([usage_of(*command) for _ in range(rounds)])[0]
    with wave.open(str(path)) as sound:
        length = sound.getnframes() / sound.getframerate()
    return Row(
        f"synth: {_EXPORTED_BARS} bars of the example set to WAV",
        f"{number(seconds)} s for {number(length)} s of sound",
        target="faster than real time",
        is_met=seconds < length,
    )
