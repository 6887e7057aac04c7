"""A mistake is pointed at, and comes with a way out."""

import pytest

from livescore.dialects.ahs import DIALECT
from livescore.dialects.context import Context, Mode, OvertakenError
from livescore.score.errors import UnfinishedError
from livescore.score.source import Source
from tests.support.scores import error_in, read


def doubling(seed, times):
    chain = " ".join(f"($b{n} $b{n})=b{n + 1}" for n in range(times))
    return f"({seed})=b0 {chain} $b{times}"


@pytest.mark.parametrize(
    ("text", "fault", "words"),
    [
        ("g g12", "g12", "1, 2, 4, 8"),
        ("g8/7", "g8/7", "/3 or /5"),
        ("g4.*2", "*", "out of place"),
        ("g 4", "4", "join it on"),
        ("g\u0664", "\u0664", "means nothing"),
        ("G", "G", "write g"),
        ("ch 2", "h", "{ ch 10 }"),
        ("g~1.1", "g~1.1", "0 to 1"),
        ("v2", "v2", "0 to 1"),
        ("o12", "o12", "o0 to o10"),
        ("o0 o-1 g'", "g'", "octave is -1"),
        ("o10 a", "a", "pitch 129"),
        ("x8+90 g", "g", "pitch 157"),
        ("T0", "T0", "a tempo is"),
        ("M4/0", "M4/0", "a meter is"),
        ("g2. | G", "|", "add 1 beat"),
        ("g ^verse !vers", "!vers", "did you mean verse?"),
        ("g ^a g2 @a", "@a", "0.5 measures past"),
        ("g1 ^a \\ !a", "!a", "1 measure short"),
        ("(g)=bass $bas", "$bas", "did you mean bass?"),
        ("($b)=a ($a)=b $b", "$b", "inserts itself"),
        ("(g) a", ")", "*TIMES or =NAME"),
        ("g)*2", ")*2", "closes nothing"),
        ("g ; a", ";", "outside any group"),
        ("<g \\ a>", "\\", "inside a group"),
        ("{ progam 3 }", "progam", "did you mean program?"),
        ("{ ch 0 }", "0", "from 1 to 16"),
        ("{ cc 7 }", "cc 7", "needs a value"),
        ("{ cc 7 0..128 1 }", "0..128", "from 0 to 127"),
        ("{ cc 7 0..99 }", "cc 7 0..99", "needs a length"),
        ("{ swing 60 8*0 }", "8*0", "above zero"),
        ('{ port "A }', '"', "never closed"),
        ("{ euclid 9 8 } g", "8", "from 9"),
        ("{ pass 0 4 } g", "0", "from 1"),
        ("{ chance 101 } g", "101", "from 0 to 100"),
        ("<{ chance 5 } ; g>", "chance 5", "nothing to act on"),
        ("{ euclid 1 2 } (g \\)*1", "euclid 1 2", "its own track"),
        ("{ loop } \\ g", "loop", "too short"),
        ("{ loop } g64*0.1", "loop", "too short"),
    ],
)
def test_a_mistake_is_pointed_at(text, fault, words):
    error = error_in("ahs", text)
    assert error.span.text == fault
    assert words in error.message


@pytest.mark.parametrize(
    ("text", "opening"),
    [
        ("g (a", "("),
        ("g <a;", "<"),
        ("{ ch 2", "{"),
        ("{ ch 2 // }", "{"),
        ("g /* a", "/*"),
        ("{ /* }", "/*"),
        ("{ chance 5 }", "chance 5"),
        ("{ chance 5 } <a", "<"),
    ],
)
def test_the_prompt_waits_for_what_is_left_open(text, opening):
    with pytest.raises(UnfinishedError) as caught:
        DIALECT.step(DIALECT.initial, Source("typed", text).span, Context(Mode.ENTRY))
    assert caught.value.span.text == opening


RUNAWAYS = {
    "a repeat": ("(g)*3000000", "events"),
    "two repeats": ("(g)*1500000 (g)*1500000", "events"),
    "silent repeats": ("(((()*999)*999)*999)*999", "limit"),
    "doubling blocks": (doubling("g", 50), "limit"),
    "doubling defined in a block": (f"({doubling('', 50)})*1", "limit"),
    "a block redefined on the way": ("((g)=x ($x)=y $y ((r)*3000)=x ($y)*3000)*1", "limit"),
    "echoes": ("x8" + ",8" * 900 + " g" * 3000, "events"),
    "an endless arpeggiator": ("x8" + ",8" * 5000, "at most"),
    "rhythms": ("{ euclid 200 200 }" * 4 + "g", "limit"),
    "ramps": ("({ bend 0..8000 1*99 })*999", "events"),
    "open blocks": ("(" * 5000, "deep"),
    "open groups": ("<" * 5000, "deep"),
    "prefixed groups": ("{ chance 5 } <" * 500, "deep"),
    "a chain of blocks": ("".join(f"($b{n + 1})=b{n} " for n in range(999)) + "$b0", "deep"),
    "tracks": ("(\\)*5000", "tracks"),
    "time": ("(r1*2000000)*9", "beats"),
    "digits": ("t" + "9" * 9000, "digits"),
    "dots": ("g4" + "." * 9000, "dots"),
}


@pytest.mark.parametrize(("text", "words"), RUNAWAYS.values(), ids=RUNAWAYS)
def test_a_runaway_is_refused(text, words):
    assert words in error_in("ahs", text).message


def test_a_huge_block_that_is_never_played_is_no_runaway():
    assert len(read("ahs", "((g)*9999999)=x ($x)*0 (g)=x ($x)*3").notes) == 3


def test_a_newer_save_overtakes_a_long_repeat():
    breaths = iter(range(100))
    with pytest.raises(OvertakenError):
        read("ahs", "(g)*1000000", is_overtaken=lambda: next(breaths) == 50)
