"""What one dialect inserts from another."""

import mido
import pytest

from livescore.dialects import dialect_named
from livescore.dialects.context import Block, Context
from livescore.dialects.reading import read_score
from livescore.files import read_source
from livescore.score.passes import unrolled
from livescore.score.source import Source
from livescore.score.time import BEAT
from tests.support.scores import error_in, pitches, read, read_by_line

# A file's name, how it includes {} and how it plays the block h twice in a row.
HOSTS = {
    "ahs": ("a.ahs", "`{}`", "$h $h"),
    "mus": ("a.mus", r'\include "{}"', "*<h> *<h>"),
    "adagio": ("a.gio", "!INCLUDE {}", "!BLOCK h; !BLOCK h"),
    "fomus": ("a.fms", 'include "{}"', "block h\ntime + block h"),
    "csound": ("a.sco", '#include "{}"', "; livescore block=h\ns\n; livescore block=h"),
}
COINS = "({ chance 50 } (c16)*16)*1"


def blocks(**texts):
    initial = dialect_named("ahs").initial
    return {n: Block(n, "ahs", Source(n, text).span, initial) for n, text in texts.items()}


def by_bar(score, bars):
    played = [[] for _ in range(bars)]
    for note in unrolled(score, bars).notes:
        bar, time = divmod(note.start, 4 * BEAT)
        played[bar].append((time, note.pitch))
    return [tuple(bar) for bar in played]


@pytest.mark.parametrize("host", HOSTS)
def test_each_insertion_throws_its_own_dice_on_each_pass(host):
    score = read(host, HOSTS[host][2], blocks=blocks(h=COINS))
    assert len(score.notes) == 32
    assert len(set(by_bar(score, 8))) == 8


@pytest.mark.parametrize("host", HOSTS)
def test_an_included_file_keeps_its_passes(host, tmp_path):
    name, include, _ = HOSTS[host]
    (tmp_path / "fill.ahs").write_text("c2 { pass 2 2 } d2", encoding="utf-8")
    (tmp_path / name).write_text(include.format("fill.ahs"), encoding="utf-8")
    score = read_score(read_source(tmp_path / name), Context())
    assert pitches(unrolled(score, 4)) == [60, 60, 62] * 2


@pytest.mark.parametrize("file", ["song.kar", "song.txt", "song.gio", "song"])
@pytest.mark.parametrize("host", HOSTS)
def test_a_midi_file_is_included_under_any_name(host, file, tmp_path):
    name, include, _ = HOSTS[host]
    midi = mido.MidiFile(ticks_per_beat=96)
    midi.add_track().extend(
        [mido.Message("note_on", note=40), mido.Message("note_off", note=40, time=96)]
    )
    midi.save(tmp_path / file)
    (tmp_path / name).write_text(include.format(file), encoding="utf-8")
    assert pitches(read_score(read_source(tmp_path / name), Context())) == [40]


@pytest.mark.parametrize("period", [2, 3, 4, 6, 8])
def test_a_cycling_track_counts_its_passes_as_it_would_alone(period):
    text = f"c1 \\ {{ loop }} {{ pass 2 {period} }} g4"
    inserted = read("mus", "*<h>", blocks=blocks(h=text))
    assert by_bar(inserted, 12) == by_bar(read("ahs", text), 12)


def test_a_condition_around_another_dialect_joins_those_inside_it():
    shared = blocks(h="{ pass 1 2 } c1")
    shared["m"] = Block("m", "mus", Source("m", "*<h>").span, dialect_named("mus").initial)
    played = by_bar(read("ahs", "{ pass 1 3 } $m", blocks=shared), 12)
    assert [bar for bar, notes in enumerate(played) if notes] == [0, 6]


def test_the_dice_are_the_same_line_by_line(tmp_path):
    (tmp_path / "h.ahs").write_text(COINS, encoding="utf-8")
    text = f'\\include "{(tmp_path / "h.ahs").as_posix()}"\n' * 2
    by_line = [note.condition for score in read_by_line("mus", text) for note in score.notes]
    assert by_line == [note.condition for note in read("mus", text).notes]


def test_looping_tracks_too_long_to_write_out_are_refused_at_the_insertion():
    error = error_in("mus", "c *<h>", blocks=blocks(h="r1*900000 \\ { loop } c64"))
    assert (error.span.text, "2,000,000 events" in error.message) == ("*<h>", True)
