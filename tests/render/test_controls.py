"""The standard controls are heard on notes that are already sounding, and drums are told apart."""

from itertools import combinations, pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from livescore.render.effects import CEILING
from livescore.render.filters import Filters, FilterSetting
from livescore.render.synth import Synth
from livescore.score.midi import control
from tests.render.music import level, message, note, pitch_of, spectrum
from tests.render.test_synth import (
    CLARINET,
    ORGAN,
    PAD,
    RATE,
    SAW_LEAD,
    controls,
    heard,
    left,
    roughness,
)

PIANO = 0
RESONANCE, RELEASE, ATTACK, CUTOFF, DECAY = range(71, 76)
# bd rim sd cp hh lt oh mt cr ht rd tb cb sh
DRUM_KEYS = (36, 37, 38, 39, 42, 45, 46, 47, 49, 50, 51, 54, 56, 70)


def brightness(samples):
    hz, magnitudes = spectrum(samples, RATE)
    return np.average(hz, weights=magnitudes)


@pytest.mark.parametrize("rate", [8_000, 44_100, 192_000])
@pytest.mark.parametrize(("hz", "gain"), [(30, 1), (300, 5), (1200, 1 / 15)])
def test_the_filter_has_two_poles_and_a_peak(rate, hz, gain):
    filters, frames = Filters(rate, rate // 200), np.arange(rate // 200 * 60)
    filters.adjust(1, FilterSetting(300, 0.1), is_sounding=False)
    blocks = np.sin(2 * np.pi * hz * frames / rate).reshape(60, 1, -1)
    filtered = np.concatenate([filters.process(1, block)[0] for block in blocks])
    assert np.abs(filtered[len(frames) // 2 :]).max() == pytest.approx(gain, rel=0.05)


@pytest.mark.parametrize("number", [PIANO, SAW_LEAD, 38])
def test_each_step_of_a_sweep_brightens_a_held_note(number):
    def after(value):
        samples = heard(number, note(0, 0.3, 48), *controls(0.05, (CUTOFF, value)))
        return brightness(left(samples, 0.1, 0.3))

    assert all(high > 1.03 * low for low, high in pairwise(map(after, (20, 40, 64, 90, 110))))


def test_resonance_lifts_the_harmonic_at_the_cutoff():
    samples = heard(
        SAW_LEAD, *controls(0, (CUTOFF, 32)), note(0, 1, 45), *controls(0.5, (RESONANCE, 127))
    )
    assert pitch_of(left(samples, 0.2, 0.5), RATE) == pytest.approx(45, abs=0.2)
    assert pitch_of(left(samples, 0.7, 1), RATE) == pytest.approx(76, abs=0.2)


def test_a_filter_leaves_the_other_channels_alone():
    notes = note(0, 0.2, 60), note(0, 0.2, 42, channel=10)
    beside = heard(PIANO, *notes, message(0, control(2, CUTOFF, 0)))
    assert np.allclose(beside, heard(PIANO, *notes), atol=1e-6)


@pytest.mark.parametrize("key", [(60, 1), (42, 10)])
def test_the_middle_values_that_general_midi_files_send_change_little(key):
    pitch, channel = key
    middles = [message(0, control(channel, number, 64)) for number in range(71, 79)]
    struck = note(0, 0.2, pitch, channel=channel)
    plain, reset = (left(heard(PIANO, *sent, struck), 0, 0.4) for sent in ([], middles))
    assert level(reset) == pytest.approx(level(plain), rel=0.2)


@pytest.mark.parametrize(
    ("number", "beats", "change", "window", "least", "most"),
    [
        pytest.param(ORGAN, 1, (0, ATTACK, 110), (0, 0.1), 0, 0.05, id="a slow attack"),
        pytest.param(PAD, 1, (0.02, ATTACK, 0), (0.04, 0.08), 3, 99, id="an attack hurried"),
        pytest.param(PIANO, 1, (0.1, DECAY, 0), (0.6, 0.8), 0, 0.1, id="a decay hurried"),
        pytest.param(PIANO, 1, (0.1, DECAY, 127), (0.8, 1), 1.4, 4, id="a decay held"),
        pytest.param(ORGAN, 0.2, (0.1, RELEASE, 127), (0.3, 0.35), 30, 999, id="a long release"),
        pytest.param(PAD, 0.3, (0.4, RELEASE, 0), (0.5, 0.6), 0, 0.01, id="a release cut"),
        pytest.param(ORGAN, 1, (0.1, 67, 127), (0.3, 0.5), 0.55, 0.65, id="the soft pedal"),
    ],
)
def test_an_envelope_follows_its_controller(number, beats, change, window, least, most):
    beat, *setting = change
    struck, rest = note(0, beats, 60), message(1, control(2, 7, 0))
    changed = heard(number, struck, rest, *controls(beat, setting))
    ratio = level(left(changed, *window)) / level(left(heard(number, struck, rest), *window))
    assert least <= ratio <= most


@pytest.mark.parametrize("beat", [0.1031, 0.6031])
@pytest.mark.parametrize("value", [0, 127])
@pytest.mark.parametrize("number", [RESONANCE, RELEASE, ATTACK, CUTOFF, DECAY])
def test_no_turn_clicks(number, value, beat):
    synth = Synth(RATE)
    events = {0: bytes([0xC0, PAD]), 1: b"\x90\x30\x64", 100: b"\x80\x30\0"}
    events[round(beat * 200)] = control(1, number, value)
    blocks = []
    for block in range(140):
        synth.send(synth.horizon - 50, events.get(block, b""))
        blocks.append(synth.next_block()[:, 0])
    samples = np.concatenate(blocks)
    assert roughness(samples) < np.abs(samples).max() / 200


def test_sostenuto_holds_only_the_keys_that_were_down():
    pedal = *controls(0.1, (66, 127)), *controls(1, (66, 0)), *controls(1.5, (7, 100))
    samples = heard(CLARINET, note(0, 0.2, 60, 60), note(0.2, 0.2, 67, 127), *pedal)
    assert pitch_of(left(samples, 0.7, 1), RATE) == pytest.approx(60, abs=0.05)
    assert level(left(samples, 1.4, 1.5)) < 1e-4


TURNS = st.tuples(st.sampled_from([0xB0, 0xB9]), st.integers(71, 75), st.sampled_from([0, 64, 127]))
KEYS = st.tuples(st.sampled_from([0x90, 0x99, 0x80]), st.sampled_from([36, 39, 100]), st.just(127))


@settings(max_examples=25)
@given(st.lists(TURNS | KEYS, min_size=10, max_size=40), st.sampled_from([PIANO, ORGAN, SAW_LEAD]))
def test_whatever_is_turned_the_sound_stays_in_bounds_and_can_be_stopped(events, number):
    synth = Synth(8_000)
    for data in [(0xC0, number), *events, (0xB0, 120, 0), (0xB9, 120, 0)]:
        synth.send(synth.horizon - 1, bytes(data))
        assert np.abs(synth.next_block()).max() <= CEILING + 1e-6
    assert any(synth.next_block() is not None and synth.is_silent for _ in range(400))


def test_every_drum_word_is_loud_enough_and_unlike_the_others():
    def fingerprint(key):
        samples = heard(PIANO, note(0, 0.4, key, channel=10))[: round(0.4 * RATE)].sum(axis=1)
        assert 0.1 < np.abs(samples).max() < 1
        power = np.abs(np.fft.rfft(samples.reshape(8, -1))) ** 2
        bands = np.add.reduceat(power, np.unique(np.geomspace(2, 800, 40).astype(int)), axis=1)
        return (bands / np.linalg.norm(bands)) ** 0.25

    prints = {key: fingerprint(key) for key in DRUM_KEYS}
    for one, other in combinations(DRUM_KEYS, 2):
        assert np.linalg.norm(prints[one] - prints[other]) > 1, (one, other)
