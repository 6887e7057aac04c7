import io
import subprocess
import sys
from fractions import Fraction

import mido
import pytest
from hypothesis import given
from hypothesis import strategies as st

from livescore.dialects.context import OvertakenError
from livescore.score.events import Key
from livescore.score.meter import Meter
from livescore.score.time import BEAT
from tests.support.midi_bytes import ONE_NOTE, chunk, header, midi_file, read_midi, track_name
from tests.support.scores import beats, sounds


def names(score):
    return [track.name for track in score.tracks]


@pytest.mark.parametrize(
    ("events", "notes"),
    [
        pytest.param(ONE_NOTE, [(0, 1, 60, 100, 1)], id="on and off"),
        pytest.param("30 993c01 30 3c00", [(0.5, 0.5, 60, 1, 10)], id="running status, velocity 0"),
        pytest.param(
            "00 903c64 60 3c50 60 3c00 60 3c00",
            [(0, 2, 60, 100, 1), (1, 2, 60, 80, 1)],
            id="of overlapping notes the first ends first",
        ),
        pytest.param(
            "00 903c64 60 3c50 00 3c00 60 3c00",
            [(0, 1, 60, 100, 1), (1, 1, 60, 80, 1)],
            id="a note struck again before its off",
        ),
        pytest.param("00 803c00 " + ONE_NOTE, [(0, 1, 60, 100, 1)], id="a stray off"),
        pytest.param("00 903c64 00 3c00", [(0, Fraction(1, 96), 60, 100, 1)], id="no length"),
        pytest.param("00 903c64 8140 ff0100", [(0, 2, 60, 100, 1)], id="never closed"),
    ],
)
def test_notes_are_paired_with_their_ends(events, notes):
    assert sounds(read_midi(midi_file(events))) == notes


def test_other_messages_reach_the_synth_as_they_were_saved():
    wire = ["b24a64", "c205", "e20050", "d240", "a23c20"]
    score = read_midi(midi_file(" ".join(f"60 {data}" for data in wire)))
    assert [(beats(m.start), m.data.hex()) for m in score.messages] == list(enumerate(wire, 1))


def test_tempo_meter_and_key_are_kept():
    conductor = "00 ff5103 06e238  00 ff5804 06031808  00 ff5902 fd01  60 ff5103 0f4240"
    score = read_midi(midi_file(conductor, "00 ff5902 0200" + ONE_NOTE))
    assert [(beats(tempo.start), tempo.bpm) for tempo in score.tempos] == [(0, 133), (1, 60)]
    assert score.meters == (Meter(0, 6, 8),)
    assert score.keys == (Key(0, -3, True), Key(0, 2, False, track=0))


@pytest.mark.parametrize("sharps", range(-7, 8))
@pytest.mark.parametrize("is_minor", [False, True])
def test_every_key_is_read(sharps, is_minor):
    score = read_midi(midi_file(f"00 ff5902 {sharps % 256:02x} {is_minor:02x}"))
    assert score.keys == (Key(0, sharps, is_minor),)


def test_a_file_with_no_tempo_leaves_the_clock_alone():
    score = read_midi(midi_file(ONE_NOTE))
    assert (score.stated_bpm, score.default_bpm) == (None, 120)


def test_trailing_silence_counts_in_the_length():
    assert read_midi(header() + chunk(ONE_NOTE + "8220 ff2f00")).end == 4 * BEAT


def test_tracks_have_names_that_can_be_typed():
    score = read_midi(
        midi_file(
            track_name("Été à Paris".encode()),
            track_name(b"Lead Synth (1)\0junk") + ONE_NOTE,
            track_name(b"Fl\xfbte") + ONE_NOTE,
            track_name(b"Unused"),
            track_name(b"Fl\xfbte") + ONE_NOTE,
            ONE_NOTE,
        )
    )
    assert score.title == "Été à Paris"
    assert names(score) == ["lead-synth-1", "flûte", "flûte-5", "t6"]
    assert [note.track for note in score.notes] == [0, 1, 2, 3]


def test_a_title_cannot_act_on_the_terminal():
    assert "\x1b" not in read_midi(midi_file(track_name(b"a\x1b[2J"), ONE_NOTE)).title


def test_format_0_is_split_by_channel():
    events = track_name(b"Demo") + "00 f00201f7 00 992464 00 b90764 30 892400" + ONE_NOTE
    score = read_midi(midi_file(events, file_format=0))
    assert (score.title, names(score)) == ("Demo", ["ch1", "ch10"])
    assert [event.track for event in score.notes + score.messages] == [1, 0, 0, 1]


@pytest.mark.parametrize(
    ("division", "seconds"), [(0xE728, 1), (0xE801, 1000 / 24), (0xE364, 1.001 / 3)]
)
@pytest.mark.parametrize("tempo", ["", "00 ff5103 0f4240"])
def test_smpte_time_is_real_time_whatever_the_tempo(division, seconds, tempo):
    events = f"{tempo} 8768 903c64 00 ff5103 03d090 8768 803c00"
    score = read_midi(midi_file(events, division=division))
    [note] = score.notes
    assert score.tempo_map.seconds(note.start) == pytest.approx(seconds)
    assert score.tempo_map.seconds(note.start + note.duration) == pytest.approx(2 * seconds)


@given(
    st.lists(st.tuples(st.integers(0, 999), st.integers(1, 999), st.integers(0, 127)), max_size=20),
    st.sampled_from([24, 480, 1024]),
)
def test_what_mido_saves_is_what_is_read(notes, division):
    file, wanted, pulse = mido.MidiFile(ticks_per_beat=division), [], 0
    track = file.add_track()
    for gap, length, pitch in notes:
        track.append(mido.Message("note_on", note=pitch, time=gap))
        track.append(mido.Message("note_off", note=pitch, time=length))
        wanted.append((Fraction(pulse + gap, division), Fraction(length, division), pitch, 64, 1))
        pulse += gap + length
    file.save(file=(saved := io.BytesIO()))
    assert sounds(read_midi(saved.getvalue())) == wanted


def test_a_newer_save_overtakes_a_long_read():
    with pytest.raises(OvertakenError):
        read_midi(midi_file(ONE_NOTE * 3000), is_overtaken=lambda: True)


def test_mido_is_not_imported_until_a_file_is_read():
    code = "import sys, livescore.dialects.midi; sys.exit('mido' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
