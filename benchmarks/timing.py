"""How evenly 32nd notes at 240 bpm leave each sequencer, at rest and beside a compile."""

from collections.abc import Iterator, Sequence
from functools import partial
from itertools import cycle
from statistics import median
from time import sleep
from typing import NamedTuple

from benchmarks.figures import Onset, Row, alternately, errors_ms, milliseconds, p99
from benchmarks.peers import PEERS
from benchmarks.scores import THIRTY_SECONDS, text_of, tune
from benchmarks.studio import Program, SendLog, Studio
from tests.support.jack import PERIOD_SECONDS

_WARM_UP_NOTES = 16
_MEASURED_NOTES = 128
_LARGE_SCORE_NOTES = 100_000
# As long as a MIDI cable takes to carry one note.
_NO_DELAY_MS = 1
_REAL_TIME = "real-time priority"
_FLAGS = {_REAL_TIME: (), "ordinary priority": ("--no-realtime",)}


class _Errors(NamedTuple):
    at_send: list[float]
    at_port: list[float]


def under_load(studio: Studio, rounds: int) -> Iterator[Row]:
    large = text_of(tune(_LARGE_SCORE_NOTES, lengths=[1]), "ahs")
    runs = _race(studio, rounds, large)
    yield from _send_rows("timing under load", runs, 0.1, "a tenth of the best peer's")

    at_port = {name: median(p99(run.at_port) for run in runs[name]) for name in runs}
    period_ms = PERIOD_SECONDS * 1000
    for name in _FLAGS:
        worst = max(max(run.at_port) for run in runs[name])
        yield Row(
            f"timing at the port under load, p99, {name}",
            f"{milliseconds(at_port[name])} (worst of all rounds: {milliseconds(worst)})",
            _peer_figures(at_port),
            f"one JACK period, {milliseconds(period_ms)}",
            at_port[name] <= period_ms,
        )

    latest = median(max(run.at_send) for run in runs[_REAL_TIME])
    yield Row(
        f"growth: the worst note while {_LARGE_SCORE_NOTES:,} are swapped in",
        milliseconds(latest),
        target=f"no delay: under {_NO_DELAY_MS} ms",
        is_met=latest < _NO_DELAY_MS,
    )


def at_rest(studio: Studio, rounds: int) -> Iterator[Row]:
    yield from _send_rows("timing at rest", _race(studio, rounds, None), 1, "the best peer's")


def _race(studio: Studio, rounds: int, large: str | None) -> dict[str, list[_Errors]]:
    ours = {name: partial(_livescore, studio, flags, large) for name, flags in _FLAGS.items()}
    theirs = {name: partial(_peer, studio, name, large) for name in PEERS}
    return alternately(ours | theirs, rounds)


def _send_rows(
    what: str, runs: dict[str, list[_Errors]], share: float, target: str
) -> Iterator[Row]:
    figures = {name: median(p99(run.at_send) for run in runs[name]) for name in runs}
    limit = share * min(figures[name] for name in PEERS)
    for name in _FLAGS:
        yield Row(
            f"{what}, p99, {name}",
            milliseconds(figures[name]),
            _peer_figures(figures),
            f"{target}, {milliseconds(limit)}",
            figures[name] <= limit,
        )


def _peer_figures(figures: dict[str, float]) -> str:
    ranked = sorted(PEERS, key=figures.__getitem__)
    return ", ".join(f"{name} {milliseconds(figures[name])}" for name in ranked)


def _livescore(studio: Studio, flags: Sequence[str], large: str | None) -> _Errors:
    arguments = [*flags, "--watch", studio.save("pulse.ahs", THIRTY_SECONDS.as_ahs())]
    if large:
        path = studio.save("large.ahs", f"{{ ch 2 }} {large}")
        arguments += ["--watch", path, "--quantize", "now"]
    with SendLog() as log, studio.livescore(*arguments, **log.environment) as program:
        _wait_for_notes(program, log, _WARM_UP_NOTES)
        # Each version has its own channel, and the next is saved as soon as that is heard.
        channels = cycle(range(3, 17))
        while large and len(log.onsets(1)) < _WARM_UP_NOTES + _MEASURED_NOTES:
            channel = next(channels)
            heard = len(log.onsets(channel))
            studio.save("large.ahs", f"{{ ch {channel} }} {large}")
            program.wait_for(lambda c=channel, n=heard: log.onsets(c)[n:], "the saved score")
        return _errors(studio, program, log)


def _peer(studio: Studio, name: str, large: str | None) -> _Errors:
    score = studio.folder / "beside.ahs"
    score.unlink(missing_ok=True)
    arguments = [name, studio.save("patterns.py", ""), *(["--compile", score] if large else [])]
    with SendLog() as log, studio.peer(*arguments, **log.environment) as program:
        # Like livescore, it has the processor to itself while it starts.
        _wait_for_notes(program, log, _WARM_UP_NOTES // 2)
        if large:
            studio.save("coming.ahs", large).rename(score)
        return _errors(studio, program, log)


def _wait_for_notes(program: Program, log: SendLog, count: int) -> None:
    program.wait_for(lambda: log.onsets(1), "the first note")
    # Asleep, so that the measuring is no load itself.
    sleep(max(0, count - len(log.onsets(1))) * THIRTY_SECONDS.step_seconds)
    program.wait_for(lambda: len(log.onsets(1)) >= count, f"{count} notes")


def _errors(studio: Studio, program: Program, log: SendLog) -> _Errors:
    _wait_for_notes(program, log, _WARM_UP_NOTES + _MEASURED_NOTES)
    return _Errors(_after_warm_up(log.onsets(1)), _after_warm_up(studio.arrivals(1)))


def _after_warm_up(onsets: list[Onset]) -> list[float]:
    return errors_ms(onsets[_WARM_UP_NOTES:], THIRTY_SECONDS)
