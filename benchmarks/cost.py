"""The processor time and memory that playing takes, in all of livescore's processes together."""

from collections.abc import Iterator
from functools import partial
from time import perf_counter, sleep
from typing import NamedTuple

from benchmarks.figures import Row, alternately, growth_row, medians, number
from benchmarks.scores import text_of, tune
from benchmarks.studio import BenchmarkError, Studio

_BPM = 140
_LOOP_COUNTS = (1, 16, 128)
_BUSY_LOOPS = 16
_SETTLING_SECONDS = 0.5
_MEASURED_SECONDS = 3
_MOST_PERCENT_BUSY = 20
_MOST_PERCENT_SILENT = 1
_LEAST_SHARE_HEARD = 0.8


class _Cost(NamedTuple):
    percent: float
    megabytes: float


def cost(studio: Studio, rounds: int) -> Iterator[Row]:
    trials = {loops: partial(_cost_of, studio, loops) for loops in (0, *_LOOP_COUNTS)}
    costs = {loops: _Cost(*medians(runs)) for loops, runs in alternately(trials, rounds).items()}
    for what, loops, most in (
        (f"{_BUSY_LOOPS} loops of sixteenths at {_BPM} bpm", _BUSY_LOOPS, _MOST_PERCENT_BUSY),
        ("silent", 0, _MOST_PERCENT_SILENT),
    ):
        percent = costs[loops].percent
        yield Row(
            f"cost: {what}", f"{number(percent)}% of a core", "", f"under {most}%", percent < most
        )
    percents = {loops: costs[loops].percent for loops in _LOOP_COUNTS}
    yield growth_row("growth: processor time for loops", percents, "% of a core")
    megabytes = {loops: costs[loops].megabytes for loops in _LOOP_COUNTS}
    yield growth_row("growth: memory for loops", megabytes, "MB")


def _cost_of(studio: Studio, loops: int) -> _Cost:
    watches = []
    for loop in range(loops):
        notes = text_of(tune(32, lengths=[1], seed=loop), "ahs")
        path = studio.save(f"loop{loop}.ahs", f"T{_BPM} {{ ch {loop % 16 + 1} }} {notes}")
        watches += ["--watch", path]
    with studio.livescore(*watches) as program:
        program.wait_for(lambda: program.prompted_at, "the prompt")
        if loops:
            program.wait_for(studio.synth.ons, "the first note")
        sleep(_SETTLING_SECONDS)
        studio.synth.clear()
        cpu_before, began = program.cpu_seconds(), perf_counter()
        sleep(_MEASURED_SECONDS)
        cpu_seconds, seconds = program.cpu_seconds() - cpu_before, perf_counter() - began
        heard, due = len(studio.synth.ons()), loops * seconds * 4 * _BPM / 60
        if heard < due * _LEAST_SHARE_HEARD:
            raise BenchmarkError(f"{loops} loops played {heard} notes of about {due:.0f}")
        return _Cost(100 * cpu_seconds / seconds, program.peak_megabytes())
