"""The Python API's live set."""

import pytest

from livescore import LivescoreError, LiveSet, ScoreError


def test_a_set_is_started_played_and_stopped(synth):
    messages = []
    with LiveSet("synth", tempo=600, on_message=messages.append) as live:
        live.evaluate("c d")
        assert live.wait(20)
        with pytest.raises(ScoreError):
            live.evaluate("c3")
        live.evaluate(":loop drone s1 g1*999")
        assert "drone" in live.evaluate(":loops")
        synth.wait_for(3)
        assert not live.wait(0.1)
    synth.wait_for(lambda _: not synth.hanging())
    assert synth.pitches() == [60, 62, 67]
    assert any("synth:in" in message for message in messages)
    with pytest.raises(LivescoreError, match="stopped"):
        live.evaluate("c")
