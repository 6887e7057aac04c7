"""Blocks and files in both directions, and export to mini."""

from pathlib import Path

import pytest
from hypothesis import given, settings

from livescore.dialects import dialect_named
from livescore.dialects.context import Context, Mode
from livescore.dialects.reading import read_score
from livescore.dialects.writing import Style
from livescore.export import export
from livescore.files import read_source
from livescore.score.passes import unrolled
from livescore.score.source import Source
from livescore.score.time import BEAT
from tests.export.pieces import SCORE_DIALECTS, assert_same_notes, heard, scores, through
from tests.support.patterns import each, notes, played, wire
from tests.support.scores import read

EXAMPLES = sorted((Path(__file__).parents[3] / "examples").iterdir())


@pytest.fixture
def save(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return lambda name, text: (tmp_path / name).write_text(text)


def blocks_of(name, text):
    context, dialect = Context(Mode.ENTRY), dialect_named(name)
    dialect.step(dialect.initial, Source("test", text).span, context)
    return context.defined


def test_a_block_stands_where_it_is_used():
    assert notes("a = 1 <2 3>\n$a ~ | add $a", 2) == "0:2 1/4:3 1:2 5/4:4"
    assert notes("hits = x ~ x\nt = 1/8\n1 | struct $hits | late $t") == "1/8:1 19/24:1"


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.ahs", "c4 e g"),
        ("a.mus", "c4:4 e g"),
        ("a.gio", "C4 Q; E; G"),
        ("a.fms", "time 0 dur 1 pitch 60; time + pitch 64; time + pitch 67;"),
        ("a.sco", "i1 0 1 0.5 8.00\ni1 + . . 8.04\ni1 + . . 8.07"),
    ],
)
def test_a_file_cycles_at_its_written_length_in_beats(save, name, text):
    save(name, text)
    assert notes(f'file "{name}"') == "0:60 1/4:64 1/2:67 3/4:60"
    assert notes(f'meter 2/4\nfile "{name}" | rev', 2) == "0:64 1/4:60 1/2:60 3/4:67"


def test_a_midi_file_is_rounded_up_to_a_beat(save):
    export(read("ahs", "M5/8 s1 c4 e4."), Path("a.mid"))
    assert notes('file "a.mid"') == "0:60 1/4:64 3/4:60"


def test_a_file_brings_its_velocities_channels_and_controls_and_its_steps_are_as_written(save):
    save("a.ahs", "T60 { ch 3 cc 7 90 } v0.5 s0.5 c1")
    found = played('file "a.ahs" | ply 2').notes
    assert [(n.start, n.duration, n.velocity, n.channel) for n in found] == [
        (0, BEAT, 64, 3),
        (2 * BEAT, BEAT, 64, 3),
    ]
    assert wire('file "a.ahs"') == "0:b2,7,90"


def test_the_tracks_of_a_mini_file_keep_their_controls_and_ports_to_themselves(save):
    save("a.mini", "a: c | program 1\nb: e | program 2 | ch 2 | port far\nd: bd | cc 7 9")
    assert wire('file "a.mini"') == "0:c0,1 0:c1,2 0:b9,7,9"
    assert read("mini", 'file "a.mini"').tracks[0].port is None


def test_pitch_passes_by_what_a_block_or_file_has_on_channel_10(save):
    save("a.ahs", "{ ch 10 } o3 c1 \\ c1")
    save("b.ahs", "{ with ch 10 } o3 c1 \\ c1")
    save("a.mini", "36 | ch 10\n60")
    for source in ('file "a.ahs"', 'file "b.ahs"', 'file "a.mini"', "a = 36 | ch 10\n$a, 60"):
        assert each("pitch", f"{source} | add 2") == [36, 62]


def test_a_block_of_another_dialect_is_a_pattern():
    blocks = blocks_of("ahs", "(c2 e)=riff")
    assert notes("$riff*2 ~ | rev", blocks=blocks) == "1/2:64 5/8:60 3/4:64 7/8:60"


@pytest.mark.parametrize(("setting", "keys"), [("", [1, 72]), ("bars 3\n", [1, 2, 1, 72])])
def test_elsewhere_a_block_brings_its_first_bar_or_as_many_as_bars_says(setting, keys):
    blocks = blocks_of("mini", f"{setting}riff = <1 2>")
    assert each("pitch", "$riff c'1", None, dialect="ahs", blocks=blocks) == keys
    assert each("pitch", "*<riff> c5:1", None, dialect="mus", blocks=blocks) == keys


@settings(max_examples=25, derandomize=True, deadline=None)
@given(scores())
def test_any_score_is_exported_to_mini_with_the_same_notes(score):
    def kept(score):
        return sorted((note.pitch, note.velocity, note.channel) for note in score.notes)

    for style in (Style(), Style(minify=True)):
        back = through(score, "mini", style)
        assert kept(back) == kept(score)
        assert_same_notes(heard(back), heard(score))


@pytest.mark.parametrize("path", EXAMPLES, ids=lambda path: path.name)
def test_an_example_is_exported_to_mini_with_its_controls(path):
    score = unrolled(read_score(read_source(path), Context()), 2)
    back = through(score, "mini")
    assert_same_notes(heard(back), heard(score))
    # A program that is only repeated is written once.
    assert {m.data for m in back.messages} == {m.data for m in score.messages}


@pytest.mark.parametrize("dialect", [*SCORE_DIALECTS, "midi"])
def test_patterns_are_exported_to_every_dialect(dialect):
    score = played("bd(3,8), hh*8?\nc4'm7 | arp updown | every 2 (fast 3) | ch 2", 3)
    assert_same_notes(heard(through(score, dialect)), heard(score))
