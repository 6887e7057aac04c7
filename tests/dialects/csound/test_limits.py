from itertools import count

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from livescore.dialects.context import Context, Mode, OvertakenError
from livescore.dialects.csound import DIALECT
from livescore.dialects.csound.size import check_size
from livescore.dialects.csound.sort import sorted_text
from livescore.dialects.reading import read_score
from livescore.files import read_source
from livescore.score.errors import ScoreError
from livescore.score.source import Source
from livescore_lexers.csound import CsoundLexer
from tests.support.scores import error_in, read


def doubling(first, double):
    lines = [first, *(double.format(n + 1, n, n) for n in range(60))]
    return "\n".join(lines) + "\n"


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("{ 3000000 A\ni1 0 1\n}", "expands past"),
        ("{ 999 A\n{ 999 B\n{ 999 C\n}\n}\n}", "expands past"),
        ("r 1e300\ni1 0 1\ns", "expands past"),
        ("r 9999\n{ 9999 A\ni1 $A 1\n}", "expands past"),
        ("{ 999999 A\ni1 0 1" + " 1" * 999 + "\n}", "expands past"),
        (doubling("#define M0 #i1 0 1\n#", "#define M{} #$M{} $M{}#") + "$M60", "expands past"),
        (doubling("#define M0 ##", "#define M{} #$M{} $M{}#") + 'i1 0 1 "$M60"', "expands past"),
        ("#define D(X) #$X $X#\ni1 0 1 " + "$D(" * 60 + "1" + ")" * 60, "expands past"),
        ("m a\n" + "i1 0 1\n" * 2000 + "s\n" + "n a\n" * 2000, "expands past"),
        ("i1 0 1" + " 1" * 20000 + "\n" + "i1 +\n" * 9000, "expands past"),
        ("#define A #$B#\n#define B #$A#\n$A", "inserts itself"),
        ('#define A #$A#\ni1 0 1 "$A"', "nested more"),
        ("{ 1 A\n" * 500 + "}\n" * 500, "nested more"),
        ("i1 0 " + "[" * 5000 + "1" + "]" * 5000, "nested more"),
        ("i1 0 [" + "-" * 5000 + "1]", "nested more"),
        ("i1 0 [" + "1^" * 5000 + "1]", "nested more"),
        ("i1 1e300 1", "goes on past"),
        ("t 0 1e9\ni1 0 1", "a tempo is from"),
        ("".join(f"i{n} 0 1\n" for n in range(1, 1100)), "instruments"),
    ],
    ids=lambda value: value[:24],
)
def test_a_small_text_that_would_swamp_us_is_refused(text, words):
    assert words in error_in("csound", text).message


def loop(passes, body="i1 $A 1", counter="A"):
    return f"{{ {passes} {counter}\n{body}\n}}\n"


@pytest.mark.parametrize(
    ("text", "line", "words"),
    [
        (loop(1_500_000) * 2, 4, "expands past"),
        (loop(3_900_000, "") * 2, 4, "expands past"),
        ("r 1000000\ni1 0 1\ns\n" * 3, 7, "expands past"),
        (loop(2, loop(900_000) * 2, "B"), 5, "expands past"),
        (loop(3000, loop("[$B+1]"), "B"), 2, "expands past"),
        (f"#define L(N) #{loop('$N')}#\n$L(1500000)\n$L(1500000)", 6, "expands past"),
        (doubling(f"#define M0 #{loop(1000)}#", "#define M{} #$M{} $M{}#") + "$M12", 65, "expands"),
        (
            doubling("#define M0 #i1 0 1\n#", "#define M{} #$M{} $M{}#") + "$M19\n" * 4,
            64,
            "expands",
        ),
        (doubling("#define M0(X) #$X#", "#define M{}(X) #$M{}($X\n$X)#") + "$M22(i1)", 122, "past"),
        ("m a\n" + loop(500_000) + "s\n" + "n a\n" * 9, 8, "expands past"),
        ("m a\ni1 0 1\ns\n" + loop(1_500_000, "n a"), 4, "expands past"),
        ("i1 0 1" + " 1" * 200 + "\n" + loop(1_900_000, "i1 +"), 2, "expands past"),
        ("#define T #2#" + ("{ $T A\n" * 19 + "i1 0 1\n" + "}\n" * 19) * 5, 118, "expands past"),
        (loop(1_000_000, "i1 [$A*9999] 1"), 2, "goes on past"),
        ("i1 0 z\ni1 + 1\ni1 1e12 1", 3, "goes on past"),
        (loop(1_000_000, "i[$A+1] 0 1"), 2, "instruments"),
        ("r 1000000\ni1 0 9000\ns", 2, "goes on past"),
    ],
    ids=lambda value: str(value)[:24],
)
def test_a_text_is_refused_before_its_notes_are_built(text, line, words):
    breaths = count()
    error = error_in("csound", text, is_overtaken=lambda: next(breaths) > 20_000)
    assert (error.span.line_number, words in error.message) == (line, True)


