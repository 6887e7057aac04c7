from collections import defaultdict
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from livescore.player.protocol import PortSettings, Settings
from tests.support.loops import PEDAL_DOWN, line, message, note, on, run
from tests.support.simulation import SimulatedPlayer


def played(events, **settings):
    player = SimulatedPlayer(Settings(ports={"synth": PortSettings(**settings)}))
    player.send(line(events))
    player.advance(beats=12)
    assert not player.hanging()
    return player


def heard(player):
    """The pitches from a synth that obeys its bend range, and that must bend no sounding note."""
    ranges, bends, sounding, pitches = defaultdict(lambda: 7), defaultdict(float), set(), []
    for arrival in player.port.arrivals:
        channel, data = arrival.channel, arrival.data
        if arrival.is_on:
            sounding.add((channel, data[1]))
            pitches.append(round(data[1] + bends[channel] * ranges[channel], 2))
        elif arrival.is_off:
            sounding.remove((channel, data[1]))
        elif data[0] & 0xF0 == 0xE0:
            assert channel not in {each for each, _ in sounding}
            bends[channel] = (data[1] + 128 * data[2]) / 8192 - 1
        elif data[0] & 0xF0 == 0xB0 and data[1] == 6:
            ranges[channel] = data[2]
    assert not any(bends.values()), "it was left out of tune"
    return pitches


@pytest.mark.parametrize("bend_range", [1, 2, 12])
def test_a_melody_is_in_tune_at_the_stated_bend_range(bend_range):
    pitches = [60.5, 62, 63.31, 127.4, 0.2]
    legato = [note(beat, pitch, 1) for beat, pitch in enumerate(pitches)]
    assert heard(played(legato, bend_range=bend_range)) == pitches


def test_plain_notes_and_drums_get_no_bend():
    player = played([note(0, 60), note(1, 38.4, channel=10)], spare_channels=(16,))
    assert {data[0] & 0xF0 for data in player.port.messages()} == {0x80, 0x90}


def test_a_chord_is_in_tune_on_spare_channels_that_sound_like_its_own():
    chord = [note(1, pitch, 2) for pitch in (60, 63.86, 67.02, 70.86)]
    controls = [message(0, b"\xc0\x13"), message(0, PEDAL_DOWN), message(2, b"\xb0\x07\x20")]
    player = played([*controls, *chord], spare_channels=(15, 16))
    assert heard(player) == [60, 63.86, 67.02, 70.86]
    for channel in (0, 14, 15):
        wanted = {bytes((0xC0 | channel, 0x13)), bytes((0xB0 | channel, 7, 0x20))}
        assert wanted | {bytes((0xB0 | channel, 64, 127))} <= set(player.port.messages())


def test_without_spare_channels_a_sounding_note_is_never_bent_and_it_says_so_once():
    player = played([note(0, 60, 4), note(1, 63.8), note(2, 67.2)])
    assert heard(player) == [60, 64, 67]
    assert sum("spare_channels" in text for text in player.notices()) == 1


def test_a_note_that_rings_under_the_pedal_is_not_bent():
    assert heard(played([message(0, PEDAL_DOWN), *run(60.25, 62)])) == [60.25, 62.25]


def test_a_written_bend_is_added_to_the_microtone():
    player = played([note(0, 60.5, 2), message(1, b"\xe0\x00\x50")])
    assert player.port.times_of(b"\xe0\x00\x60") == [0.5]


def test_the_built_in_synth_is_given_the_true_pitch_and_the_virtual_port_a_bend():
    player = SimulatedPlayer(ports=["builtin", "livescore"])
    player.send(line([note(0, 60.25)]))
    player.advance(beats=0.1)
    assert (player.port.messages(), player.port.microtones) == ([on(60)], [60.25])
    assert player.ports["livescore"].messages()[-2:] == [b"\xe0\x00\x48", on(60)]


beats = st.integers(1, 8).map(lambda halves: Fraction(halves, 2))


@given(st.lists(st.tuples(beats, st.integers(-49, 49), beats), max_size=8))
def test_with_channels_to_spare_every_note_is_in_tune(placings):
    notes = [
        note(start, round(40 + 2 * index + cents / 100, 2), length)
        for index, (start, cents, length) in enumerate(placings)
    ]
    player = played(notes, spare_channels=tuple(range(2, 10)))
    assert sorted(heard(player)) == [each.pitch for each in notes]
