"""Named groups and includes."""

import pytest

from livescore.dialects.context import Block, Context, Mode
from livescore.dialects.mus import DIALECT
from livescore.dialects.reading import read_score
from livescore.files import read_source
from livescore.score.errors import ScoreError, UnfinishedError
from livescore.score.source import Source
from tests.support.midi_bytes import ONE_NOTE, midi_file
from tests.support.scores import error_in, pitches, read, read_by_line, sounds


def defined_by(text, mode=Mode.FILE, blocks=None):
    context = Context(mode, blocks=blocks)
    DIALECT.step(DIALECT.initial, Source("test", text).span, context)
    return (blocks or {}) | context.defined


def read_file(folder, **files):
    for name, text in files.items():
        (folder / f"{name}.mus").write_text(text)
    return read_score(read_source(folder / "main.mus"), Context())


@pytest.mark.parametrize(
    ("text", "wanted"),
    [
        ("a2\n&<x>{ a a' }\na5\n*<x> a", [45, 81, 45, 57, 81]),
        ("&<x>{ a }\n*<x>\n&<x>{ b }\n*<x>", [69, 71]),
        ("&<x>{ a }\n&<y>{ *<x> }\n&<x>{ b }\n*<y> *<x>", [69, 71]),
        ("&<x>{ a }\n&<x>{ *<x> b }\n&<x>{ *<x> c }\n*<x>", [69, 71, 60]),
        ("&<y>{ &<x>{ a } *<x> }\n&<x>{ b }\n*<y> *<x>", [69, 71]),
    ],
)
def test_in_a_file_a_group_is_fixed_where_it_is_written(text, wanted):
    assert pitches(read("mus", text)) == wanted
    assert [pitch for line in read_by_line("mus", text) for pitch in pitches(line)] == wanted


def test_a_group_takes_the_voice_where_it_is_inserted():
    score = read("mus", r"\voice 9 &<x>{ a \voice 5 a } &<y>{ *<x> a } a \voice 2 *<y> a")
    assert [note.channel for note in score.notes] == [9, 2, 5, 2, 2]


@pytest.mark.parametrize("first_mode", [Mode.FILE, Mode.ENTRY])
def test_a_loop_follows_a_typed_redefinition_however_indirectly(first_mode):
    blocks = defined_by("&<x>{ a } &<y>{ *<x> c }", first_mode)
    context = Context(Mode.LOOP, blocks=defined_by("&<x>{ b2 }", Mode.ENTRY, blocks))
    _, score = DIALECT.step(DIALECT.initial, Source("test", "*<y>").span, context)
    assert (pitches(score), context.used) == ([47, 60], {"x", "y"})


def test_a_redefinition_counts_within_one_typed_entry():
    text = "&<x>{ a } &<y>{ *<x> } *<y> &<x>{ b } *<y>"
    assert pitches(read("mus", text, mode=Mode.ENTRY)) == [69, 71]


def test_a_typed_group_stands_in_for_the_file_s_without_moving_other_notes():
    overrides = defined_by("&<x>{ b2 }", Mode.ENTRY)
    assert pitches(read("mus", "&<x>{ a5 } *<x> c", overrides=overrides)) == [47, 72]


@pytest.mark.parametrize("text", ["&<x>{ *<x> }", "&<x>{ *<y> }"])
def test_a_typed_group_cannot_insert_itself(text):
    blocks = defined_by("&<x>{ a } &<y>{ *<x> }", Mode.ENTRY)
    assert "inserts itself" in error_in("mus", text, mode=Mode.ENTRY, blocks=blocks).message


def test_another_dialect_gets_a_group_s_notes():
    block = defined_by(r"\voice 4 a2:8 &<x>{ b r }")["x"]
    score = Context().block_score(block, block.body)
    assert sounds(score) == [(0, 0.5, 47, 100, 1)]


def test_another_dialect_s_block_plays_on_the_current_voice():
    block = Block("x", "midi", Source("x", "", data=midi_file(ONE_NOTE)).span, None)
    score = read("mus", r"\voice 3 |: *<x> :| a", blocks={"x": block})
    assert sounds(score) == [(0, 1, 60, 100, 3), (1, 1, 60, 100, 3), (2, 1, 69, 100, 3)]


def test_blocks_cross_between_ahs_and_mus():
    context = Context()
    read_score(Source("test", "(o4 c8 d)=x"), context, "ahs")
    blocks = defined_by("&<y>{ *<x> g2 }", blocks=context.defined)
    assert pitches(read("ahs", "$y", blocks=blocks)) == [*pitches(read("ahs", "o4 c8 d")), 43]


def test_an_included_file_is_read_as_if_written_here(tmp_path):
    main = r'a2 \include "part.mus" \include "part.mus" *<x> \include "up.mus" \include "up.mus"'
    score = read_file(tmp_path, main=main, part="a' &<x>{ b }", up="c'")
    assert pitches(score) == [45, 57, 69, 71, 72, 84]
    assert score.notes[1].span.source.path == tmp_path / "part.mus"


def test_a_midi_file_can_be_included(tmp_path):
    (tmp_path / "hit.mid").write_bytes(midi_file(ONE_NOTE))
    score = read_file(tmp_path, main=r'r \voice 2 \include "hit.mid" a')
    assert sounds(score) == [(1, 1, 60, 100, 2), (2, 1, 69, 100, 2)]


@pytest.mark.parametrize(
    ("part", "message"),
    [
        (r'\include "main.mus"', "inserts itself"),
        (r'\include "lost.mus"', "does not exist"),
        ("a >>", "cannot stand here"),
        ("|: a", "never closed"),
    ],
)
def test_a_fault_in_an_included_file_is_reported_there(tmp_path, part, message):
    with pytest.raises(ScoreError, match=rf"part\.mus:1:.*{message}"):
        read_file(tmp_path, main=r'<< \include "part.mus" >>', part=part)


def test_the_prompt_does_not_wait_for_an_included_file_to_be_finished(tmp_path):
    (tmp_path / "open.mus").write_text("<< a")
    source = Source("typed", r'\include "open.mus"', tmp_path / "typed")
    with pytest.raises(ScoreError) as caught:
        DIALECT.step(DIALECT.initial, source.span, Context(Mode.ENTRY))
    assert not isinstance(caught.value, UnfinishedError)


def test_a_doubling_chain_of_includes_is_refused_unbuilt(tmp_path):
    files = {f"f{n}": rf'\include "f{n + 1}.mus" ' * 2 for n in range(40)}
    with pytest.raises(ScoreError, match="expands past"):
        read_file(tmp_path, main=r'\include "f0.mus"', f40="a", **files)


def test_a_long_chain_of_includes_is_refused(tmp_path):
    files = {f"f{n}": rf'\include "f{n + 1}.mus"' for n in range(120)}
    with pytest.raises(ScoreError, match="nested more than"):
        read_file(tmp_path, main=r'\include "f0.mus"', **files)
