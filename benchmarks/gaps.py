"""How evenly notes and clock pulses reach a JACK port, by JACK's own count of frames."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager
from functools import partial
from itertools import product
from math import sqrt
from time import perf_counter
from typing import NamedTuple, TypeAlias

from benchmarks.contestants import (
    LOADS,
    MEASURED_SECONDS,
    PRIORITIES,
    PlayOn,
    livescore_playing,
    load_alone,
    peer_playing,
    ranked,
)
from benchmarks.figures import Gaps, Row, alternately, gap_errors, gaps_of
from benchmarks.peers import PEERS
from benchmarks.scores import CLOCK, CLOCKS_PER_BEAT, THIRTY_SECONDS
from benchmarks.studio import BenchmarkError, Studio
from tests.support.jack import PERIOD, SAMPLE_RATE

_Start: TypeAlias = Callable[[], AbstractContextManager[PlayOn]]

PERIODS = (PERIOD, 1024)

_MOST_MEDIAN_FRAMES = 1
_MOST_P95_MS = 0.1
_CLOCK_SECONDS = 60 / THIRTY_SECONDS.bpm / CLOCKS_PER_BEAT
_LEAST_SHARE_HEARD = 0.5
_NO_CLIENT = "no client"


class _Heard(NamedTuple):
    """The error of each gap, in frames."""

    notes: list[float]
    clocks: list[float]


def at_the_port(studio: Studio, rounds: int) -> Iterator[Row]:
    for period, (load, is_loaded) in product(PERIODS, LOADS.items()):
        with studio.at_period(period):
            runs = _race(studio, _contestants(studio, is_loaded), rounds)
        notes = {name: gaps_of([run.notes for run in runs[name]]) for name in runs}
        clocks = {name: gaps_of([run.clocks for run in runs[name]]) for name in runs}
        yield from gap_rows(f"notes at the port, period {period}, {load}", notes)
        yield from gap_rows(f"clock pulses at the port, period {period}, {load}", clocks)


def gap_rows(what: str, gaps: Mapping[str, Gaps]) -> Iterator[Row]:
    peers = {name: gaps[name].median for name in PEERS if name in gaps}
    most_p95 = _MOST_P95_MS * SAMPLE_RATE / 1000
    for name in PRIORITIES:
        yield Row(
            f"gaps in frames, median / p95 / worst: {what}, {name}",
            str(gaps[name]),
            ranked(peers, lambda peer: str(gaps[peer])),
            f"{_MOST_MEDIAN_FRAMES} / {most_p95:g} ({_MOST_P95_MS} ms)",
            gaps[name].median <= _MOST_MEDIAN_FRAMES and gaps[name].p95 <= most_p95,
        )


def xruns(studio: Studio, rounds: int) -> Iterator[Row]:
    starts = _contestants(studio, is_loaded=True) | {_NO_CLIENT: partial(load_alone, studio)}
    trials = {name: partial(_xruns_of, studio, start) for name, start in starts.items()}
    counts = {name: sum(runs) for name, runs in alternately(trials, rounds).items()}
    others = {name: counts[name] for name in (_NO_CLIENT, *PEERS)}
    for name in PRIORITIES:
        yield Row(
            f"xruns in {rounds * MEASURED_SECONDS} s under load, period {PERIOD}, {name}",
            str(counts[name]),
            ranked(others, lambda other: str(others[other])),
            "none added",
            is_chance(counts[name], counts[_NO_CLIENT]),
        )


def is_chance(xruns: int, xruns_without: int) -> bool:
    """A machine has xruns of its own. Chance seldom parts two counts by over twice this root."""
    return xruns - xruns_without <= 2 * sqrt(2 * xruns_without)


def _contestants(studio: Studio, is_loaded: bool) -> dict[str, _Start]:
    ours = {
        name: partial(livescore_playing, studio, "--clock-out", *flags, is_loaded=is_loaded)
        for name, flags in PRIORITIES.items()
    }
    return ours | {
        name: partial(peer_playing, studio, name, "--clock-out", is_loaded=is_loaded)
        for name in PEERS
    }


def _race(studio: Studio, starts: Mapping[str, _Start], rounds: int) -> dict[str, list[_Heard]]:
    return alternately({name: partial(_heard, studio, starts[name]) for name in starts}, rounds)


def _heard(studio: Studio, start: _Start) -> _Heard:
    with start() as play_on:
        first = len(studio.synth.arrivals)
        play_on()
        arrivals = studio.synth.arrivals[first:]
    notes = [arrival.seconds for arrival in arrivals if arrival.is_on and arrival.channel == 1]
    clocks = [arrival.seconds for arrival in arrivals if arrival.data == CLOCK]
    return _Heard(
        errors_in_frames([round(at * SAMPLE_RATE) for at in notes], THIRTY_SECONDS.step_seconds),
        errors_in_frames([round(at * SAMPLE_RATE) for at in clocks], _CLOCK_SECONDS),
    )


def errors_in_frames(frames: Sequence[int], step_seconds: float) -> list[float]:
    due = MEASURED_SECONDS / step_seconds
    if len(frames) < due * _LEAST_SHARE_HEARD:
        raise BenchmarkError(f"only {len(frames)} of about {due:.0f} events were heard")
    return gap_errors(frames, step_seconds * SAMPLE_RATE)


def _xruns_of(studio: Studio, start: _Start) -> int:
    with start() as play_on:
        before, began = studio.synth.xruns, perf_counter()
        play_on()
        # livescore plays on until its last save is heard.
        return round((studio.synth.xruns - before) * MEASURED_SECONDS / (perf_counter() - began))
