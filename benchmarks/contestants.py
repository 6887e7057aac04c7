"""livescore or a peer playing 32nd notes at 240 bpm, at rest or while 100,000 notes reload."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from functools import cache, partial
from itertools import cycle
from time import perf_counter, sleep
from typing import TypeAlias

from benchmarks.scores import THIRTY_SECONDS, text_of, tune
from benchmarks.studio import Program, Studio

# Called once the contestant is warm. It returns when there is enough to measure.
PlayOn: TypeAlias = Callable[[], None]

LARGE_SCORE_NOTES = 100_000
MEASURED_SECONDS = 4
REAL_TIME = "real-time priority"
PRIORITIES = {REAL_TIME: (), "`--no-realtime`": ("--no-realtime",)}
LOADS = {"at rest": False, "under load": True}

_WARM_UP_SECONDS = 0.5


@contextmanager
def livescore_playing(
    studio: Studio, *flags: str, is_loaded: bool, other_tracks: str = "", **environment: str
) -> Iterator[PlayOn]:
    watches = ["--watch", studio.save("pulse.ahs", THIRTY_SECONDS.as_ahs() + other_tracks)]
    if is_loaded:
        watches += ["--watch", studio.save("large.ahs", _large_score(2)), "--quantize", "now"]
    with studio.livescore(*flags, *watches, **environment) as program:
        _warm_up(studio, program)
        yield partial(_keep_saving, studio, program) if is_loaded else _wait


@contextmanager
def peer_playing(
    studio: Studio, name: str, *flags: str, is_loaded: bool, **environment: str
) -> Iterator[PlayOn]:
    score = studio.folder / "beside.ahs"
    score.unlink(missing_ok=True)
    load = ("--compile", score) if is_loaded else ()
    with studio.peer(name, studio.save("patterns.py", ""), *flags, *load, **environment) as program:
        # Like livescore, it has the processor to itself while it starts.
        _warm_up(studio, program)
        if is_loaded:
            studio.save("coming.ahs", _large_score(2)).rename(score)
        yield _wait


@contextmanager
def load_alone(studio: Studio) -> Iterator[PlayOn]:
    """The compiling that the peers do, in a process that has nothing to do with JACK."""
    score = studio.save("beside.ahs", _large_score(2))
    with studio.module("benchmarks.load", score):
        sleep(_WARM_UP_SECONDS)
        yield _wait


def _warm_up(studio: Studio, program: Program) -> None:
    program.wait_for(lambda: studio.arrivals(1), "the first note")
    sleep(_WARM_UP_SECONDS)


def _wait() -> None:
    sleep(MEASURED_SECONDS)


def _keep_saving(studio: Studio, program: Program) -> None:
    """Each version has its own channel, and the next is saved as soon as that is heard."""
    channels, end = cycle(range(3, 17)), perf_counter() + MEASURED_SECONDS
    while perf_counter() < end:
        channel, since = next(channels), perf_counter()
        studio.save("large.ahs", _large_score(channel))
        program.wait_for(partial(studio.arrivals, channel, since), "the saved score")


def _large_score(channel: int) -> str:
    return f"{{ ch {channel} }} {_large_tune()}"


@cache
def _large_tune() -> str:
    return text_of(tune(LARGE_SCORE_NOTES, lengths=[1]), "ahs")


def ranked(figures: Mapping[str, float], shown: Callable[[str], str]) -> str:
    """The best first."""
    return ", ".join(f"{name} {shown(name)}" for name in sorted(figures, key=figures.__getitem__))
