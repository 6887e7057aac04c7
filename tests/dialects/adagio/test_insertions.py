from fractions import Fraction

import mido
import pytest

from livescore.dialects import dialect_named
from livescore.dialects.context import Block, Context
from livescore.dialects.reading import read_score
from livescore.files import read_source
from livescore.score.errors import ScoreError
from livescore.score.source import Source
from tests.support.scores import error_in, onsets, pitches, read, sounds


@pytest.fixture
def play(tmp_path):
    def play(text, others=()):
        for name, content in {"main.gio": text, **dict(others)}.items():
            (tmp_path / name).write_text(content)
        return read_score(read_source(tmp_path / "main.gio"), Context())

    return play


def blocks_of(texts, dialect="adagio"):
    initial = dialect_named(dialect).initial
    return {
        name: Block(name, dialect, Source(name, text).span, initial) for name, text in texts.items()
    }


def test_an_adagio_file_is_read_as_if_it_stood_there(play):
    score = play('A5 H; !INCLUDE "a riff.gio"; D', {"a riff.gio": "B; C I\n!END\nE"})
    assert pitches(score) == [81, 83, 84, 86]
    assert onsets(score) == [0, 2, 4, Fraction(9, 2)]


def test_an_include_takes_a_time_a_voice_and_a_next_time(play):
    score = play("!INCLUDE a.gio TH V2 NQ; G", {"a.gio": "D; E; F"})
    assert onsets(score) == [2, 3, 3, 4]
    assert {note.channel for note in score.notes} == {2}


def test_a_midi_file_plays_at_the_tempo_and_on_the_voice_in_force(play, tmp_path):
    file = mido.MidiFile(ticks_per_beat=4)
    file.add_track().extend(
        [
            mido.Message("program_change", program=5),
            mido.Message("note_on", note=50, velocity=9),
            mido.Message("note_off", note=50, time=8),
        ]
    )
    file.save(tmp_path / "a.mid")
    score = play("!TEMPO 77; R V3; !INCLUDE a.mid; E")
    assert sounds(score) == [(1, 2, 50, 9, 3), (3, 1, 64, 127, 3)]
    assert [message.data.hex() for message in score.messages] == ["c205"]


def test_a_block_keeps_its_own_attributes_and_leaves_ours():
    score = read("adagio", "A5 H Lp; !BLOCK b; B", blocks=blocks_of({"b": "D I; R"}))
    assert sounds(score) == [(0, 2, 81, 34, 1), (2, Fraction(1, 2), 62, 127, 1), (3, 2, 83, 34, 1)]


def test_a_block_of_another_dialect_brings_its_notes():
    blocks = blocks_of({"b": "c4 e4"}, "ahs")
    score = read("adagio", "!BLOCK b; !BLOCK b", blocks=blocks)
    assert onsets(score) == [0, 1, 2, 3]


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("!INCLUDE main.gio", "inserts itself"),
        ("!INCLUDE gone.gio", "does not exist"),
        ("!INCLUDE .", "folder"),
        ('!INCLUDE "open', "two quotes"),
        ("!BLOCK gone", "no block named gone"),
    ],
)
def test_a_bad_insertion_is_refused(play, text, reason):
    with pytest.raises(ScoreError, match=reason):
        play(text)


@pytest.mark.parametrize("leaf", ["", "R", "C; " * 50, "!RAMP X0 X9 ^ W"])
def test_a_doubling_chain_of_includes_is_refused_before_it_is_built(play, leaf):
    files = {f"{n}.gio": f"!INCLUDE {n + 1}.gio\n" * 2 for n in range(40)} | {"40.gio": leaf}
    with pytest.raises(ScoreError, match="fewer times"):
        play("!INCLUDE 0.gio", files)


@pytest.mark.parametrize("leaf", ["C", "!RAMP X0 X9 ^ W", "!CALL trill(C,W,1,^,9)"])
@pytest.mark.parametrize("depth", [21, 40])
def test_a_doubling_chain_of_blocks_is_refused_before_it_is_built(leaf, depth):
    texts = {f"b{n}": f"!BLOCK b{n + 1}\n" * 2 for n in range(depth)} | {f"b{depth}": leaf}
    assert "fewer times" in error_in("adagio", "!BLOCK b0", blocks=blocks_of(texts)).message


def test_blocks_nest_deeply_but_not_without_end():
    def chain(depth):
        return blocks_of({f"b{n}": f"!BLOCK b{n + 1}" for n in range(depth)} | {f"b{depth}": "D"})

    assert pitches(read("adagio", "!BLOCK b0", blocks=chain(95))) == [62]
    assert "nested" in error_in("adagio", "!BLOCK b0", blocks=chain(200)).message


def test_a_repeated_block_with_a_huge_ramp_is_refused_before_it_is_built():
    blocks = blocks_of({"sweep": "!RAMP X0 X127 U1 U1500000"})
    assert "2,000,000" in error_in("adagio", "!BLOCK sweep\n" * 3, blocks=blocks).message
