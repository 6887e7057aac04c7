import pytest

from livescore.dialects.context import Context
from livescore.dialects.reading import read_score
from livescore.files import read_source
from tests.support.csound import notices, warnings
from tests.support.scores import error_in, pitches, read


def notes(*fields):
    return "\n".join(f"i1 {beat} 1 {text}" for beat, text in enumerate(fields))


def document(code, score):
    return (
        f"<CsoundSynthesizer>\n<CsInstruments>\ninstr 7, 1 ; both\n{code}\nendin\n"
        f"</CsInstruments>\n<CsScore>\n{score}\n</CsScore>\n</CsoundSynthesizer>\n"
    )


@pytest.mark.parametrize(
    ("fields", "guess", "keys"),
    [
        (["9000 8.02", "9000 7.11"], "pitch=p5:pch loud=p4:16bit", [62, 59]),
        (["8.005 70"], "pitch=p4:pch loud=p5:db", [60.5]),
        ([".5 9.00"], "pitch=p5:pch loud=p4:unit", [72]),
        (["8.75 -6", "8.5 -12"], "pitch=p4:oct loud=p5:dbfs", [69, 66]),
        (["62 100", "65 100"], "pitch=p4:midi loud=p5:velocity", [62, 65]),
        (["62 100", "65 90"], "pitch=p4:midi loud=p5:velocity", [62, 65]),
        (["100 62", "90 65"], "pitch=p5:midi loud=p4:velocity", [62, 65]),
        (["38"], "pitch=p4:midi channel=1", [38]),
        (["1000 440", "1000 220"], "pitch=p5:hz loud=p4:16bit", [69, 57]),
        (["440 1000", "220 1000"], "pitch=p4:hz loud=p5:16bit", [69, 57]),
        (["0 880"], "pitch=p5:hz channel=1", [81]),
        (["1 9"], "shows no pitch", [60]),
        ([""], "shows no pitch", [60]),
    ],
)
def test_units_are_guessed_from_the_values_and_the_guess_is_told(fields, guess, keys):
    score = read("csound", notes(*fields))
    (notice,) = notices(score)
    assert guess in notice
    assert pitches(score) == keys


@pytest.mark.parametrize(
    ("code", "guess"),
    [
        ("a1 oscil ampdb(p5), cpsoct(p6)", "pitch=p6:oct loud=p5:db"),
        ("ikey = p4\nilevel init p5\nk1 = mtof:i(ikey) * ampdbfs(ilevel)", "p4:midi loud=p5:dbfs"),
        ("; cpsoct(p5)\nifreq cpspch p6", "pitch=p6:pch loud=p4:db"),
    ],
)
def test_the_orchestra_outranks_the_values(code, guess):
    assert guess in notices(read("csound", document(code, "i1 0 1 55 60 8")))[0]


@pytest.mark.parametrize(
    ("code", "fields", "keys", "velocities"),
    [
        ("", ["220 2", "440 3"], [57, 69], [100, 100]),
        ("", ["40 8.00", "30 8.02"], [60, 62], [100, 100]),
        ("", ["200 8.00", "250 8.02"], [60, 62], [100, 100]),
        ("", [".001 8.00"], [60], [100]),
        ("", ["-70 8.00"], [60], [100]),
        ("", ["62 1.5", "65 4"], [62, 65], [100, 100]),
        ("", ["8.02 120", "8.05 64"], [62, 65], [120, 64]),
        ("", ["220 80"], [57], [70]),
        ("", ["20 440"], [69], [100]),
        ("", ["8.00 .25"] * 4 + ["8.00 2"], [60] * 5, [64] * 4 + [127]),
        ("", ["8.00 -12"] * 4 + ["8.00 3"], [60] * 5, [64] * 4 + [127]),
        ("", ["8.00 9", "8.00 20000"], [60, 60], [2, 99]),
        ("ampdb(p4)", ["-12 8.00", "3 8.00"], [60, 60], [64, 127]),
        ("ampdb(p4)", ["0 8.00"], [60], [127]),
        ("ampdb(p4)", ["20 8.00"], [60], [100]),
        ("ampdb(p9)", [".25 8.00"], [60], [64]),
        ("cpspch(p5)", [".25 220"], [57], [64]),
        ("cpspch(p5)", [".25 220", ".25 8.02"], [57, 62], [64, 64]),
        ("cpsoct(p6 / 12 + 3)", [".25 440 50"], [50], [64]),
        ("mtof(p5)", [".25 8.02"], [62], [64]),
        ("cpspch(p7)", [".25 440"], [69], [64]),
        ("cpsoct(p4 + 8)", [".5"], [60], [100]),
    ],
)
def test_a_guess_under_which_a_part_is_not_heard_yields(code, fields, keys, velocities):
    score = read("csound", document(code, notes(*fields)))
    assert (pitches(score), [note.velocity for note in score.notes]) == (keys, velocities)


