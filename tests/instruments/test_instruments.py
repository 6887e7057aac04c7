"""A name finds the control that was meant, and its row decides the bytes."""

import csv
import io
import re
from pathlib import Path

import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from livescore.files import source_from_bytes
from livescore.instruments import NO_INSTRUMENT, STARTER, bank, read_instrument, rpn
from livescore.instruments.controls import STANDARD_CONTROLLERS
from livescore.score.errors import ScoreError
from livescore.score.source import Source

SYNTH = """\
device,section,parameter_name,cc_msb,cc_lsb,cc_min_value,cc_max_value,nrpn_msb,nrpn_lsb,\
nrpn_max_value,usage
Moth,Filter,Cutoff,43,,0,127,1,5,16383,0~127: Frequency
Moth,Filter,Cutoff (velocity),44,,,,,,,
Moth,Filter,Decay,45,77,0,127,,,,
Moth,Amp,Decay,46,,10,99,,,,
Moth,Amp,Level,7,,,,,,,
Moth,Osc,Wave,50,,0,127,,,,"0-42: Sawtooth; 43-85: Square;
86: Sub square; 100: 16; 200: Noise"
Moth,Osc,Pitch,16,117,0,16383,,,,
Moth,LFO 1,Rate,,,,,1,20,16383,
Moth,LFO 1,Phasé,,,,,1,21,100,
Moth,LFO 1,Sync,,,,,,,,
Moth,LFO 1,Sync mode,60,,,,,,,
Moth,,Knob,20,,,,,,,
Moth,,Knob,21,,,,,,,
"""


def at(text):
    return Source("typed", text).span


def instrument(text=SYNTH, encoding="utf-8"):
    return read_instrument(source_from_bytes("moth.csv", text.encode(encoding)))


def sent(synth, name, value):
    control = synth.control(at(name))
    return [tuple(data[1:]) for data in control.messages(1, control.value(at(value)))]


@pytest.mark.parametrize(
    ("name", "value", "wire"),
    [
        ("cutoff", "80", [(43, 80)]),
        ("VELO", "127", [(44, 127)]),
        ("filter_decay", "100", [(45, 100)]),
        ("amp_dec", "10", [(46, 10)]),
        ("pitch", "9000", [(16, 70), (117, 40)]),
        ("lfo_1_rate", "9000", [(99, 1), (98, 20), (6, 70), (38, 40)]),
        ("phase", "100", [(99, 1), (98, 21), (6, 100)]),
        ("wave", "saw", [(50, 0)]),
        ("wave", "Square", [(50, 43)]),
        ("wave", "16", [(50, 16)]),
        ("knob_2", "1", [(21, 1)]),
        ("74", "3", [(74, 3)]),
        ("sustain", "on", [(64, 127)]),
        ("bend_range", "12", [(101, 0), (100, 0), (6, 12)]),
    ],
)
def test_the_row_decides_the_bytes(name, value, wire):
    assert sent(instrument(), name, value) == wire


@pytest.mark.parametrize(
    ("name", "value", "message"),
    [
        ("decay", "1", "write filter_decay or amp_decay"),
        ("knob", "1", "write knob_1 or knob_2"),
        ("cutof_", "1", "write cutoff or cutoff_velocity"),
        ("cutfof", "1", "Moth has no control named cutfof; did you mean cutoff"),
        ("sync", "1", "gives sync no controller or NRPN"),
        ("resonance", "1", "no control named resonance"),
        ("volume", "1", "no control named volume"),
        ("128", "1", "no controller 128"),
        ("amp_decay", "9", "it takes 10 to 99"),
        ("wave", "squ", "write square or sub_square"),
        ("wave", "noise", "0 to 127, or sawtooth, square or sub_square"),
        ("cutoff", "frequency", "it takes 0 to 127"),
    ],
)
def test_a_mistake_says_what_to_write(name, value, message):
    with pytest.raises(ScoreError, match=message):
        sent(instrument(), name, value)


@pytest.mark.parametrize("synth", [instrument(), instrument(STARTER), NO_INSTRUMENT])
def test_each_listed_name_finds_its_own_control(synth):
    assert [synth.control(at(each.name)) for each in synth.controls] == list(synth.controls)


