import pytest

from livescore.dialects.context import Context
from livescore.dialects.reading import read_score
from livescore.files import read_source
from livescore.score.errors import UnfinishedError
from tests.support.csound import in_beats, warnings
from tests.support.scores import error_in, pitches, read


@pytest.mark.parametrize(
    ("text", "statements"),
    [
        ("i1 0 1 ; a\n// b\ni1 1 /* c\nd */ 2", "i1 0 1 | i1 1 2"),
        ("i1 0 1 c old\nc comments\n4", "i1 0 1 4"),
        ('i1 0 1 "a;b//c{"', 'i1 0 1 "a;b//c{"'),
        ("i1 0 \\\n 1 2\n; between\n 3", "i1 0 1 2 3"),
        ("i01\t1e1 1. +.5 1.2.3", "i1 10 1 0.5 1.2"),
        ("i1 0 1\ne\ni1 1 1 {", "i1 0 1"),
        ("i1 0 1\nend of it\ni1 1 1", "i1 0 1"),
        ("i1 0 1\nx\ni1 1 1\ns\ni1 2 1", "i1 0 1 | s | i1 2 1"),
        ("; livescore plays this\ni1 0 1", "i1 0 1"),
        ("#define O #7#\ni1 0 1 $O.02 $O..02", "i1 0 1 702 7.02"),
        ("#define N(T'K)\n#i1 $T 1 $K#\n$N(2'[3*(1+1)])\n$N(3#4)", "i1 2 1 6 | i1 3 1 4"),
        ("#define U(K) #[$K+1]#\ni1 0 1 $U($U($U(0)))", "i1 0 1 3"),
        ('#define W #kick#\ni1 0 1 "$W..wav"', 'i1 0 1 "kick.wav"'),
        ("#define X #[6\\#3]#\ni1 0 1 $X", "i1 0 1 5"),
        ("#define A ##\n#ifdef A\ni1 0 1\n#else\ni2 0 1\n#end", "i1 0 1"),
        ("#define A ##\n#undef A\n#ifdef A\n#ifdef B\n#end\ni1 0 1\n#else\ni2 0 1\n#end", "i2 0 1"),
        ("#ifndef A\ni1 0 1\n#endif", "i1 0 1"),
        ("{ 2 A\n{ 2 B\ni1 [$A*4+$B] 1\n}\n}", "i1 0 1 | i1 1 1 | i1 4 1 | i1 5 1"),
        ("#define N #2#\n{ [$N+1] A ; }\ni1 $A 1\n}", "i1 0 1 | i1 1 1 | i1 2 1"),
        ("#define R(N) #{ $N A\ni1 $A 1\n}#\n$R(2)", "i1 0 1 | i1 1 1"),
        ("f1 0 8 2 { 3 A\n$A\n}", "f1 0 8 2 0 1 2"),
        ("i2 0 1\nr 2 A\ni1 1 1 $A\ns 9\ni3 0 1", "i2 0 1 | i1 1 1 0 | s | i1 1 1 1 | s | i3 0 1"),
        ("r 2\ni1 0 1\n  r 1\ni2 0 1", "i1 0 1 | s | i1 0 1 | s | i2 0 1"),
        ("r 2\ni1 0 1\ne 5\ni2 0 1", "i1 0 1 | s | i1 0 1"),
        ("r 2\n#define A #\ns\n#\ni1 0 1\ns", "i1 0 1 | s | i1 0 1"),
        ("i1 0 1\n#exit\ni1 1 1", "i1 0 1"),
        ("i1 0 1 2\\\n3", "i1 0 1 23"),
        ('i"a" 0 1 3\ni"a.1" + 2', 'i"a" 0 1 3 | i"a.1" 1 2 3'),
        ("m a\ni1 0 1\ns 3\ni2 0 1\ns\nn a", "i1 0 1 | f0 3 | s | i2 0 1 | s | i1 0 1 | f0 3"),
    ],
)
def test_text_is_written_out(text, statements):
    assert in_beats(text) == statements


@pytest.mark.parametrize(
    ("expression", "value"),
    [
        ("1-2*3+4", -1),
        ("2^3*2", 16),
        ("2^3^2", 512),
        ("-(2)", -2),
        ("8/4/2", 1),
        ("7.5%2", 1.5),
        ("[1+2]*.5e1", 15),
        ("12&10", 8),
        ("12|10", 14),
        ("12#10", 6),
        ("@100", 128),
        ("@8", 16),
        ("@@8", 9),
        ("1 + ; on\n 2", 3),
    ],
)
def test_brackets_hold_arithmetic(expression, value):
    assert in_beats(f"i1 0 1 [{expression}]") == f"i1 0 1 {value}"


