"""A phrase played on a keyboard comes back as text that replays it."""

import pytest

from livescore.dialects import TEXT_DIALECTS
from livescore.player.protocol import Settings
from tests.support.rig import Rig

# Start and length in beats, a little out of time, and key.
PHRASE = [(0, 0.48, 60), (0.53, 0.6, 62), (0.97, 0.95, 64), (1.02, 0.9, 67), (2.51, 1.4, 59)]
MEANT = [(0, 60), (0.5, 62), (1, 64), (1, 67), (2.5, 59)]


@pytest.fixture
def rig(tmp_path):
    return Rig(tmp_path, settings=Settings(input_port="keys"), inputs=("keys",))


def perform(rig, phrase):
    now, beat_ns = rig.player.now_ns, 60e9 / rig.player.status.bpm
    messages = [(start, (0x90, key, 90)) for start, _, key in phrase]
    messages += [(start + length, (0x80, key, 0)) for start, length, key in phrase]
    for beat, data in sorted(messages):
        rig.player.inputs["keys"].play(data, now + round(beat * beat_ns))
    rig.advance(beats=8)


def replayed(rig, entry=":capture"):
    text = rig.session.evaluate(entry).offer
    assert "\n" not in text or rig.state.dialect == "csound"
    rig.type(":hush", text)
    rig.advance(beats=8)
    return sorted(zip(rig.port.beats(), rig.port.pitches(), strict=True))


@pytest.mark.parametrize("dialect", TEXT_DIALECTS)
def test_the_last_phrase_is_quantised_in_the_current_dialect(rig, dialect):
    rig.type("o2 z1 t3", f":dialect {dialect}")
    perform(rig, [(0, 1, 40)])
    perform(rig, PHRASE)
    assert replayed(rig) == MEANT


def test_played_against_a_loop_it_keeps_its_place_in_the_beat(rig):
    rig.type(":loop a r1")
    perform(rig, [(1.48, 0.5, 60), (2.02, 1, 62)])
    assert replayed(rig) == [(0.5, 60), (1, 62)]


def test_the_grid_can_be_triplets(rig):
    perform(rig, [(0, 0.3, 60), (0.35, 0.3, 62), (0.65, 0.3, 64)])
    assert [beat * 3 for beat, _ in replayed(rig, ":capture 12")] == [0, 1, 2]
