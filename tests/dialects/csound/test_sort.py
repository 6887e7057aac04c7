import re
import shutil
import subprocess
import wave

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from livescore.dialects.csound.tokens import HEXADECIMAL
from tests.support.csound import in_beats, orchestra_readable
from tests.support.scores import read, sounds

needs_csound = pytest.mark.skipif(
    not (shutil.which("csound") and shutil.which("scsort")),
    reason="needs Debian's csound and csound-utils",
)

ORCHESTRA = """
sr = 8000
ksmps = 4
0dbfs = 1
instr 1, 2, pluck
  out oscili(p4 * linseg(1, abs(p3), 0.2), cpspch(p5), 1) / 4
endin
"""
PIECE = """
#define TURN(AT'KEY) #
i1 $AT [1/3] .5 $KEY
i1 + . < [$KEY + .02]
i1 + . .2 pp5
#
f1 0 [@1000] 10 1
  .5 .25
t 0 200 3 333 5 150
$TURN(2'8.07)
$TURN(0'8.00)
i2 0 -1 .3 6.00
i-2 3.5 0
i"pluck" 1 1 .4 9.00
a 0 1.25 .25
q 1 2.5 0
s 5
r 2 PASS
t 0 240
q 1 0 1
v .5
{ 3 STEP
i1 $STEP .9 .6 [8 + $PASS * .05 + $STEP * .02]
}
s
i2 0 .25 .5 7.00
e .5
"""


def scsort(text):
    done = subprocess.run(["scsort"], input=text, capture_output=True, text=True, timeout=30)
    assert done.returncode == 0, done.stderr
    return done.stdout


def rendered(folder, name, score):
    (folder / "test.orc").write_text(ORCHESTRA)
    (folder / f"{name}.sco").write_text(score)
    command = ["csound", "-d", "-W", "-s", "-o", f"{name}.wav", "test.orc", f"{name}.sco"]
    subprocess.run(command, cwd=folder, capture_output=True, timeout=10, check=True)
    with wave.open(str(folder / f"{name}.wav")) as sound:
        return sound.readframes(sound.getnframes())


def test_each_section_is_printed_after_its_tempo_with_beats_and_seconds():
    text = 'i1 4 2 "a b"\nf1 0 8.5 10 1\nt 0 60 4 120\nq 1 4 1\ns 8\ns\ni2 0 -1\nf0 3'
    assert orchestra_readable(text).splitlines() == [
        "w 0 60 4 120",
        "f 1 0 0 8 8 10 1",
        "q 1 4 3 1 1",
        'i 1 4 3 2 1 "a b"',
        "f 0 8 5",
        "s",
        "w 0 60",
        "i 2 0 0 -1 -1",
        "f 0 3 3",
        "e",
    ]


def test_statements_on_one_beat_take_their_order_of_precedence():
    order = ["q9 1 0", "i-3 1 0", 'i"x" 1 1', "f2 1 8", "f1 1 8", "i1.2 1 -5", "i1.1 1 1", "i2 1 1"]
    written = [order[n] for n in (7, 6, 3, 5, 4, 2, 1, 0)]
    assert in_beats("\n".join(["a0 1 1", *written])) == " | ".join([*order, "a0 1 1"])


@pytest.mark.parametrize("tempo", ["t 1 90", "t 0 90 4", "t 0 0", "t 0 90 .5 70", "t 0 9 4 9 2 9"])
def test_a_malformed_tempo_is_passed_over(tempo):
    assert orchestra_readable(f"{tempo}\ni1 1 1") == "w 0 60\ni 1 1 1 1 1\ne\n"


def test_what_is_sorted_already_reads_back_the_same():
    once = orchestra_readable(PIECE)
    assert orchestra_readable(once) == once
    assert sounds(read("csound", once)) == sounds(read("csound", PIECE))


@needs_csound
def test_what_scsort_prints_plays_as_its_source_does():
    assert sounds(read("csound", scsort(PIECE))) == sounds(read("csound", PIECE))


@needs_csound
def test_csound_renders_our_output_to_the_same_samples_as_scsort_s(tmp_path):
    ours = rendered(tmp_path, "ours", orchestra_readable(PIECE))
    assert len(set(ours)) > 100
    # Csound cannot read back the hexadecimal that scsort prints, and would render for ever.
    theirs = re.sub(HEXADECIMAL, lambda number: repr(float.fromhex(number[0])), scsort(PIECE))
    assert ours == rendered(tmp_path, "theirs", theirs)


@needs_csound
def test_csound_renders_our_output_to_the_same_samples_as_the_source(tmp_path):
    # In any sorted score, Csound takes the beats of an `a` for seconds.
    piece = PIECE.replace("a 0 1.25 .25", "")
    ours = rendered(tmp_path, "ours", orchestra_readable(piece))
    assert ours == rendered(tmp_path, "source", piece)


@st.composite
def sections(draw):
    """Notes of one width that never tie, as scsort shuffles ties and drops widened fields."""
    lines = ["i1 0 0.5 1 2", "i2 0 0.75 3 4"]
    numbers = st.sampled_from(["1", ".5", "7", "[2*3+1]", "[10/4]"])
    for count in range(1, draw(st.integers(1, 7))):
        start = draw(numbers | st.sampled_from(["+", ".", "^+1.5"]))
        later = draw(st.lists(numbers | st.sampled_from([".", "<", "np5"]), max_size=1))
        lines.append(f"i{draw(st.integers(1, 2))} {start} {1 + count / 7} {''.join(later)}")
        others = ["", "", "b 2", "B 1", "v 2", "f1 3 16 10 1", "a 0 2 1", "q 1 4 0", "; rest"]
        lines.append(draw(st.sampled_from(others)))
    lines = [line for line in lines if "np5" not in line or not any("<" in x for x in lines)]
    tempo = draw(st.sampled_from(["", "t 0 90", "t 0 40 3 200 3 77 9 100"]))
    return "\n".join([*lines, tempo, draw(st.sampled_from(["s", "s 20"])), ""])


def statements(text):
    found = [line.split() for line in text.splitlines() if line[:1] in tuple("wifaq")]
    return [
        [ord(letter), *(float.fromhex(word) if "x" in word else float(word) for word in words)]
        for letter, *words in found
    ]


@needs_csound
@settings(max_examples=30)
@given(st.lists(sections(), min_size=1, max_size=3).map("".join))
def test_generated_scores_sort_as_scsort_sorts_them(text):
    ours, theirs = statements(orchestra_readable(text)), statements(scsort(text))
    # Beside a q, scsort may sort a tempo in among the notes, and then adds one of its own.
    assert all(each in theirs for each in ours if each[0] == ord("w"))
    ours, theirs = ([each for each in rows if each[0] != ord("w")] for rows in (ours, theirs))
    assert len(ours) == len(theirs)
    for our, their in zip(ours, theirs, strict=True):
        assert our == pytest.approx(their, rel=1e-5, abs=1e-5)
