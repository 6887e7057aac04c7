"""The statistics behind the table."""

from functools import partial
from math import inf

import pytest

from benchmarks.figures import (
    Onset,
    Row,
    alternately,
    errors_ms,
    gap_errors,
    gaps_of,
    growth_row,
    markdown,
    percentile,
)
from benchmarks.scores import Pulse

PULSE = Pulse(bpm=60, notes_per_beat=10, keys=range(60, 64))


def played(steps, late_ms=lambda step: 0):
    return [Onset(7 + step / 10 + late_ms(step) / 1000, 1, 60 + step % 4) for step in steps]


@pytest.mark.parametrize(("count", "rank"), [(1, 1), (100, 99), (128, 127), (1000, 990)])
def test_p99_is_the_nearest_rank(count, rank):
    assert percentile(range(count, 0, -1), 99) == rank


@pytest.mark.parametrize(
    ("onsets", "errors"),
    [
        (played(range(2, 7), lambda step: 5), [0] * 5),
        (played(range(5), lambda step: 3 * (step == 0)), [3, 0, 0, 0, 0]),
        (played(range(5), lambda step: 170 * (step == 4)), [0, 0, 0, 0, 170]),
        (played(range(5), lambda step: step), [2, 1, 0, 1, 2]),
        (played([0, 1, 3]), [0, 0, 0, inf]),
        (played([0, 5]), [0, 0, inf, inf, inf, inf]),
    ],
    ids=["a steady delay", "a late start", "over a step late", "drift", "a gap", "a lost cycle"],
)
def test_an_error_is_the_distance_from_the_grid(onsets, errors):
    assert errors_ms(onsets, PULSE) == pytest.approx(errors, abs=1e-6)


def test_a_gap_is_out_by_its_difference_from_the_step():
    assert gap_errors([7, 107, 210, 307, 507, 507], 100) == [0, 3, 3, 100, 100]


def test_the_gaps_of_all_rounds_count_together():
    assert str(gaps_of([[0] * 60, [2] * 35 + [9] * 4 + [1500]])) == "0 / 2 / 1,500"


def test_the_contestants_take_turns_to_go_first():
    order = []
    alternately({name: partial(order.append, name) for name in "abc"}, rounds=3)
    assert "".join(order) == "abcbcacab"


@pytest.mark.parametrize(("power", "is_linear"), [(1, True), (1.5, False), (2, False)])
def test_growth_beyond_linear_is_missed(power, is_linear):
    costs = {size: 20 + size**power for size in (10, 100, 1000)}
    assert growth_row("time", costs, "s").is_met is is_linear


def test_a_row_is_met_missed_or_only_reported():
    rows = [Row("a", "1", "2", "3", is_met) for is_met in (True, False, None)]
    assert [line.split("|")[5].strip() for line in markdown(rows)][2:] == ["met", "**missed**", ""]
