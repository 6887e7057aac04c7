"""The soak notices what it is there to notice."""

import pytest

from benchmarks.figures import Onset
from benchmarks.scores import Pulse
from benchmarks.soak import Footprint, count_hung, tally, what_grew
from tests.support.loops import off, on
from tests.support.traffic import Arrival


@pytest.mark.parametrize(
    ("steps", "lost", "doubled"),
    [
        (range(12), 0, 0),
        ([0, 1, 2, 4, 5, 6, 7, 8, 9], 1, 0),
        ([0, 1, 2, 7, 8, 9], 4, 0),
        (range(6), 4, 0),
        ([0, 1, 2, 3, 4, 4, 5, 6, 7, 8, 9], 0, 1),
    ],
)
def test_lost_and_doubled_notes_are_counted(steps, lost, doubled):
    onsets = [Onset(step, 1, 60 + step % 4) for step in steps]
    assert tally(onsets, Pulse(60, 1, range(60, 64)), until=9.5) == (10, lost, doubled)


@pytest.mark.parametrize(
    ("traffic", "hung"),
    [
        ([(0, on(60)), (1, off(60)), (1, on(60)), (2, on(60, velocity=0))], 0),
        ([(0, on(60)), (1, off(60, channel=2))], 1),
        ([(0, on(60)), (1, on(60)), (2, off(60))], 1),
        ([(0, on(60)), (60, off(60))], 1),
    ],
)
def test_a_note_with_no_timely_off_is_hung(traffic, hung):
    assert count_hung([Arrival(second * 10**9, data) for second, data in traffic]) == hung


@pytest.mark.parametrize(
    ("end", "grown"),
    [((41, 5, 8), []), ((45, 6, 9), ["megabytes"]), ((40, 7, 10), ["threads", "descriptors"])],
)
def test_growth_is_named(end, grown):
    assert what_grew(Footprint(40, 6, 9), Footprint(*end)) == grown
