import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from livescore.dialects.context import Context, Mode, OvertakenError
from livescore.dialects.csound import DIALECT
from livescore.dialects.csound.sort import sorted_text
from livescore.dialects.files import read_source
from livescore.dialects.reading import read_score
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


@settings(max_examples=300)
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
