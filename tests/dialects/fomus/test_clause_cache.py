"""Events that are recalled mean what they mean when they are read clause by clause."""

import random

import pytest

from tests.support.scores import error_in, read

BETWEEN = [
    *("dyns yes dyn 0.9", "voice 2", "part <id two>", "all", "pitch +2 ...", "time *2 ..."),
    *("grace 0;", "pitch cowbell;", "time + rest;", "dur +;", "time +;", "[.]", "fill yes"),
    "part <id low> metapart <id under parts (<part low partmap-tpose -12>)>",
]


@pytest.mark.parametrize("between", BETWEEN)
def test_plain_notes_are_entered_as_any_others(between):
    dice = random.Random(between)
    times = [f"{n}{dice.choice(['', '', '.5', '.333', '+1/3'])}" for n in range(40)]
    lines = [f"time {time} dur {dice.choice('12')} pitch 6{dice.choice('01')};" for time in times]
    lines[20:20] = [between]

    def heard(text):
        notes = read("fomus", f"{text} time + pitch +1;").notes
        return [(*note[:7], note.span.text, note.written) for note in notes]

    # A clause with a comment in it is never recalled.
    assert heard("\n".join(lines)) == heard("\n".join(lines).replace(";", " //\n;"))


def test_a_pitch_that_a_region_brought_into_range_is_refused_outside_it():
    text = "p-100 { t0 d1 p200; t1 d1 p200; } t2 d1 p60; t3 d1 p60;\nt4 d1 p200;"
    error = error_in("fomus", text)
    assert (error.span.line_number, "pitch comes to 200" in error.message) == (2, True)


def test_a_long_run_keeps_every_note():
    notes = read("fomus", "".join(f"time {n} dur 1 pitch 60;\n" for n in range(5000))).notes
    assert [note.start // note.length for note in notes] == list(range(5000))
