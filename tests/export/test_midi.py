"""A MIDI file is what the port gets, in a form that other programs read."""

import io
from fractions import Fraction

import mido
import pytest
from hypothesis import given

from livescore.export import midi_file
from livescore.player.offline import performance
from livescore.score.events import Key, Track
from livescore.score.meter import Meter
from livescore.score.tempo import Tempo
from livescore.score.time import BEAT
from tests.export.pieces import assert_same_notes, heard, message, note, piece, scores, through


def opened(score):
    return mido.MidiFile(file=io.BytesIO(midi_file(score)[0]), charset="utf-8")


def played(file):
    """Seconds and bytes, as a sequencer would send them."""
    now, sent = 0, []
    for each in file:
        now += each.time
        if not each.is_meta:
            sent.append((now, bytes(each.bytes())))
    return sent


@given(scores())
def test_each_key_gets_what_it_gets_from_the_port_in_the_same_order(score):
    def by_key(sent):
        return sorted(sent, key=lambda each: (each[1][0] & 0x0F, each[1][1]))

    seconds = score.tempo_map.seconds
    port = by_key((seconds(time), data) for time, _, data in performance(score))
    file = by_key(played(opened(score)))
    assert [data for _, data in file] == [data for _, data in port]
    assert [time for time, _ in file] == pytest.approx([time for time, _ in port], abs=0.0005)


def test_it_has_a_conductor_track_and_a_named_track_for_each_part():
    file = opened(
        piece(
            note(0, 1, 60),
            note(0, 1, 48, channel=2, track=1),
            title="Étude in F♯ 🎹",
            tracks=(Track("右手", port="Model D"), Track()),
            tempos=(Tempo(0, Fraction(100)), Tempo(BEAT, Fraction(150))),
            meters=(Meter(0, 7, 8),),
            keys=(Key(0, -3, is_minor=True),),
        )
    )
    assert file.type == 1
    assert [track.name for track in file.tracks] == ["Étude in F♯ 🎹", "右手", "track 1"]
    _, opening, meter, key, change, _ = file.tracks[0]
    assert (opening.tempo, change.tempo, change.time) == (600_000, 400_000, file.ticks_per_beat)
    assert (meter.numerator, meter.denominator, key.key) == (7, 8, "Cm")
    assert file.tracks[1][1] == mido.MetaMessage("device_name", name="Model D")


@pytest.mark.parametrize(
    "data",
    [[0xB1, 74, 3], [0xC1, 5], [0xD0, 9], [0xE0, 1, 70], [0xA0, 60, 1], [0xF0, *[9] * 300, 0xF7]],
)
def test_every_kind_of_message_comes_back(data):
    back = through(piece(note(0, 2, 60), messages=(message(1, data),)), "midi")
    assert (BEAT, bytes(data)) in [(each.start, each.data) for each in back.messages]


def test_a_song_select_is_written_as_an_escape():
    data, _ = midi_file(piece(note(0, 2, 60), messages=(message(1, [0xF3, 4]),)))
    assert b"\xf7\x02\xf3\x04" in data


@pytest.mark.parametrize(
    ("lengths", "resolution"),
    [((2, 3, 5), 480), ((7, 3), 3360), ((128,), 1920), ((7, 11, 13), 1001)],
)
def test_the_resolution_keeps_tuplets_exact(lengths, resolution):
    score = piece(*(note(i, Fraction(1, n), 60) for i, n in enumerate(lengths)))
    assert opened(score).ticks_per_beat == resolution
    assert [n[:2] for n in through(score, "midi").notes] == [n[:2] for n in score.notes]


def test_a_pitch_that_overlaps_itself_is_struck_again_and_reported():
    score = piece(note(0, 2, 60), note(1, 2, 60))
    assert heard(through(score, "midi")) == [(60, 0, 0.5), (60, 0.5, 1.5)]
    assert midi_file(score)[1] == (
        "MIDI cannot hold a pitch that overlaps itself: 1 cut short or merged",
    )


@pytest.mark.parametrize(
    "score",
    [
        piece(note(0, 1, 60), note(1, 1, 62), tempos=(Tempo(0, Fraction(1)),)),
        piece(note(0, 1, 60), note(2_000_000, 1, 62)),
        piece(),
    ],
    ids=["slower than a tempo event can say", "a longer wait than a delta can say", "empty"],
)
def test_extremes_keep_their_times(score):
    assert_same_notes(heard(through(score, "midi")), heard(score))


def test_trailing_rests_stay_in_the_loop():
    assert through(piece(note(0, 1, 60), end=7 * BEAT), "midi").end == 7 * BEAT
