import mido
import pytest

from livescore.dialects.context import Block, Context
from livescore.dialects.csound import DIALECT
from livescore.dialects.csound.sort import sorted_text
from livescore.dialects.reading import read_score
from livescore.files import read_source
from livescore.score.source import Source
from tests.support.csound import orchestra_readable, warnings
from tests.support.scores import beats, error_in, onsets, pitches, read, sounds


def timings(score):
    return [sound[:2] for sound in sounds(score)]


@pytest.mark.parametrize(
    ("text", "notes", "end"),
    [
        ("i1 0 2\ns\ni1 1 1", [(0, 2), (3, 1)], 4),
        ("i1 0 1\nf0 3\ns\ni1 0 1\ne 2", [(0, 1), (3, 1)], 5),
        ("i1 0 4\ns 2\ni1 0 1", [(0, 4), (4, 1)], 5),
        ("i1 0 1\nf1 9 8", [(0, 1)], 1),
        ("i1 0 -1\ni-1 3 0", [(0, 3)], 3),
        ("i1 0 -1\nd1 3 0", [(0, 3)], 3),
        ('i"a" 0 -1\ni"-a" 3 0\nf0 5', [(0, 3)], 5),
        ("i1 0 -9\ni1 2 1", [(0, 2), (2, 1)], 3),
        ("i1.1 0 -1\ni1.2 1 -1\ni-1.1 2 0\nf0 4", [(0, 2), (1, 3)], 4),
        ("i1 0 -1\ni2 0 2\ns\ni-1 1 0", [(0, 2), (0, 3)], 3),
        ("i1 0 -1\ni1 0 -1\nf0 2", [(0, 2)], 2),
        ("i1 0 -2", [(0, 2)], 2),
        ("i1 0 -1000\ni2 0 4", [(0, 4), (0, 4)], 4),
        ("i1 0 z\ni2 0 4\nf0 z", [(0, 4), (0, 4)], 4),
        ("i1 0 [60*60*24*7]", [(0, 1)], 1),
        ("i1 0 2\ni1 2 1\ni1 3 2\ni1 6 1\na 0 1 3", [(0, 1), (1, 1), (3, 1)], 4),
        ("q 1 1 0\nq 1 3 1\ni1 0 2\ni1 1 1\ni2 2 1\ni1 3 1", [(0, 2), (2, 1), (3, 1)], 4),
        ("q 1 0 0\ni1 0 1\ns\ni1 0 1\ni2 1 1", [(2, 1)], 3),
    ],
)
def test_notes_sound_and_sections_last_as_in_csound(text, notes, end):
    score = read("csound", text)
    assert (timings(score), beats(score.end)) == (notes, end)


@pytest.mark.parametrize(
    ("text", "seconds"),
    [
        ("i1 3 1", [3]),
        ("i1 2 1\ni1 4 1\ni1 6 1\nt 0 60 4 120", [1.75, 3, 4]),
        ("t 0 60 2 60 2 240\ni1 4 1", [2.5]),
        ("t 0 120\ni1 0 2\ns\ni1 1 1\ns\nt 0 30\ni1 1 1", [0, 2, 5]),
        ("t 0 60 8 120\ni1 0 4\ns\ni1 0 1\ni1 1 1", [0, 3.5, 4.5]),
        ("t 0 60 8 120\ni1 0 1\na 0 1 3\ni1 8 1", [0, 0.96875 + 2.5]),
        ("t 0 60 1e12 120\ni1 1 1", [1]),
    ],
)
def test_tempo_belongs_to_its_section_and_glides_in_seconds_a_beat(text, seconds):
    score = read("csound", text)
    assert [score.tempo_map.seconds(note.start) for note in score.notes] == pytest.approx(seconds)


def test_playing_and_sorting_agree_on_seconds():
    text = "t 0 47 3.3 200 3.3 90 11 61\ni1 0 .7\n" + "i1 +\n" * 12
    printed = [float(line.split()[3]) for line in orchestra_readable(text).splitlines()[1:-1]]
    score = read("csound", text)
    assert [score.tempo_map.seconds(note.start) for note in score.notes] == pytest.approx(printed)


def test_only_a_written_tempo_is_stated():
    assert read("csound", "i1 0 1").tempos == ()
    assert read("csound", "t 0 96.5\ni1 0 1").stated_bpm == 96.5


@pytest.mark.parametrize(
    ("note", "words"),
    [
        ("i1 1 1 1 20.00", "(20.00 as p5:pch) is none of MIDI's"),
        ('i1 1 1 1 "high"', "none of MIDI's"),
        ("i1 1 -1 1 !", "is missing"),
        ("i1 1 0", "its length is 0"),
        ("i1 -1 1", "its start"),
        ("i1 z 1", "its start"),
    ],
)
def test_a_note_that_midi_cannot_play_is_skipped_with_one_warning(note, words):
    score = read("csound", f"; livescore i1 pitch=p5:pch\ni1 0 1 1 8.00\n{note}\n{note}")
    (warning,) = warnings(score)
    assert words in warning
    assert pitches(score) == [60]


def test_a_track_is_an_instrument_that_plays():
    score = read("csound", 'i3.1 0 1\ni"low brass" 1 1\ni3.2 2 1\ni9 0 0')
    assert [track.name for track in score.tracks] == ["i3", "low_brass"]
    assert [note.track for note in score.notes] == [0, 1, 0]


BASS = {"bass": Block("bass", "csound", Source("b", "i1 0 1 36\ni1 + 1 43").span, DIALECT.initial)}


def test_a_comment_inserts_a_shared_block_on_a_track_of_its_own():
    score = read("csound", "b 2\n; livescore block=bass at=4 channel=3\ni1 0 1", blocks=BASS)
    assert [(beats(n.start), n.pitch, n.channel) for n in score.notes[1:]] == [
        (6, 36, 3),
        (7, 43, 3),
    ]
    assert score.tracks[score.notes[1].track].name == "bass"
    assert beats(score.end) == 8


def test_a_missing_block_is_named():
    assert "did you mean bass?" in error_in("csound", "; livescore block=bas", blocks=BASS).message


def test_sort_says_that_it_leaves_a_block_out():
    text, (remark,) = sorted_text(Source("test", "; livescore block=bass"), Context())
    assert text == "e\n"
    assert "bass is left out" in remark.message


def test_a_midi_file_comes_in_at_the_offset(tmp_path):
    track = [mido.Message("note_on", note=50), mido.Message("note_off", note=50, time=480)]
    mido.MidiFile(tracks=[mido.MidiTrack(track)]).save(tmp_path / "hit.mid")
    (tmp_path / "song.sco").write_text('b 3\n#include "hit.mid"\nB 2\n#include "hit.mid"')
    score = read_score(read_source(tmp_path / "song.sco"), Context())
    assert (onsets(score), pitches(score), beats(score.end)) == ([3, 5], [50, 50], 6)
