"""What the built-in synth costs on JACK, whether it keeps up, and how evenly its notes begin."""

import wave
from collections.abc import Callable, Iterator
from functools import partial
from itertools import product
from statistics import median
from time import perf_counter, sleep
from typing import NamedTuple

import psutil

from benchmarks.contestants import LOADS, PRIORITIES, livescore_playing
from benchmarks.figures import Row, alternately, gaps_of, number
from benchmarks.gaps import PERIODS, errors_in_frames, gap_rows, is_chance
from benchmarks.microphone import Microphone
from benchmarks.scores import CLICK_SECONDS, CLICKS
from benchmarks.studio import ROOT, Program, Studio, cpu_seconds_of, usage_of
from tests.support.jack import wait_until
from tests.support.terminal import COMMAND

_VOICES = 32
_STRINGS = 48
_SETTLING_SECONDS = 1
_MEASURED_SECONDS = 3
_EXPORTED_BARS = 8


class _Load(NamedTuple):
    percent: float
    xruns: int


def in_the_audio(studio: Studio, rounds: int) -> Iterator[Row]:
    for period, (load, is_loaded) in product(PERIODS, LOADS.items()):
        trials = {
            name: partial(_onset_errors, studio, flags, is_loaded)
            for name, flags in PRIORITIES.items()
        }
        with studio.at_period(period):
            gaps = {name: gaps_of(runs) for name, runs in alternately(trials, rounds).items()}
        yield from gap_rows(f"the built-in synth's audio, period {period}, {load}", gaps)


def _onset_errors(studio: Studio, flags: tuple[str, ...], is_loaded: bool) -> list[float]:
    clicks = f"\\ {{ port builtin }} {CLICKS}"
    playing = livescore_playing(studio, *flags, is_loaded=is_loaded, other_tracks=clicks)
    with Microphone() as microphone, playing as play_on:
        wait_until(microphone.connect, what="the synth's port")
        wait_until(microphone.onsets, what="the synth's first note")
        microphone.clear()
        play_on()
        return errors_in_frames(microphone.onsets(), CLICK_SECONDS)


def synthesis(studio: Studio, rounds: int) -> Iterator[Row]:
    for period in PERIODS:
        with studio.at_period(period):
            yield _live_row(studio, rounds, period)
    yield _export_row(studio, rounds)


def _live_row(studio: Studio, rounds: int, period: int) -> Row:
    """A virtual machine has xruns of its own, so they are counted with no synth too."""
    trials = {"synth": partial(_load_of, studio), "alone": partial(_load_of_nothing, studio)}
    runs = alternately(trials, rounds)
    xruns, xruns_alone = (sum(run.xruns for run in runs[name]) for name in trials)
    percent = median(run.percent for run in runs["synth"])
    return Row(
        f"synth: {_VOICES} held voices, JACK period {period}",
        f"{number(percent)}% of a core; {xruns} xruns in {rounds * _MEASURED_SECONDS} s",
        f"JACK alone {xruns_alone} xruns",
        "no xrun of its own",
        is_chance(xruns, xruns_alone),
    )


def _load_of(studio: Studio) -> _Load:
    chord = ";".join(f"t{key} c1*16" for key in range(_VOICES))
    path = studio.save("chord.ahs", f"{{ program {_STRINGS} }} o3 s1 <{chord}>")
    with studio.livescore("--watch", path, "--port", "builtin") as program:
        program.wait_for(lambda: b"beat" in program.output, "the first beat")
        synth = _synth_of(program)
        return _measured(studio, partial(cpu_seconds_of, synth))


def _load_of_nothing(studio: Studio) -> _Load:
    return _measured(studio, lambda: 0)


def _measured(studio: Studio, cpu_seconds: Callable[[], float]) -> _Load:
    sleep(_SETTLING_SECONDS)
    cpu_before, xruns_before, began = cpu_seconds(), studio.synth.xruns, perf_counter()
    sleep(_MEASURED_SECONDS)
    share = (cpu_seconds() - cpu_before) / (perf_counter() - began)
    return _Load(100 * share, studio.synth.xruns - xruns_before)


def _synth_of(program: Program) -> psutil.Process:
    return next(p for p in program.processes() if "livescore.render.device" in p.cmdline())


def _export_row(studio: Studio, rounds: int) -> Row:
    path = studio.folder / "set.wav"
    command = COMMAND, "export", ROOT / "examples" / "set.ahs", "--bars", _EXPORTED_BARS, "-o", path
    seconds = median(usage_of(*command).seconds for _ in range(rounds))
    with wave.open(str(path)) as sound:
        length = sound.getnframes() / sound.getframerate()
    return Row(
        f"synth: {_EXPORTED_BARS} bars of the example set to WAV",
        f"{number(seconds)} s for {number(length)} s of sound",
        target="faster than real time",
        is_met=seconds < length,
    )