@pytest.mark.parametrize("body", ["i1 $A 1", "i1 + 1 < np4"])
@pytest.mark.parametrize(
    ("fault", "words"),
    [
        ("i1 0 [1+", "never closed"),
        ("i1 0 [1+]", "needs a number"),
        ("}", "closes no loop"),
        ('#include "gone.sco"', "does not exist"),
        ("; livescore i1 pich=3", "no setting"),
        ("; livescore block=gone", "no block"),
        ("t 0 1e9", "a tempo is from"),
        ("i1 [$A*9] 1", "goes on past"),
    ],
)
def test_a_fault_after_a_large_repeat_is_found_before_the_repeat_is_built(body, fault, words):
    breaths = count()
    text = loop(1_900_000, body) + fault
    error = error_in("csound", text, is_overtaken=lambda: next(breaths) > 100)
    assert (error.span.line_number, words in error.message) == (4, True)


@pytest.mark.parametrize(
    "text",
    [
        loop(200_000, "") + loop("[$A-199998]", "i1 0 1", "B"),
        loop(16, loop(20_000, "", "B")) + loop("[$A-14]", "i1 0 1", "B"),
        loop(9000, "B -2000 ;" + "-" * 400) + "i1 18000000 1",
    ],
    ids=range(3),
)
def test_the_passes_that_sizing_skips_make_no_false_fault(text):
    assert len(read("csound", text).notes) == 1


@pytest.mark.parametrize(
    "text",
    [
        "e\n" + loop(9_000_000),
        "#ifdef A\n" + loop(9_000_000) + "#end",
        f"#define UNUSED #{loop(9_000_000)}#",
        loop(3_900_000, ""),
        loop(2500, loop("[$B+1]", ""), "B"),
    ],
    ids=lambda value: value[:24],
)
def test_what_stays_within_the_limit_is_not_refused(text):
    assert len(read("csound", f"i1 0 1\n{text}").notes) == 1


def test_a_loop_of_a_million_notes_is_within_the_limit():
    by_macro = "#define N(T) #i1 $T 1#\n" + loop(1000, loop(1000, "$N($A)"), "B")
    for text in (loop(10**6), by_macro, loop(999_000, "m a\ni1 $A 1")):
        check_size(Source("test", text).span, DIALECT.initial.reading, Context())


def test_a_huge_number_is_not_quoted_whole():
    assert len(read("csound", "i1 0 1 " + "9" * 9999).remarks[0].message) < 200


def test_a_file_that_includes_itself_is_refused(tmp_path):
    (tmp_path / "a.sco").write_text('#include "b.inc"')
    (tmp_path / "b.inc").write_text('#include "a.sco"')
    with pytest.raises(ScoreError, match="inserts itself"):
        read_score(read_source(tmp_path / "a.sco"), Context())


def test_a_doubling_chain_of_includes_is_refused(tmp_path):
    (tmp_path / "0.sco").write_text("")
    for n in range(40):
        (tmp_path / f"{n + 1}.sco").write_text(f'#include "{n}.sco"\n' * 2)
    with pytest.raises(ScoreError, match="expands past"):
        read_score(read_source(tmp_path / "40.sco"), Context())


def test_a_newer_save_overtakes_a_long_read():
    with pytest.raises(OvertakenError):
        read("csound", "{ 99999 A\ni1 $A 1\n}", is_overtaken=lambda: True)


WORDS = [
    *"iiiftwsexyrmnabBvqdCz.+<>()~!{}[]#$\\\"';^-*/%@,\n\n\n",
    *("0", "1", "2", "-1", ".5", "8.00", "60", "1e308", "-1e308", "1e-320", "٣", "²", "0x1p+9999"),
    *("\ni1 0 1", "\ni1 + -1", "\ni-1 2", "\nt 0 60", "\nw 0 60\n", "\na 0", "\nq 1", "\nf 0"),
    *("^+1", "np4", "pp5", "np0", "/*", "*/", "A", "$A", "$A(", '"a"', "{ 2 A", "\nr 2 A\n"),
    *("#define A #", "#define A(B) #", "#ifdef A", "#else", "#end", "#undef A", "#include"),
    *("; livescore i1 pitch=p4:hz loud=p5:db\n", "; livescore block=", "<CsScore>", "</CsScore>"),
]
TEXTS = st.text(max_size=60) | st.builds(
    str.join, st.sampled_from([" ", " ", ""]), st.lists(st.sampled_from(WORDS), max_size=25)
)


@settings(max_examples=100)
@given(TEXTS, TEXTS, st.sampled_from(Mode))
def test_any_text_gives_a_score_or_a_placed_error(first, second, mode):
    state = DIALECT.initial
    for text in (first, second):
        source = Source("test", text)
        try:
            sorted_text(source, Context())
            state, score = DIALECT.step(state, source.span, Context(mode))
        except ScoreError as error:
            assert str(error).startswith("test:")  # noqa: PT017
            continue
        for note in score.notes:
            assert note.start >= 0 < note.duration
            assert 0 <= note.pitch <= 127 >= note.velocity >= 1
        assert DIALECT.describe(state)
        DIALECT.step(DIALECT.initial, Source("saved", DIALECT.restate(state)).span, Context(mode))


@given(TEXTS)
def test_the_lexer_loses_no_character(text):
    assert "".join(word for _, _, word in CsoundLexer().get_tokens_unprocessed(text)) == text
