"""Sloppy files play; damaged ones are refused with a reason."""

import mido
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from livescore.dialects.midi.chunks import is_cut_short
from livescore.score.errors import ScoreError
from livescore.score.source import Source
from tests.support.midi_bytes import END, ONE_NOTE, chunk, header, midi_file, read_midi, track_name
from tests.support.scores import onsets, sounds

PLAIN = midi_file(ONE_NOTE)
TRACK = chunk(ONE_NOTE + END)
BUSY = midi_file(
    track_name(b"Piece") + "00 ff5103 07a120 00 ff5804 03021808 00 ff5902 0100",
    track_name(b"Bass") + "00 f0037e09f7 00 c021 00 b00764 00 e00040 00 f701fa" + ONE_NOTE * 2,
)


@pytest.mark.parametrize(
    "data",
    [
        pytest.param(b"RIFF\x2e\0\0\0RMIDdata\x22\0\0\0" + PLAIN + b"LIST\0\0\0\0", id="RIFF"),
        pytest.param(bytes(128) + PLAIN, id="MacBinary"),
        pytest.param(PLAIN + b"\x1a" * 100, id="padding at the end"),
        pytest.param(header() + b"\0\0\0" + TRACK, id="padding before a track"),
        pytest.param(header() + chunk(TRACK.hex(), b"XFIH") + TRACK, id="an unknown chunk"),
        pytest.param(b"MThd\0\0\0\x08" + PLAIN[8:14] + b"\0\0" + TRACK, id="a longer header"),
        pytest.param(header(tracks=0) + TRACK, id="too low a count of tracks"),
        pytest.param(header() + b"MTrk\0\0\1\0" + TRACK[8:], id="too long a length"),
        pytest.param(header() + b"MTrk\0\0\0\0" + TRACK[8:], id="a length never filled in"),
        pytest.param(header(tracks=2) + chunk("") + TRACK, id="an empty track"),
        pytest.param(header() + chunk(ONE_NOTE), id="no end of track"),
        pytest.param(header() + chunk(ONE_NOTE + END + "903c"), id="bytes after the end"),
        pytest.param(midi_file("", ONE_NOTE, file_format=0), id="format 0 with two tracks"),
        pytest.param(midi_file("00 903c64 30 ff0100 30 3c00"), id="running status past a meta"),
        pytest.param(midi_file("00 f8 00 f20000 00 f4" + ONE_NOTE), id="recorded clock"),
    ],
)
def test_a_sloppy_file_plays(data):
    assert sounds(read_midi(data)) == [(0, 1, 60, 100, 1)]


@pytest.mark.parametrize(
    ("event", "warning"),
    [
        ("ff5902 0cff", "key signature of bytes [0c ff]"),
        ("ff5900", "key signature"),
        ("ff5101 07", "tempo of bytes [07]"),
        ("ff5103 000000", "tempo of 0 microseconds"),
        ("ff5103 000001", "tempo of 1 microseconds"),
        ("ff5804 00021808", "time signature of 0/4"),
        ("ff5804 04091808", "time signature of 4/512"),
        ("f003 4390f7", "system exclusive"),
    ],
)
def test_a_senseless_event_is_left_out_with_a_warning_and_keeps_its_time(event, warning):
    score = read_midi(midi_file(f"60 {event} {ONE_NOTE}"))
    assert onsets(score) == [1]
    assert not score.keys + score.tempos + score.meters + score.messages
    assert [warning in remark.message for remark in score.remarks] == [True]


def test_an_unknown_meta_event_keeps_its_time():
    assert onsets(read_midi(midi_file("60 ff6001 00" + ONE_NOTE))) == [1]


def test_data_bytes_are_held_to_127():
    score = read_midi(midi_file("00 903cc8 60 803c00"))
    assert (score.notes[0].velocity, len(score.remarks)) == (127, 1)


@pytest.mark.parametrize(
    ("events", "wire"),
    [
        pytest.param("00 f003 7e09f7", ["f07e09f7"], id="whole"),
        pytest.param("00 f001 7e 10 f702 09f7", ["f07e09f7"], id="in packets"),
        pytest.param("00 f002 7e09 00 c001", ["f07e09f7", "c001"], id="never ended"),
        pytest.param("00 f004 f07e09f7", ["f07e09f7"], id="begun twice"),
        pytest.param("00 f705 f301 f07ef7", ["f301", "f07ef7"], id="an escape"),
    ],
)
def test_system_exclusive_goes_out_whole(events, wire):
    assert [message.data.hex() for message in read_midi(midi_file(events)).messages] == wire


