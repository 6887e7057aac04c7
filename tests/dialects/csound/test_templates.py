from itertools import count

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.support.csound import in_beats, orchestra_readable, warnings
from tests.support.scores import read

MACROS = "#define K #-3#\n#define P #8.00#\n#define SUM #1+2#\n#define N(T'X) #i2 $T 1 $X#\n"
WORDS = st.sampled_from(
    [
        *("1", ".5", "9.00", ".", "+", "^+1", "<", "~", "np5", "!", "z", "$K", "$P", "$A", "$A."),
        *("[$A/4]", "[$K^2-$A]", "[$SUM*2]", "[1/$A]", "[~]", "[1$A]", "$A..5", "[@$A]", "; c"),
    ]
)
LINES = st.lists(WORDS, max_size=6).map(lambda words: " ".join(["i1", *words])) | st.sampled_from(
    ["$N($A'[$A+$K])", "$N(1'$P) ; c", "$N(1$A'$A..5)", "$N([$A*$SUM]'2) 3", "4", "b $A"]
)


@given(st.lists(LINES, max_size=3).map("\n".join))
def test_a_stamped_loop_gives_what_reading_each_pass_gives(body):
    def sorted_with(comment):
        return orchestra_readable(f"{MACROS}i1 0 1\n{{ 3 A {comment}\n{body}\n}}\n7\ni3 $A 1")

    assert sorted_with("") == sorted_with("/**/")


@pytest.mark.parametrize("body", ["", "; none", "i1 [$A/4] 1 $P ; a\n i1 +", "$N([$A*$SUM]'$K)"])
def test_a_loop_of_notes_is_not_read_pass_by_pass(body):
    breaths = count()
    read("csound", f"{MACROS}{{ 5000 A\n{body}\n}}", is_overtaken=lambda: next(breaths) > 500)


def test_a_long_loop_counts_every_pass():
    notes = read("csound", "{ 9000 A\ni1 $A 1\n}\ni1 [$A+1] 1").notes
    assert [note.start // notes[0].length for note in notes] == list(range(9001))


def test_a_stamped_note_warns_at_its_own_line():
    text = "{ 2 A\ni1 $A 1 [1/$A]\n}"
    assert in_beats(text) == "i1 0 1 0 | i1 1 1 1"
    assert "division by zero" in warnings(read("csound", text))[0]
    assert read("csound", text).notes[1].span.text == "i1 $A 1 [1/$A]"
