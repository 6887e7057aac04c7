import pytest

from tests.support.csound import in_beats, warnings
from tests.support.scores import read


def last_fields(text):
    return [float(statement.split()[-1]) for statement in in_beats(text).split(" | ")]


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("i1 0 1 0\ni1 1 1 <\ni1 3\ni1 4 1 8", [0, 2, 6, 8]),
        ("i1 2 1 4\ni1 1 1 >\ni1 0 1 8", [8, 6, 4]),
        ("i1 0 1 1\ni1 1 1 (\ni1 2 1 )\ni1 3 1 8", [1, 2, 4, 8]),
        ("i1 0 1 0\ni1 1 1 <\ni1.1 2 1 99\ni1 4 1 4", [0, 1, 99, 4]),
        ("t 0 60 1 60 1 20\ni1 0 1 0\ni1 1 1 <\ni1 2 1 8", [0, 2, 8]),
        ("i1 0 1 np4\ni1 1 1 np4\ni1 2 1 5\ni1 3 1 pp4", [5, 5, 5, 5]),
        ("i1 0 1 0 np4\ni1 1 1 < np2\ni1 2 1 6 pp3", [3, 2, 1]),
        ("i1 0 1 pp4\ni1 1 1 np9\ni1 2 1 np4", [0, 0, 0]),
        ("i1 0 1 np4\ni1 1 1 pp4", [0, 0]),
    ],
)
def test_ramps_and_references_are_filled_in_after_sort_and_tempo(text, values):
    assert last_fields(text) == pytest.approx(values)


def test_a_random_ramp_stays_between_its_ends():
    values = last_fields("i1 0 1 10\ni1 + 1 ~\ni\ni\ni\ni1 + 1 20")[1:-1]
    assert len(set(values)) == 4
    assert all(10 <= value <= 20 for value in values)


@pytest.mark.parametrize(
    "text",
    [
        "i1 0 1 5\ni1 1 1 <",
        "i1 0 1 5\ni1 1 1 <\ns\ni1 0 1 9",
        "i1 0 1 -5\ni1 1 1 (\ni1 2 1 5",
        "i1 0 1 5\ni1 0 2 <\ni1 0 3 7",
    ],
)
def test_a_ramp_that_cannot_be_drawn_is_zero_with_a_warning(text):
    assert in_beats(text).split(" | ")[1].endswith(" 0")
    assert "the ramp in p4 is 0" in warnings(read("csound", text))[0]


def test_a_long_chain_of_references_needs_no_deep_stack():
    assert set(last_fields("i1 0 1 np4\n" + "i1 +\n" * 3000 + "i1 + 1 7")) == {7}
