"""Notes that are read many at a time mean what they mean one at a time."""

import random

import pytest

from tests.support.csound import Prompt, orchestra_readable
from tests.support.scores import read

COLUMNS = {
    "numbers": [["1"], ["{}", "{}.25"], [".5", "1"], ["0.6"], ["8.00", "8.07", "8"]],
    "instruments": [["1", "2", "2.1"], ["{}"], ["1", "-1"], ["60", "{}"]],
    "hundredths": [["1"], ["{}.00"], ["1"], ["{}.00", "9.00"]],
    "carry": [["1", "."], ["{}", "+"], ["1", "."], ["3", "<", "."]],
    "widths": [["1", "2"], ["{}"], ["1"], ["5", "5 6"]],
    "releases": [["1", "-1", "0"], ["{}"], ["-1"]],
    "odd words": [["1"], ["{}"], ["1"], ["{}", "1.2.{}", "9" * 400, "-"]],
}


def table(columns, seed):
    dice = random.Random(seed)
    return [f"i{' '.join(dice.choice(words).format(n) for words in columns)}" for n in range(90)]


@pytest.mark.parametrize("columns", COLUMNS.values(), ids=COLUMNS)
@pytest.mark.parametrize(
    "before", ["", "i1 0 1 2 3 4 5", "b 2", "C 0\ni1 0 1 2 3 4", "t 0 60 9 90"]
)
def test_a_table_is_read_as_its_lines_are(columns, before):
    def heard(lines):
        prompt = Prompt(before)
        scores = [prompt.enter(text) for text in ("\n".join([*lines, ""]), "i . + .")]
        return [[(*note[:7], note.span.text) for note in score.notes] for score in scores]

    lines = table(columns, seed=len(before))
    # A comment ends a table, and a setting has each note of its batch carried by itself.
    singly = ["; livescore carry=modern", *(f"{line} /**/" for line in lines)]
    assert heard(lines) == heard(singly)
    assert orchestra_readable("\n".join([before, *lines, "7"])) == orchestra_readable(
        "\n".join([before, *singly, "7"])
    )


def test_a_long_table_keeps_every_note_in_its_place():
    notes = read("csound", "".join(f"i1 {n} 1 .5 60\n" for n in range(9000))).notes
    assert [note.span.text for note in notes] == [f"i1 {n} 1 .5 60" for n in range(9000)]
    assert [note.start // note.length for note in notes] == list(range(9000))