@pytest.mark.parametrize(
    ("data", "reason"),
    [
        (b"", "not a MIDI file"),
        (b"c4 d e", "not a MIDI file"),
        (PLAIN[:12], "ends inside its header"),
        (midi_file(ONE_NOTE, file_format=9), "no format 9"),
        (midi_file(ONE_NOTE, division=0), "0x0000"),
        (midi_file(ONE_NOTE, division=0xE700), "0xE700"),
        (header(), "before its first track"),
        (PLAIN[:-6], "track 1 of 1 is cut short, and nothing before that plays"),
        (midi_file("00 3c64"), "byte 23 has no status"),
        (midi_file("ffffffffff 903c64"), "byte 22 has no end"),
        (midi_file("00 ff01 ffffff7f"), "track 1 ends inside an event"),
        (midi_file("ffffff7f 903c64", division=1), "goes on past"),
        (midi_file(*[ONE_NOTE] * 1025), "more than 1024 tracks"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_damaged_file_is_refused_with_the_reason(data, reason):
    with pytest.raises(ScoreError, match=f"^test.mid:1:1: .*{reason}"):
        read_midi(data)


def test_a_file_cut_anywhere_plays_its_whole_notes_and_is_known_to_be_cut():
    whole = read_midi(BUSY)
    ends = [BUSY.index(b"\x80\x3c\x00") + 3, BUSY.rindex(b"\x80\x3c\x00") + 3]
    for size in range(BUSY.index(b"\x09\xf7") + 2, len(BUSY)):
        score = read_midi(BUSY[:size])
        assert sounds(score) == sounds(whole)[: sum(end <= size for end in ends)]
        assert ["track 2 of 2 is cut short" in remark.message for remark in score.remarks] == [True]
        assert is_cut_short(Source("test.mid", "", data=BUSY[:size]))
    assert not is_cut_short(Source("test.mid", "", data=BUSY))


def test_a_file_cut_before_anything_plays_is_refused():
    for size in range(BUSY.index(b"\x09\xf7") + 2):
        with pytest.raises(ScoreError):
            read_midi(BUSY[:size])


def test_too_high_a_count_of_tracks_is_a_warning():
    score = read_midi(header(tracks=3) + TRACK)
    assert sounds(score) == [(0, 1, 60, 100, 1)]
    assert "track 2 of 3 is missing" in score.remarks[0].message


@pytest.mark.parametrize("rest", ["", "10 f702 09"])
def test_half_of_a_dump_is_never_sent(rest):
    data = header() + b"MTrk\0\0\1\0" + bytes.fromhex(f"{ONE_NOTE} 00 f001 7e {rest}")
    assert not read_midi(data).messages


def test_format_2_plays_its_tracks_in_turn_each_from_the_end_of_the_last():
    slow = "00 ff5103 0f4240 00 ff5804 03021808 00 ff5902 0100"
    data = midi_file(ONE_NOTE + "60 ff0100", slow + ONE_NOTE, ONE_NOTE, file_format=2)
    score = read_midi(data)
    assert onsets(score) == [0, 2, 3]
    assert [score.tempo_map.seconds(note.start) for note in score.notes] == [0, 1, 2]
    assert score.meters[0].start == score.keys[0].start == score.notes[1].start
    assert score.keys[0].track is None


@st.composite
def corrupted_files(draw):
    data = bytearray(BUSY)
    for _ in range(draw(st.integers(1, 4))):
        at = draw(st.integers(4, len(data) - 1))
        data[at : at + draw(st.sampled_from([1, 1, 1, 0, 2]))] = [draw(st.integers(0, 255))]
    return bytes(data)


@settings(max_examples=400)
@given(corrupted_files() | st.binary().map(lambda events: midi_file(events.hex())))
def test_any_bytes_give_playable_events_or_an_error(data):
    try:
        score = read_midi(data)
    except ScoreError:
        return
    for note in score.notes:
        assert note.duration > 0
        assert 1 <= note.velocity <= 127
        assert note.track < len(score.tracks)
    for message in score.messages:
        assert mido.Message.from_bytes(message.data).bin() == message.data