def test_chance_is_the_same_each_time_until_it_is_seeded_anew():
    text = "i1 0 1 [~] [~]"
    first, second = map(float, in_beats(text).split()[3:])
    assert 0 <= first < 1
    assert first != second
    assert in_beats(text) == in_beats(text) != in_beats(f"y 7\n{text}")


@pytest.mark.parametrize(
    ("text", "statements", "words"),
    [
        ("i1 0 1 2, 3", "i1 0 1 2", "', 3' is no field"),
        ("i1 0 1 soft\n 5", "i1 0 1", "'soft' is no field"),
        ("i1 0 1 i1 1 1", "i1 0 1", "is no field"),
        ("Intro [quiet\ni1 0 1", "i1 0 1", "no statement"),
        ("refrain\ni1 0 1", "i1 0 1", "no statement"),
        ("3 4\ni1 0 1", "i1 0 1", "belong to no statement"),
        ("i1 0 1 $LOUD", "i1 0 1", "no macro named LOUD"),
        ("i1 0 1 [1/0]", "i1 0 1 0", "division by zero"),
        ("m verse\ni1 0 1\ns\nn vers", "i1 0 1", "did you mean verse?"),
        ("#define A(X) #$X#\ni1 0 $A(1'2)", "i1 0 1", "arguments after those"),
        ("b\ni1 0 1", "i1 0 1", "needs a number"),
    ],
)
def test_stray_text_is_only_a_warning(text, statements, words):
    assert in_beats(text) == statements
    assert words in warnings(read("csound", text))[0]


@pytest.mark.parametrize(
    ("text", "line", "words"),
    [
        ("i1 0 1\ni1 1 [2*]", 2, "has ] where it needs a number"),
        ("i1 0 [2 3]", 1, "needs an operator"),
        ("i1 0 [np4]", 1, "has np4"),
        ("i1 0 [$N]", 1, "no macro named N"),
        ("i1 0 1\ni1 1 [2\ni1 3 1", 2, "never closed"),
        ("{ 0 N\n}", 1, "count of 1 or more, not 0"),
        ("r 0\ns", 1, "count of 1 or more"),
        ("i1 0 1\n}", 2, "closes no loop"),
        ("\n{ 2 N\ni1 0 1", 2, "never closed"),
        ("/* i1 0 1", 1, "needs its */"),
        ("#define A #1", 1, "never closed"),
        ("#define 5", 1, "#define NAME"),
        ("#ifdef A\ni1 0 1", 1, "add #end"),
        ("#ifdef", 1, "name of a macro"),
        ("#define A(X'Y) #$X#\ni1 0 $A(1)", 2, "$A(X'Y)"),
        ("#include", 1, "included like this"),
        ('\n#include "absent.sco"', 2, "does not exist"),
    ],
)
def test_a_mistake_is_shown_where_it_stands(text, line, words):
    error = error_in("csound", text)
    assert error.span.line_number == line
    assert words in error.message


def test_each_note_points_at_its_statement_or_at_the_macro_that_made_it():
    text = "#define N(T) #i1 $T 1#\n  i1 0 1  ; a\n\ti1 [1] 1 // b\n$N(2)\n{ 1 A\n i1 3 1 $A\n}"
    spans = [note.span.text for note in read("csound", text).notes]
    assert spans == ["i1 0 1", "i1 [1] 1", "$N(2)", "i1 3 1 $A"]


def test_an_included_file_shares_macros_and_carry_and_is_watched(tmp_path):
    (tmp_path / "part.inc").write_text("#define TOP #72#\ni1 0 1 .5 60")
    (tmp_path / "song.sco").write_text('#include "part.inc"\ni1 + . . $TOP')
    context = Context()
    score = read_score(read_source(tmp_path / "song.sco"), context)
    assert pitches(score) == [60, 72]
    assert score.notes[0].span.source.path == tmp_path / "part.inc"
    assert tmp_path / "part.inc" in context.files


@pytest.mark.parametrize(
    "text",
    [
        'i1 0 1 "a \\\nb}" 5',
        'i1 0 1 "a \\ ; why\n\\  \nb}" 5',
        '{ 1 N\ni1 0 1 "a \\\nb}" 5\n}',
        '#define S #"a \\\nb}"#\ni1 0 1 $S 5',
    ],
)
def test_a_backslash_joins_lines_inside_a_string(text):
    assert in_beats(text) == 'i1 0 1 "a b}" 5'


def test_a_string_that_ends_with_a_backslash_waits_for_its_next_line():
    with pytest.raises(UnfinishedError):
        in_beats('i1 0 1 "a \\')
