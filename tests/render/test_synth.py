from fractions import Fraction
from itertools import combinations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from livescore.render.audio import render
from livescore.render.effects import CEILING
from livescore.render.oscillators import MOST_OSCILLATORS
from livescore.render.synth import Synth
from livescore.score.midi import aftertouch, bend, control, program
from tests.render.music import level, message, note, pitch_of, score_of, spectrum

RATE = 44_100
VIBRAPHONE, ORGAN, CLARINET, SAW_LEAD, PAD = 11, 16, 71, 81, 88
FAMILIES = range(0, 128, 8)


def heard(number, *events):
    """With no reverb, and a beat to the second."""
    dry = [message(0, control(channel, 91, 0)) for channel in (1, 10)]
    score = score_of(message(0, program(1, number)), *dry, *events, default_bpm=Fraction(60))
    return render(score)


def left(samples, start=0.0, end=None):
    return samples[round(start * RATE) : end and round(end * RATE), 0]


def controls(beat, *pairs):
    return [message(beat, control(1, number, value)) for number, value in pairs]


def roughness(samples):
    """The sharpest corner in the wave: a click is a corner far sharper than the tone's own."""
    return np.abs(np.diff(samples, 3)).max()


@pytest.mark.parametrize("number", FAMILIES)
def test_every_family_is_in_tune_and_as_loud_as_the_rest(number):
    samples = left(heard(number, note(0, 1, 69)), 0.1, 0.9)
    hz, magnitudes = spectrum(samples, RATE)
    near = (hz > 380) & (hz < 500)
    centre = np.average(hz[near], weights=magnitudes[near] ** 2)
    assert 1200 * abs(np.log2(centre / 440)) < 5
    assert 0.015 < level(samples) < 0.1


def test_no_two_families_sound_alike():
    def fingerprint(number):
        slices = left(heard(number, note(0, 1, 69)), 0, 1).reshape(10, -1)
        power = np.abs(np.fft.rfft(slices * np.hanning(slices.shape[1]))) ** 2
        harmonics = power[:, 22 : 22 + 44 * 12].reshape(10, 12, 44).sum(axis=2)
        return 10 * np.log10(harmonics / harmonics.max() + 1e-5)

    for one, other in combinations(map(fingerprint, FAMILIES), 2):
        assert level(one - other) > 3


@pytest.mark.parametrize("pitch", [33, 60, 60.5, 69.13, 100])
def test_microtones_are_true(pitch):
    samples = left(heard(VIBRAPHONE, note(0, 1, pitch)), 0, 1)
    assert pitch_of(samples, RATE) == pytest.approx(pitch, abs=0.03)


def test_two_microtones_on_one_key_keep_their_own_lengths():
    samples = heard(CLARINET, note(0, 2, 60), note(0, 0.5, 60.4))
    assert pitch_of(left(samples, 1, 2), RATE) == pytest.approx(60, abs=0.02)


@pytest.mark.parametrize(
    ("setting", "semitones"),
    [
        ([], -2),
        ([(101, 0), (100, 0), (6, 12)], -12),
        ([(101, 0), (100, 0), (6, 1), (38, 50)], -1.5),
        ([(6, 12)], -2),
        ([(101, 0), (100, 0), (99, 1), (98, 8), (6, 12)], -2),
    ],
)
def test_a_bend_moves_a_sounding_note_by_the_range_that_is_set(setting, semitones):
    samples = heard(CLARINET, *controls(0, *setting), note(0, 1, 69), message(0.3, bend(1, 0)))
    assert pitch_of(left(samples, 0.4, 1), RATE) == pytest.approx(69 + semitones, abs=0.02)


@pytest.mark.parametrize("data", [control(1, 1, 127), aftertouch(1, 127)])
def test_the_wheel_and_pressure_add_vibrato(data):
    samples = heard(CLARINET, message(0, data), note(0, 1, 81))
    pitches = [pitch_of(part, RATE) for part in left(samples, 0.2, 0.6).reshape(20, -1)]
    assert np.ptp(pitches) == pytest.approx(1, abs=0.15)


@pytest.mark.parametrize(
    ("velocity", "setting", "share"), [(50, [], 0.33), (100, [(7, 50)], 0.25), (100, [(11, 0)], 0)]
)
def test_velocity_volume_and_expression_set_the_loudness(velocity, setting, share):
    soft = heard(ORGAN, *controls(0, *setting), note(0, 0.5, 60, velocity))
    full = heard(ORGAN, note(0, 0.5, 60))
    assert level(left(soft, 0, 0.5)) / level(left(full, 0, 0.5)) == pytest.approx(share, abs=0.01)


@pytest.mark.parametrize(("pan", "silent_side"), [(0, 1), (127, 0)])
def test_a_hard_pan_empties_the_other_side(pan, silent_side):
    samples = heard(PAD, *controls(0, (10, pan)), note(0, 0.5, 60))
    assert level(samples[:, silent_side]) < level(samples[:, 1 - silent_side]) / 1000


@pytest.mark.parametrize(
    ("beats", "changes", "stops_at"),
    [
        (0.2, [(0, 64, 127), (1, 64, 0)], 1),
        (0.2, [(0, 64, 127), (1, 121, 0)], 1),
        (1, [(0, 64, 127), (0.2, 64, 0)], 1),
        (2, [(0.5, 123, 0)], 0.5),
        (2, [(0, 64, 127), (0.5, 123, 0), (1, 64, 0)], 1),
        (2, [(0, 64, 127), (0.5, 120, 0)], 0.5),
    ],
)
def test_a_note_lasts_until_key_and_pedal_are_both_up(beats, changes, stops_at):
    messages = [message(beat, control(1, number, value)) for beat, number, value in changes]
    samples = heard(ORGAN, note(0, beats, 60), *messages, message(2, program(1, 0)))
    assert level(left(samples, stops_at - 0.1, stops_at)) > 0.03
    assert level(left(samples, stops_at + 0.2, stops_at + 0.4)) < 1e-4


