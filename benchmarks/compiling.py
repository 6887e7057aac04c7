"""The time and memory that it takes to make written-out notes playable."""

import sys
from collections.abc import Iterator
from functools import partial
from operator import truediv
from statistics import median

from benchmarks.figures import Row, alternately, growth_row, medians, number
from benchmarks.scores import NOTE_DIALECTS, tune, write_score
from benchmarks.studio import Studio, Usage, usage_of
from livescore.dialects import dialect_named
from tests.support.terminal import COMMAND

_NOTES = 100_000
_SIZES = (10_000, _NOTES, 1_000_000)
_SHARE_OF_MIDO = 0.5
_TIMES_SCSORT = 3
_MOST_MEGABYTES = 150
_LOAD_WITH_MIDO = "import mido, sys; mido.MidiFile(sys.argv[1])"


def compile_time(studio: Studio, rounds: int) -> Iterator[Row]:
    tones = tune(_NOTES)
    paths = {name: write_score(studio.folder, tones, name) for name in (*NOTE_DIALECTS, "midi")}
    trials = {name: partial(usage_of, COMMAND, "check", paths[name]) for name in NOTE_DIALECTS} | {
        "mido": partial(usage_of, sys.executable, "-c", _LOAD_WITH_MIDO, paths["midi"]),
        "sort": partial(usage_of, COMMAND, "sort", stdin=paths["csound"]),
        "scsort": partial(usage_of, "scsort", stdin=paths["csound"]),
    }
    runs = alternately(trials, rounds)
    for name in NOTE_DIALECTS:
        what = f"read {_NOTES:,} notes, {dialect_named(name).title}"
        yield _ratio_row(what, runs[name], "mido", runs["mido"], _SHARE_OF_MIDO)
    yield _ratio_row(
        f"sort {_NOTES:,} notes", runs["sort"], "scsort", runs["scsort"], _TIMES_SCSORT
    )
    usage = {name: Usage(*medians(runs[name])) for name in runs}
    largest = max(NOTE_DIALECTS, key=lambda name: usage[name].megabytes)
    yield _memory_row(
        f"to check {_NOTES:,} notes in the costliest dialect, {dialect_named(largest).title}",
        usage[largest].megabytes,
    )._replace(peer=f"mido {number(usage['mido'].megabytes)} MB")


def _ratio_row(what: str, ours: list[Usage], peer: str, theirs: list[Usage], most: float) -> Row:
    """By the least processor time of each, as a shared core can only add to it."""
    seconds, peer_seconds = ([run.cpu_seconds for run in runs] for runs in (ours, theirs))
    ratio = min(seconds) / min(peer_seconds)
    rounds = list(map(truediv, seconds, peer_seconds))
    spread = f"by round, median {median(rounds):.2f}x and worst {max(rounds):.2f}x"
    return Row(
        what,
        f"{number(min(seconds))} s ({ratio:.2f}x; {spread})",
        f"{peer} {number(min(peer_seconds))} s",
        f"{most}x",
        ratio <= most,
    )


def more_notes(studio: Studio, rounds: int) -> Iterator[Row]:
    paths = {size: write_score(studio.folder, tune(size), "ahs") for size in _SIZES}
    trials = {size: partial(usage_of, COMMAND, "check", paths[size]) for size in _SIZES}
    usage = {size: Usage(*medians(runs)) for size, runs in alternately(trials, rounds).items()}
    yield growth_row("growth: time to check AHS notes", {n: usage[n].seconds for n in usage}, "s")
    yield growth_row(
        "growth: memory to check AHS notes", {n: usage[n].megabytes for n in usage}, "MB"
    )
    peaks = []
    for _ in range(rounds):
        with studio.livescore("--watch", paths[_NOTES]) as program:
            program.wait_for(lambda: studio.synth.ons()[2:], "three notes")
            peaks.append(program.peak_megabytes())
    yield _memory_row(f"to play {_NOTES:,} AHS notes, all processes", median(peaks))


def _memory_row(what: str, megabytes: float) -> Row:
    return Row(
        f"growth: memory {what}",
        f"{number(megabytes)} MB",
        target=f"{_MOST_MEGABYTES} MB",
        is_met=megabytes <= _MOST_MEGABYTES,
    )
