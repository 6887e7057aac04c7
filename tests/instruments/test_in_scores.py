"""Named controls and drums, as AHS and mini write them."""

from pathlib import Path

import pytest

from tests.support.patterns import each, played, wire
from tests.support.scores import error_in

SYNTH = """\
section,parameter_name,cc_msb,cc_lsb,cc_max_value,nrpn_msb,nrpn_lsb,nrpn_max_value,usage
Filter,Cutoff,43,,127,,,,
Filter,303 mode,44,,3,,,,0: 12 dB; 1: 1/8
Osc,Wave,50,,127,,,,0-42: Saw; 43-127: Square
Osc,Pitch,16,48,16383,,,,
LFO 1,Rate,,,,1,20,16383,
LFO 2,Rate,,,,1,21,100,
"""
KIT = """\
sound_name,midi_channel,note_number_default_value
Drum 2,auto,62
BD,3,50
808 Kick,basic,51
Tri,10,81
"""
NAMING = {
    "ahs": '{{ {} }} c1 {{ instrument "synth.csv" }}',
    "mini": 'c | {} | instrument "synth.csv"',
}


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("synth.csv").write_text(SYNTH)
    Path("kit.csv").write_text(KIT)


def controllers(*pairs):
    return " ".join(f"0:b0,{pair}" for pair in pairs)


@pytest.mark.parametrize("dialect", NAMING)
@pytest.mark.parametrize(
    ("command", "pairs"),
    [
        ("cc cutoff 80", ["43,80"]),
        ("cc 74 80", ["74,80"]),
        ("cc wave square", ["50,43"]),
        ("cc 303_mode 1_8", ["44,1"]),
        ("cc osc_p 9000", ["16,70", "48,40"]),
        ("cc lfo_1_rate 9000", ["99,1", "98,20", "6,70", "38,40"]),
        ("cc 2_rate 100", ["99,1", "98,21", "6,100"]),
    ],
)
def test_a_file_holds_for_the_whole_track(dialect, command, pairs):
    assert wire(NAMING[dialect].format(command), dialect=dialect) == controllers(*pairs)


@pytest.mark.parametrize(("dialect", "form"), [("ahs", "{{ {} }} c1"), ("mini", "c | {}")])
@pytest.mark.parametrize(
    ("command", "expected"),
    [
        ("cc cutoff 80", controllers("74,80")),
        ("cc sustain on", controllers("64,127")),
        ("cc14 1 9000", controllers("1,70", "33,40")),
        ("nrpn 1 20 9000", controllers("99,1", "98,20", "6,70", "38,40")),
        ("rpn 0 1 8300", controllers("101,0", "100,1", "6,64", "38,108")),
        ("bank 1 2", controllers("0,1", "32,2")),
        ("pressure 90", "0:d0,90"),
    ],
)
def test_what_needs_no_file(dialect, form, command, expected):
    assert wire(form.format(command), dialect=dialect) == expected


@pytest.mark.parametrize("dialect", NAMING)
@pytest.mark.parametrize(
    ("command", "token", "way_out"),
    [
        ("cc rate 1", "rate", "lfo_1_rate or lfo_2_rate"),
        ("cc cuttoff 1", "cuttoff", "did you mean cutoff?"),
        ("cc lfo_2_rate 101", "101", "0 to 100"),
        ("cc wave pulse", "pulse", "saw or square"),
    ],
)
def test_a_mistake_lists_the_choices(dialect, command, token, way_out):
    error = error_in(dialect, NAMING[dialect].format(command))
    assert error.span.text == token
    assert way_out in error.message


@pytest.mark.parametrize(
    ("dialect", "text"),
    [
        ("ahs", '{ instrument "synth.csv" } c1 \\ { cc cutoff 1 } c1'),
        ("mini", 'c | instrument "synth.csv"\nc | cc cutoff 1 | ch 2'),
    ],
)
def test_another_track_keeps_the_standard_names(dialect, text):
    assert wire(text, dialect=dialect) == "0:b1,74,1"


@pytest.mark.parametrize(
    ("dialect", "command"), [("ahs", "cc pitch 0..16383 1"), ("mini", "cc pitch (tri 0 16383)")]
)
def test_a_sweep_covers_the_parameters_own_range(dialect, command):
    data = [m.data for m in played(NAMING[dialect].format(command), dialect=dialect).messages]
    values = [a[2] * 128 + b[2] for a, b in zip(data[::2], data[1::2], strict=True)]
    assert (values[0], max(values), len(values)) == (0, 16383, 128)


def test_the_name_of_a_value_wins_over_a_signal():
    assert wire(NAMING["mini"].format("cc wave [saw square]")) == "0:b0,50,0 1/2:b0,50,43"


def test_the_sounds_of_a_trigger_file_are_drum_words_and_win_over_ours():
    text = 'drum_2 bd 808_kick tri sd | add 1 | instrument "kit.csv"'
    assert each("pitch", text) == [62, 50, 51, 81, 38]
    assert each("channel", text) == [10, 3, 10, 10, 10]
