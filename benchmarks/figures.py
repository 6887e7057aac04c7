"""From measurements to the rows of a table."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import pairwise
from math import ceil, inf
from statistics import median
from typing import NamedTuple, TypeVar

from benchmarks.scores import Pulse

_Name = TypeVar("_Name")
_Result = TypeVar("_Result")

# Quadratic growth would show as 8 or 10.
_LINEAR_ENOUGH = 1.5


class Onset(NamedTuple):
    seconds: float
    channel: int
    key: int


class Gaps(NamedTuple):
    median: float
    p95: float
    worst: float

    def __str__(self) -> str:
        return " / ".join(f"{error:,.0f}" for error in self)


class Row(NamedTuple):
    what: str
    figure: str
    peer: str = ""
    target: str = ""
    # None for a figure that is only reported.
    is_met: bool | None = None


def alternately(
    trials: Mapping[_Name, Callable[[], _Result]], rounds: int
) -> dict[_Name, list[_Result]]:
    """Each round starts one trial further on, so that none always follows the same neighbour."""
    names = list(trials)
    results: dict[_Name, list[_Result]] = {name: [] for name in names}
    for number in range(rounds):
        first = number % len(names)
        for name in names[first:] + names[:first]:
            results[name].append(trials[name]())
    return results


def medians(runs: Sequence[Sequence[float]]) -> list[float]:
    """Of each field by itself."""
    return [median(field) for field in zip(*runs, strict=True)]


def percentile(values: Sequence[float], percent: int) -> float:
    """By nearest rank, so it is always a value that was measured."""
    return sorted(values)[ceil(len(values) * percent / 100) - 1]


def gap_errors(times: Sequence[float], step: float) -> list[float]:
    """How much each gap is too long or too short. A lost or doubled event is a whole step out."""
    return [abs(later - earlier - step) for earlier, later in pairwise(times)]


def gaps_of(runs: Sequence[Sequence[float]]) -> Gaps:
    errors = [error for run in runs for error in run]
    return Gaps(median(errors), percentile(errors, 95), max(errors))


def steps_of(onsets: Sequence[Onset], pulse: Pulse) -> list[int]:
    """Which step each note is, counted from the first: by its key, and its time for the lap."""
    first, cycle, steps = onsets[0], len(pulse.keys), []
    for onset in onsets:
        place = onset.key - first.key
        laps = round(((onset.seconds - first.seconds) / pulse.step_seconds - place) / cycle)
        steps.append(place + laps * cycle)
    return steps


def errors_ms(onsets: Sequence[Onset], pulse: Pulse) -> list[float]:
    """Each note's distance from an exact grid. One that never came is infinitely late.

    The grid is laid through the median note, since a constant delay cannot be heard.
    """
    steps = steps_of(onsets, pulse)
    offsets = [o.seconds - step * pulse.step_seconds for o, step in zip(onsets, steps, strict=True)]
    origin = median(offsets)
    lost = max(steps) - min(steps) + 1 - len(set(steps))
    return [abs(offset - origin) * 1000 for offset in offsets] + [inf] * lost


def growth_row(what: str, costs: Mapping[int, float], unit: str) -> Row:
    """Linear if one more costs about as much at the largest size as at the size before it."""
    *_, middle, largest = sorted(costs)
    ratio = (costs[largest] / largest) / (costs[middle] / middle)
    figures = " / ".join(number(cost) for cost in costs.values())
    return Row(
        f"{what}, {' / '.join(f'{size:,}' for size in costs)}",
        f"{figures} {unit} ({ratio:.2f}x each at the last step)",
        target=f"linear: at most {_LINEAR_ENOUGH}x each",
        is_met=ratio <= _LINEAR_ENOUGH,
    )


def number(value: float) -> str:
    return f"{value:,.0f}" if value >= 100 else f"{value:.3g}"


def milliseconds(value: float) -> str:
    return "a lost note" if value == inf else f"{number(value)} ms"


def markdown(rows: Iterable[Row]) -> Iterable[str]:
    """Line by line, so that a long run shows each row as it is measured."""
    yield "| what | livescore | peer | target | result |"
    yield "|---|---|---|---|---|"
    for row in rows:
        result = {True: "met", False: "**missed**", None: ""}[row.is_met]
        yield f"| {row.what} | {row.figure} | {row.peer} | {row.target} | {result} |"