@pytest.mark.parametrize("wheel", [8192, 16383])
@pytest.mark.parametrize("pitch", [84, 101, 115])
def test_high_notes_do_not_alias(pitch, wheel):
    samples = heard(CLARINET, message(0, bend(1, wheel)), note(0, 1, pitch, 127))
    hz, magnitudes = spectrum(left(samples, 0.2, 1), RATE)
    fundamental = 440 * 2 ** ((pitch - 69 + 2 * (wheel / 8192 - 1)) / 12)
    between = np.abs(hz / fundamental - np.round(hz / fundamental)) * fundamental > 30
    assert magnitudes[between].max() < magnitudes.max() * 1e-4


@pytest.mark.parametrize(
    "events",
    [
        [note(0.5031, 0.3, 48)],
        controls(0.5031, (120, 0)),
        controls(0.5031, (123, 0)),
        controls(0.5031, (7, 0)),
        controls(0.5031, (10, 127)),
        [message(0.5031, bend(1, 16383))],
        [message(0.5031, program(1, SAW_LEAD))],
    ],
    ids=["restrike", "sound off", "notes off", "volume", "pan", "bend", "program"],
)
def test_nothing_that_happens_to_a_note_clicks(events):
    samples = left(heard(PAD, note(0, 1, 48), *events))
    assert roughness(samples) < np.abs(samples).max() / 200


def test_stealing_a_voice_does_not_click_and_the_newest_note_sounds():
    crowd = [note(i / 200, 2, 36 + i / 20, 30) for i in range(MOST_OSCILLATORS)]
    samples = heard(PAD, *crowd, note(1.2, 0.8, 72, 127))
    assert roughness(left(samples, 0, 1.2)) < np.abs(left(samples, 0, 1.2)).max() / 500
    assert pitch_of(left(samples, 1.5, 2), RATE) == pytest.approx(72, abs=0.1)


def test_thirty_two_voices_all_sound():
    pitches = range(70, 102)
    samples = heard(ORGAN, *(note(0, 1, pitch, 40) for pitch in pitches))
    hz, magnitudes = spectrum(left(samples, 0.5, 1), RATE)
    found = magnitudes[np.searchsorted(hz, [440 * 2 ** ((pitch - 69) / 12) for pitch in pitches])]
    assert found.min() > found.max() / 4


def test_everything_at_once_does_not_clip():
    notes = [note(0.1, 0.3, pitch, 127, channel) for pitch in range(30, 90) for channel in (1, 10)]
    samples = heard(SAW_LEAD, *controls(0, (7, 127)), *notes)
    peaks = np.abs(samples)
    assert 0.8 < peaks.max() <= CEILING + 1e-6
    assert (peaks > CEILING - 0.001).sum() < 20


def test_every_drum_key_sounds_and_dies_away_by_itself():
    for key in range(128):
        synth = Synth(22_050)
        synth.send(0, bytes([0x99, key, 100]))
        assert max(np.abs(synth.next_block()).max() for _ in range(6)) > 0.02
    synth.send(0, bytes([0x99, 57, 127]))
    assert any(synth.next_block() is not None and synth.is_silent for _ in range(1600))


def test_the_kick_is_low_the_snare_between_and_the_hi_hat_high():
    def centre(key):
        hz, magnitudes = spectrum(left(heard(0, note(0, 0.1, key, channel=10)), 0, 0.1), RATE)
        return np.average(hz, weights=magnitudes**2)

    assert centre(36) < 120 < 1000 < centre(38) < 6000 < centre(42)


def test_closing_the_hi_hat_stops_it_and_a_note_off_does_not():
    opened = note(0, 0.01, 46, channel=10)
    ringing = level(left(heard(0, opened), 0.4, 0.5))
    assert ringing > 1e-3
    assert level(left(heard(0, opened, note(0.1, 0.5, 42, channel=10)), 0.4, 0.5)) < ringing / 100


def test_the_room_rings_on_after_a_note_and_then_falls_silent():
    samples = render(score_of(note(0, 0.1, 76, channel=10)))
    assert 1e-5 < level(left(samples, 0.3, 0.5)) < level(left(samples, 0, 0.1)) / 20
    assert np.abs(samples[-500:]).max() < 1 / 32768


MESSAGES = st.one_of(
    st.binary(max_size=4),
    st.tuples(
        st.sampled_from([0x80, 0x90, 0x90, 0x99, 0xB0, 0xB0, 0xE0]),
        st.sampled_from([0, 1, 6, 7, 10, 64, 100, 101, 120, 127]),
        st.sampled_from([0, 1, 127]),
    ).map(bytes),
    st.integers(0, 127).map(lambda number: program(1, number)),
)


@given(st.lists(MESSAGES, min_size=10, max_size=60))
def test_any_bytes_leave_the_output_within_bounds(messages):
    synth = Synth(RATE)
    for data in messages:
        synth.send(synth.horizon - 1, data)
        assert np.abs(synth.next_block()).max() <= CEILING + 1e-6
