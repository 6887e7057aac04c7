from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from livescore.player.offline import Sent, performance
from livescore.score.events import Track
from livescore.score.time import BEAT
from tests.support.loops import PEDAL_DOWN, PEDAL_UP, line, message, note, off, on, score
from tests.support.simulation import SimulatedPlayer

beats = st.integers(0, 30).map(lambda sixths: Fraction(sixths, 6))
notes = st.builds(note, beats, st.sampled_from([60, 60.5, 61, 64]), beats)
contents = [PEDAL_DOWN, PEDAL_UP, on(60), off(60), b"\xc0\x05", b"\xe0\x00\x50", b"\xf0\x01\xf7"]
messages = st.builds(message, beats, st.sampled_from(contents))


@given(st.lists(notes | messages, max_size=20))
def test_it_is_what_a_port_gets(events):
    player = SimulatedPlayer()
    player.send(line(events))
    player.advance(beats=12)
    sent = performance(score(events))
    assert [each.data for each in sent] == player.port.messages()
    assert [each.time for each in sent] == pytest.approx(player.port.times, abs=1)
    assert not player.hanging()


def test_an_off_is_on_the_track_of_the_on_that_it_ends():
    events = [note(0, 60, 4), note(1, 60, 1, track=1)]
    assert performance(score(events, tracks=(Track(), Track(port="elsewhere")))) == [
        Sent(0, 0, on(60)),
        Sent(BEAT, 0, off(60)),
        Sent(BEAT, 1, on(60)),
        Sent(4 * BEAT, 1, off(60)),
    ]