def test_an_override_is_obeyed_even_if_nothing_is_heard():
    score = read("csound", "; livescore i1 pitch=p5:pch loud=p4:db\n" + notes("2 8.00", "2 440"))
    assert [(note.pitch, note.velocity) for note in score.notes] == [(60, 1)]


def test_an_orchestra_beside_the_score_is_watched_whether_or_not_it_is_there(tmp_path):
    def played():
        context = Context()
        score = read_score(read_source(tmp_path / "air.sco"), context)
        assert tmp_path / "air.orc" in context.files
        return pitches(score)

    (tmp_path / "air.sco").write_text('i"flute" 0 1 .5 9')
    assert played() == [60]
    (tmp_path / "air.orc").write_text("instr flute\nout oscil(p4, cpspch(p5))\nendin")
    assert played() == [72]


def test_places_in_a_document_count_from_the_top_of_the_file():
    (note,) = read("csound", document("", "i1 0 1") + "i1 5 1").notes
    assert (note.span.line_number, note.span.text) == (8, "i1 0 1")
    assert error_in("csound", document("", "i1 0 [")).span.line_number == 8


def test_a_tag_in_a_comment_does_not_make_a_document():
    assert pitches(read("csound", "; paste under <CsScore>\ni1 0 1")) == [60]


def test_a_score_that_a_program_would_make_is_refused():
    assert "another program" in error_in("csound", '<CsScore bin="python">\n</CsScore>').message


@pytest.mark.parametrize(
    ("loud", "level", "velocity"),
    [
        ("p4:unit", 0.25, 64),
        ("p4:unit", 0, 1),
        ("p4:unit", 9, 127),
        ("p4:16bit", 32767, 127),
        ("p4:db", 50.3, 13),
        ("p4:dbfs", -40, 13),
        ("p4:velocity", 77, 77),
        ("p9:unit", 1, 100),
        ("33", 1, 33),
    ],
)
def test_loudness_becomes_velocity(loud, level, velocity):
    (note,) = read("csound", f"; livescore i1 loud={loud}\ni1 0 1 {level}").notes
    assert note.velocity == velocity


def test_an_override_holds_wherever_it_stands_and_leaves_the_rest_to_be_guessed():
    score = read("csound", "i1 0 1 .25 60 220\ni2 0 1 .5 60 ; livescore i1 pitch=p6:hz channel=9")
    assert [(n.pitch, n.velocity, n.channel) for n in score.notes] == [(57, 64, 9), (60, 90, 2)]


def test_nothing_is_said_when_nothing_is_guessed():
    score = read("csound", '; livescore i"kick" pitch=36 loud=90 channel=10\ni"kick" 0 1')
    assert (pitches(score), notices(score), warnings(score)) == ([36], [], [])


def test_channels_pass_over_the_drums_and_names_take_those_left_free():
    score = read("csound", 'i"lead" 0 1\ni1 1 1\ni9 2 1\ni10 3 1\ni16 4 1')
    assert [note.channel for note in score.notes] == [2, 1, 9, 11, 1]


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ("i1 pich=36", "did you mean pitch?"),
        ("i1 pitch=p5:herz", "did you mean hz?"),
        ("i1 pitch=p2:hz", "from p4 on"),
        ("i1 pitch=128", "0 to 127"),
        ("i1 channel=17", "1 to 16"),
        ("pitch=36", "name the instrument"),
        ("carry=old", "classic, modern"),
        ("block=a at=soon", "number of beats"),
    ],
)
def test_a_mistyped_setting_is_an_error(settings, words):
    assert words in error_in("csound", f"; livescore {settings}").message
