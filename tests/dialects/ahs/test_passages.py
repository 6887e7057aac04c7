"""Repeats, named blocks and includes."""

import mido
import pytest

from livescore.dialects import dialect_named
from livescore.dialects.context import Block, Context
from livescore.dialects.reading import read_score
from livescore.files import read_source
from livescore.score.errors import ScoreError, UnfinishedError
from livescore.score.source import Source
from tests.support.scores import error_in, onsets, pitches, read, sounds


def block(dialect, text):
    return {
        "riff": Block("riff", dialect, Source("def", text).span, dialect_named(dialect).initial)
    }


def read_files(folder, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).write_text(text)
    return read_score(read_source(folder / next(iter(files))), Context())


@pytest.mark.parametrize(
    ("text", "written_out"),
    [
        ("(g (a)*2)*2", "g a a g a a"),
        ("(g o-1)*2 g", "g g, g,,"),
        ("(o1 g)*0 a", "a"),
        ("(o1 g8)=low_1 a", "a"),
        ("(g)=x o2 z8 $x", "o2 g8"),
        ("($in)=out (g)=in $out (a)=in $out", "g a"),
        ("(g)=x ((a)=x)=change $x $change $x", "g a"),
        ("(g \\)=part $part $part", "g \\ g"),
    ],
)
def test_a_block_behaves_as_its_text_would(text, written_out):
    assert sounds(read("ahs", text)) == sounds(read("ahs", written_out))


def test_a_block_from_the_prompt_stands_in_for_the_files():
    assert pitches(read("ahs", "(g)=riff o4 $riff", overrides=block("ahs", "d"))) == [50]


def test_an_open_bracket_in_a_shared_block_does_not_hold_up_the_prompt():
    assert not isinstance(error_in("ahs", "$riff", blocks=block("ahs", "(d")), UnfinishedError)


def test_another_dialects_block_brings_its_notes_to_the_cursor_and_channel():
    text = "{ ch 4 } o1 r { pass 1 2 } $riff g"
    score = read("ahs", text, blocks=block("adagio", "D4 Q\nF4"))
    assert (pitches(score), onsets(score)) == ([62, 65, 19], [1, 2, 3])
    assert [(n.channel, bool(n.condition)) for n in score.notes] == [(4, True)] * 2 + [(4, False)]


def test_another_dialect_plays_an_ahs_block_as_it_stood_where_it_was_defined():
    context = Context()
    read_score(Source("test", "r1 o3 z8 (d f)=riff o7"), context, "ahs")
    defined = context.defined["riff"]
    assert sounds(context.block_score(defined, defined.body)) == sounds(read("ahs", "o3 d8 f"))


def test_a_huge_repeat_of_another_dialects_block_is_refused():
    assert "limit" in error_in("ahs", "($riff)*1500000", blocks=block("adagio", "D4\nF4")).message


def test_an_include_is_found_beside_the_file_that_names_it(tmp_path):
    files = {"a.ahs": "`in/b.ahs` g $x", "in/b.ahs": "o4 `c.txt`", "in/c.txt": "d (f)=x"}
    assert pitches(read_files(tmp_path, files)) == [50, 55, 53]


def test_a_midi_file_can_be_included(tmp_path):
    midi = mido.MidiFile(ticks_per_beat=96)
    midi.add_track().extend(
        [mido.Message("note_on", note=40), mido.Message("note_off", note=40, time=384)]
    )
    midi.save(tmp_path / "b.mid")
    score = read_files(tmp_path, {"a.ahs": "r `b.mid` g"})
    assert (pitches(score), onsets(score)) == ([40, 67], [1, 5])


@pytest.mark.parametrize(
    ("included", "complaint"),
    [("g\n`a.ahs`", "b.ahs:2:1: .* inserts itself"), ("g /* open", "b.ahs:1:3: .* never closed")],
)
def test_a_mistake_in_an_include_is_reported_there(tmp_path, included, complaint):
    with pytest.raises(ScoreError, match=complaint):
        read_files(tmp_path, {"a.ahs": "`b.ahs` /* */", "b.ahs": included})