def test_with_no_file_the_names_are_the_standard_ones():
    names = ["mod", "volume", "pan", "expression", "sustain", "cutoff", "reso"]
    assert [sent(NO_INSTRUMENT, name, "5")[0][0] for name in names] == [1, 7, 10, 11, 64, 74, 71]
    assert NO_INSTRUMENT.control(at("pressure")).messages(2, 9) == (b"\xd1\x09",)
    assert [data[1:] for data in rpn(0, 1).messages(1, 8192)] == [b"e\0", b"d\1", b"\6@", b"&\0"]
    assert bank(3, 1, 2) == (b"\xb2\x00\x01", b"\xb2\x20\x02")


def test_a_signal_is_rounded_and_held_to_the_range():
    decay = instrument().control(at("amp_decay"))
    assert [decay.messages(1, value)[0][2] for value in (-5, 20.5, 1e9)] == [10, 21, 99]


def test_a_trigger_file_gives_drum_words():
    drums = instrument(
        "section,sound_name,midi_channel,note_number_min_value,note_number_default_value\n"
        "Kit,Drum 2,basic,38,40\nKit,BD,auto,0,\nSolo,BD,3,60,60\n"
    ).drums
    assert [drums[word] for word in ("drum_2", "bd", "solo_bd")] == [(40, None), (0, None), (60, 3)]


def resaved(text, **dialect):
    saved = io.StringIO()
    csv.writer(saved, **dialect).writerows(csv.reader(io.StringIO(text)))
    return saved.getvalue()


HEADER, BODY = SYNTH.split("\n", 1)
SPREADSHEETS = {
    "semicolons": resaved(SYNTH, delimiter=";"),
    "tabs, all quoted": resaved(SYNTH, delimiter="\t", quoting=csv.QUOTE_ALL),
    "a title and empty rows": f'sep=,\n"My names,,,\n\n{HEADER}\n,,,,\n\n{BODY},,,\n',
    "another case": f"{HEADER.replace('_', ' ').title()}\n{BODY}",
    "a header on each page": SYNTH.replace("Moth,Amp,Level", f"{HEADER}\nMoth,Amp,Level"),
    "formatted numbers": SYNTH.replace("16383", '"16,383.00"').replace(",127", ", 127.0"),
    "exponents": SYNTH.replace(",43,", ",4.3E+01,"),
    "short rows": re.sub(",+\n", "\n", SYNTH),
}


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("way", SPREADSHEETS)
def test_a_spreadsheet_may_save_it_its_own_way(way, encoding):
    assert instrument(SPREADSHEETS[way], encoding).controls == instrument().controls


def test_two_columns_are_enough():
    assert sent(instrument("CC MSB;Parameter name\n19;Cutoff"), "cut", "127") == [(19, 127)]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "1:1: this is no instrument file"),
        ("parameter_name,cc\nCutoff,74", "1:1: no row has both a name and a number"),
        ("parameter_name,cc_msb\n\nEnv 128,128", "3:9: cc_msb is 128; write 0 to 127"),
        ("parameter_name,cc_msb\nCutoff,7.5", "2:8: cc_msb is 7.5"),
        ("parameter_name,cc_msb,cc_min_value,cc_max_value\nA,1,9,8", "2:7: .* write 9 to"),
        ('parameter_name,cc_msb\nA,1\n"B,2\nC,3\n', "3:1: a quote in this row is never closed"),
    ],
)
def test_a_broken_file_names_the_place(text, message):
    with pytest.raises(ScoreError, match=f"^moth.csv:{message}"):
        instrument(text)


@example(209, 3, "")
@given(st.integers(0, len(SYNTH)), st.integers(0, 3), st.text(',;"\n\t019-:_é', max_size=4))
def test_any_edit_gives_valid_midi_or_an_error(place, cut, typed):
    try:
        synth = instrument(SYNTH[:place] + typed + SYNTH[place + cut :])
    except ScoreError:
        return
    for control in synth.controls:
        assert synth.control(at(control.name)) == control
        assert all(data[1:].isascii() for data in control.messages(1, control.high))


def test_the_manual_lists_every_standard_name():
    page = (Path(__file__).parents[2] / "docs/instruments.md").read_text(encoding="utf-8")
    assert all(f"`{name}` {number}" in page for name, number in STANDARD_CONTROLLERS.items())
