"""How evenly notes are handed to RtMidi, which is the way to every MIDI system but JACK."""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager
from functools import partial
from statistics import median
from time import perf_counter

from benchmarks.contestants import (
    LARGE_SCORE_NOTES,
    PRIORITIES,
    REAL_TIME,
    PlayOn,
    livescore_playing,
    peer_playing,
    ranked,
)
from benchmarks.figures import Row, alternately, errors_ms, milliseconds, percentile
from benchmarks.peers import PEERS
from benchmarks.scores import THIRTY_SECONDS
from benchmarks.studio import BenchmarkError, SendLog, Studio

# As long as a MIDI cable takes to carry one note.
_NO_DELAY_MS = 1


def under_load(studio: Studio, rounds: int) -> Iterator[Row]:
    runs = _race(studio, rounds, is_loaded=True)
    yield from _rows("under load", runs, 0.1, "a tenth of the best peer's")
    latest = median(map(max, runs[REAL_TIME]))
    yield Row(
        f"growth: the worst note while {LARGE_SCORE_NOTES:,} are swapped in",
        milliseconds(latest),
        target=f"no delay: under {_NO_DELAY_MS} ms",
        is_met=latest < _NO_DELAY_MS,
    )


def at_rest(studio: Studio, rounds: int) -> Iterator[Row]:
    yield from _rows("at rest", _race(studio, rounds, is_loaded=False), 1, "the best peer's")


def _race(studio: Studio, rounds: int, *, is_loaded: bool) -> dict[str, list[list[float]]]:
    ours = {
        name: partial(livescore_playing, studio, *flags, LIVESCORE_JACK="rtmidi")
        for name, flags in PRIORITIES.items()
    }
    theirs = {name: partial(peer_playing, studio, name) for name in PEERS}
    trials = {name: partial(_errors, start, is_loaded) for name, start in (ours | theirs).items()}
    return alternately(trials, rounds)


def _errors(start: Callable[..., AbstractContextManager[PlayOn]], is_loaded: bool) -> list[float]:
    with SendLog() as log, start(is_loaded=is_loaded, **log.environment) as play_on:
        since = perf_counter()
        play_on()
        onsets = [onset for onset in log.onsets(1) if onset.seconds > since]
    if not onsets:
        raise BenchmarkError("the probe saw no note being sent")
    return errors_ms(onsets, THIRTY_SECONDS)


def _rows(
    load: str, runs: dict[str, list[list[float]]], share: float, target: str
) -> Iterator[Row]:
    p99s = {name: median(percentile(run, 99) for run in runs[name]) for name in runs}
    peers = {name: p99s[name] for name in PEERS}
    limit = share * min(peers.values())
    for name in PRIORITIES:
        yield Row(
            f"RtMidi's send call {load}, p99, {name}",
            milliseconds(p99s[name]),
            ranked(peers, lambda peer: milliseconds(peers[peer])),
            f"{target}, {milliseconds(limit)}",
            p99s[name] <= limit,
        )
