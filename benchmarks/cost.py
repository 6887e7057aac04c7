"""The processor time and memory that playing takes, in all of livescore's processes together."""

from collections.abc import Iterator
from functools import partial
from time import perf_counter, sleep
from typing import NamedTuple

from benchmarks.contestants import ranked
from benchmarks.figures import Row, alternately, growth_row, medians, number
from benchmarks.peers import PEERS
from benchmarks.scores import SIXTEENTHS, text_of, tune
from benchmarks.studio import BenchmarkError, Program, Studio
from tests.support.jack import PERIOD

_LOOP_COUNTS = (1, 16, 128)
_BUSY_LOOPS = 16
_EMPTY = "a JACK client that runs no code"
_LONGER_PERIODS = (256, 1024)
_SETTLING_SECONDS = 1
_MEASURED_SECONDS = 3
_MOST_PERCENT_BUSY = 8
_MOST_PERCENT_SILENT = 1
_LEAST_SHARE_HEARD = 0.8


class _Cost(NamedTuple):
    percent: float
    megabytes: float


def cost(studio: Studio, rounds: int) -> Iterator[Row]:
    ours = {loops: partial(_livescore, studio, loops) for loops in (0, *_LOOP_COUNTS)}
    theirs = {name: partial(_peer, studio, name) for name in PEERS}
    theirs[_EMPTY] = partial(_empty_client, studio)
    runs = alternately(ours | theirs, rounds)
    costs = {name: _Cost(*medians(runs[name])) for name in runs}
    peers = {name: costs[name].percent for name in PEERS}
    yield _row(
        f"{_BUSY_LOOPS} loops of sixteenths at {SIXTEENTHS.bpm} bpm, with the live view",
        costs[_BUSY_LOOPS].percent,
        _MOST_PERCENT_BUSY,
    )._replace(peer=f"with no view: {ranked(peers, lambda peer: f'{number(peers[peer])}%')}")
    yield _row(f"silent, period {PERIOD}", costs[0].percent, _MOST_PERCENT_SILENT)._replace(
        peer=f"{_EMPTY}: {number(costs[_EMPTY].percent)}%"
    )
    for period in _LONGER_PERIODS:
        with studio.at_period(period):
            percent = _livescore(studio, 0).percent
        yield _row(f"silent, period {period}", percent, _MOST_PERCENT_SILENT)
    percents = {loops: costs[loops].percent for loops in _LOOP_COUNTS}
    yield growth_row("growth: processor time for loops", percents, "% of a core")
    megabytes = {loops: costs[loops].megabytes for loops in _LOOP_COUNTS}
    yield growth_row("growth: memory for loops", megabytes, "MB")


def _row(what: str, percent: float, most: float) -> Row:
    return Row(f"cost: {what}", f"{number(percent)}% of a core", "", f"{most}%", percent <= most)


def _livescore(studio: Studio, loops: int) -> _Cost:
    watches = []
    for loop in range(loops):
        notes = text_of(tune(32, lengths=[1], seed=loop), "ahs")
        text = f"T{SIXTEENTHS.bpm} {{ ch {loop % 16 + 1} }} {notes}"
        watches += ["--watch", studio.save(f"loop{loop}.ahs", text)]
    with studio.livescore(*watches) as program:
        program.wait_for(lambda: program.prompted_at, "the prompt")
        return _cost_of(studio, program, loops)


def _peer(studio: Studio, name: str) -> _Cost:
    with studio.peer(name, studio.save("patterns.py", ""), "--loops", _BUSY_LOOPS) as program:
        return _cost_of(studio, program, _BUSY_LOOPS)


def _empty_client(studio: Studio) -> _Cost:
    with studio.module("benchmarks.empty_client", studio.synth.name) as program:
        program.wait_for(lambda: b"ready" in program.output, "the client")
        return _cost_of(studio, program, 0)


def _cost_of(studio: Studio, program: Program, loops: int) -> _Cost:
    if loops:
        program.wait_for(studio.synth.ons, "the first note")
    sleep(_SETTLING_SECONDS)
    studio.synth.clear()
    cpu_before, began = program.cpu_seconds(), perf_counter()
    sleep(_MEASURED_SECONDS)
    cpu_seconds, seconds = program.cpu_seconds() - cpu_before, perf_counter() - began
    heard, due = len(studio.synth.ons()), loops * seconds / SIXTEENTHS.step_seconds
    if heard < due * _LEAST_SHARE_HEARD:
        raise BenchmarkError(f"{loops} loops played {heard} notes of about {due:.0f}")
    return _Cost(100 * cpu_seconds / seconds, program.peak_megabytes())
