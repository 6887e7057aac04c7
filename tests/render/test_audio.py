import io
import wave
from fractions import Fraction

import numpy as np
import pytest

from livescore.render.audio import render, write_wav
from livescore.score.errors import LivescoreError
from livescore.score.events import Track
from livescore.score.midi import aftertouch, bend, control, program
from livescore.score.tempo import Tempo
from livescore.score.time import BEAT
from tests.render.music import level, message, note, onset_frames, pitch_of, score_of

RATE = 44_100
DRY_ORGAN = (message(0, program(1, 16)), message(0, control(1, 91, 0)))


def left_of_wav(data):
    with wave.open(io.BytesIO(data)) as wav:
        assert wav.getparams()[:3] == (2, 2, RATE)
        assert len(data) == 44 + 4 * wav.getnframes()
        return np.frombuffer(wav.readframes(wav.getnframes()), "<i2")[::2] / 32767


def test_a_wav_has_each_pitch_at_its_time_through_a_change_of_tempo():
    notes = [note(beat, 0.4, pitch) for beat, pitch in [(0, 57), (1, 64), (2, 69.5), (3.01, 81)]]
    score = score_of(*DRY_ORGAN, *notes, tempos=(Tempo(2 * BEAT, Fraction(90)),))
    samples = left_of_wav(write_wav(score))
    onsets = onset_frames(samples)
    assert onsets / RATE == pytest.approx([0, 0.5, 1, 1 + 1.01 * 2 / 3], abs=0.0005)
    pitches = [pitch_of(samples[onset : onset + RATE // 5], RATE) for onset in onsets]
    assert pitches == pytest.approx([57, 64, 69.5, 81], abs=0.03)


@pytest.mark.parametrize("rate", [8_000, 44_100, 96_000])
def test_a_note_is_placed_to_the_sample_wherever_it_falls_in_a_block(rate):
    first = render(score_of(note(0, 0.2, 60)), sample_rate=rate)[:500]
    for frame in (1, 219, 220, 1001):
        later = render(score_of(note(Fraction(2 * frame, rate), 0.2, 60)), sample_rate=rate)
        assert later[frame : frame + 500] == pytest.approx(first, abs=1e-4)


def test_a_pitch_that_overlaps_itself_lasts_to_the_latest_end():
    samples = render(score_of(*DRY_ORGAN, note(0, 4, 60), note(1, 1, 60)))
    assert level(samples[round(1.8 * RATE) : 2 * RATE]) > 0.03


def test_a_raw_note_that_is_never_ended_stops_with_the_piece():
    held = (message(0, control(1, 64, 127)), message(0, [0x90, 60, 100]))
    samples = render(score_of(*DRY_ORGAN, *held, end=2 * BEAT))
    assert level(samples[RATE // 2 : RATE]) > 0.03
    assert len(samples) < 1.3 * RATE


def test_trailing_rests_are_kept_and_an_empty_score_is_a_valid_wav():
    assert len(left_of_wav(write_wav(score_of(end=8 * BEAT)))) == pytest.approx(4 * RATE, abs=500)
    assert not left_of_wav(write_wav(score_of())).any()


def test_progress_climbs_to_one():
    reports = []
    write_wav(score_of(note(0, 4, 60)), reports.append)
    assert len(reports) > 4
    assert reports == sorted(reports)
    assert reports[-1] == 1


@pytest.mark.parametrize("function", [write_wav, render])
def test_a_piece_too_long_for_a_wav_is_refused(function):
    with pytest.raises(LivescoreError, match=r"13\.9 hours.*--bars"):
        function(score_of(note(100_000, 1, 60)))


def test_the_callers_functions_get_every_event_in_order():
    calls = []

    def recorder(kind):
        return lambda *values: calls.append((kind, *values))

    score = score_of(
        note(1, 2, 60.5, 90, channel=3),
        message(0, program(2, 5)),
        message(1, control(3, 7, 80)),
        message(2, bend(3, 12000)),
        message(3, aftertouch(3, 40)),
        message(3, [0xF0, 1, 0xF7]),
    )
    kinds = ("note", "control", "bend", "aftertouch", "program")
    samples = render(score, **{kind: recorder(kind) for kind in kinds})
    assert calls == [
        ("program", 0, 2, 5),
        ("control", 0.5, 3, 7, 80),
        ("note", 0.5, 3, 60.5, 90, 1),
        ("bend", 1, 3, 12000),
        ("aftertouch", 1.5, 3, 40),
    ]
    assert not samples.any()


def test_what_the_callers_function_returns_is_mixed_in_at_the_notes_time():
    sounds = {60: np.ones(12_000), 62: [[2, 3]], 64: None}
    score = score_of(note(0, 1, 60), note(1, 1, 60), note(1, 1, 62), note(1, 1, 64))
    samples = render(score, sample_rate=8_000, note=lambda _, __, pitch, *___: sounds[pitch])
    assert samples.shape == (16_000, 2)
    assert samples[[3999, 4000, 4001, 15_999]].tolist() == [[1, 1], [4, 5], [2, 2], [1, 1]]


def test_the_synth_keeps_the_events_for_which_no_function_is_given():
    score = score_of(message(0, control(1, 7, 0)), note(0, 1, 60))
    assert not render(score).any()
    assert render(score, control=lambda *_: None).any()


def test_a_looping_track_is_rendered_to_the_end_of_the_piece():
    times = []
    score = score_of(note(0, 1, 60), tracks=(Track(cycle=BEAT),), end=3 * BEAT)
    render(score, note=lambda time, *_: times.append(time))
    assert times == [0, 0.5, 1]


@pytest.mark.parametrize(
    ("options", "complaint"),
    [({"sample_rate": 0}, "8000 to"), ({"note": lambda *_: np.ones((2, 9))}, r"\(2, 9\)")],
)
def test_a_slip_in_the_call_is_named(options, complaint):
    with pytest.raises(LivescoreError, match=complaint):
        render(score_of(note(0, 1, 60)), **options)
