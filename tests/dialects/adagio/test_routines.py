import re
from fractions import Fraction
from pathlib import Path

import pytest

from livescore.dialects import size
from livescore.dialects.adagio.plugins import load_routines
from livescore.dialects.context import Options
from livescore.score.errors import ScoreError
from tests.support.scores import beats, error_in, onsets, pitches, read, sounds

MANUAL = Path(__file__).parents[3] / "docs" / "adagio.md"
IMPORT = "from livescore import routine\n"


@pytest.fixture
def plugin(tmp_path):
    def load(code):
        path = tmp_path / "figures.py"
        path.write_text(code)
        return Options(routines=load_routines([path]))

    return load


@pytest.fixture
def doing(plugin):
    """Options with one routine, `go`, whose body is on line 4 of its file."""
    return lambda body: plugin(f"{IMPORT}@routine\ndef Go(call, *values):\n    {body}\n")


def test_a_trill_alternates_until_its_length_is_filled():
    score = read("adagio", "!TEMPO 77; R #10 N0; !CALL trill(D4,Q+S,-1,I,Lp) V2")
    half = Fraction(1, 2)
    assert sounds(score) == [
        (0, half, 62, 34, 2),
        (half, half, 61, 34, 2),
        (1, Fraction(1, 4), 62, 34, 2),
    ]


def test_rounding_adds_no_note_to_a_trill():
    assert len(read("adagio", "!TEMPO 97; !CALL trill(D4,W,1,Q/17,Lp)").notes) == 68


def test_calls_and_assignments_take_no_time_without_n():
    score = read("adagio", "!CALL trill(60,600,1,600,9); !SETI a 1; D; !SETV b 1 2 NQ; E")
    assert onsets(score) == [0, 0, 2]


@pytest.mark.parametrize(
    ("call", "way_out"),
    [
        ("trill(C,Q)", "5 parameters"),
        ("trill(G9,Q,1,S,9)", "0 to 127"),
        ("trill(C,Q,1,S,0)", "1 to 127"),
        ("trill(C,Q,1,0,9)", "take some time"),
        ("trill(C,W999999,1,1,9)", "2,000,000 events"),
        ("exec(1)", "--plugin"),
    ],
)
def test_a_bad_call_is_refused_with_the_way_out(call, way_out):
    error = error_in("adagio", f"!CALL {call}")
    assert error.span.text == call
    assert way_out in error.message


def test_the_plug_in_of_the_manual_plays_major_then_minor(plugin):
    code, text = re.search(
        r"```python\n(.*?)```.*?```text\n(.*?)```", MANUAL.read_text(), re.S
    ).groups()
    score = read("adagio", text, options=plugin(code))
    assert pitches(score) == [60, 64, 67, 72] * 2 + [57, 60, 64, 69] * 2
    assert onsets(score) == [Fraction(number, 4) for number in range(16)]


def test_a_routine_reads_variables_as_they_are_at_its_time(doing):
    options = doing("call.note(call.variable('Key') + call.variable('up', 2, default=1), 10)")
    text = """
        !SETI key 70 TH
        !SETV up 2 -5
        !CALL go() TQ
        !SETI KEY 50 TQ
        !CALL go()
        !CALL go() TW
        !SETI key 40 T0
    """
    assert pitches(read("adagio", text, options=options)) == [41, 51, 65]


def test_a_routine_plays_on_the_voice_and_beat_of_its_call(doing):
    options = doing("call.note(60.5, 300); call.control(74, 9, after_ms=call.beat_ms)")
    score = read("adagio", "R Lp; !CALL go() V3; R V5", options=options)
    assert sounds(score) == [(1, Fraction(1, 2), 60.5, 34, 3)]
    assert [(beats(each.start), each.data.hex()) for each in score.messages] == [(2, "b24a09")]


@pytest.mark.parametrize(
    ("body", "reason"),
    [
        ("1 / 0", "ZeroDivisionError"),
        ("raise SystemExit(3)", "SystemExit"),
        ("Go(call)", "RecursionError"),
        ("call.note(128, 10)", "pitch is 128"),
        ("call.note('C4', 10)", "pitch is 'C4'"),
        ("call.note(60, float('nan'))", "length_ms is nan"),
        ("call.note(60, 10, after_ms=-1)", "after_ms is -1"),
        ("call.control(1, 2, voice=17)", "voice is 17"),
    ],
)
def test_a_failing_routine_is_an_error_at_its_call(doing, body, reason):
    error = error_in("adagio", "C\n!CALL go(1)", options=doing(body))
    assert error.span.text == "go(1)"
    assert "figures.py:4" in error.message
    assert reason in error.message


def test_a_routine_that_never_stops_playing_meets_the_limit(doing, monkeypatch):
    monkeypatch.setattr(size, "MAX_EVENTS", 100)
    error = error_in("adagio", "!CALL go()", options=doing("while True: call.note(60, 1)"))
    assert "more than 100 events" in error.message


def test_no_routine_runs_while_a_line_is_being_typed(doing):
    score = read("adagio", "!CALL go() NQ; D", options=doing("1 / 0"), is_preview=True)
    assert onsets(score) == [1]


@pytest.mark.parametrize(
    ("code", "line", "reason"),
    [
        ("x = 1\ndef (", 2, "SyntaxError"),
        ("\n\nimport no_such_module", 3, "ModuleNotFoundError"),
        ("import sys\nsys.exit()", 2, "SystemExit"),
        ("def plain(call): pass", 1, "@routine"),
    ],
)
def test_a_broken_plug_in_is_an_error_at_its_line(plugin, code, line, reason):
    with pytest.raises(ScoreError, match=reason) as caught:
        plugin(code)
    assert caught.value.span.line_number == line


def test_a_missing_plug_in_is_an_error(tmp_path):
    with pytest.raises(ScoreError, match="does not exist"):
        load_routines([tmp_path / "missing.py"])
