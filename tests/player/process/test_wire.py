import io
from array import array

import pytest

from livescore.player.process import wire
from livescore.player.protocol import Settings
from livescore.score.events import Condition
from tests.support.loops import loop, message, note, play, tempo
from tests.support.simulation import SimulatedPlayer


def written(*values):
    pipe = io.BytesIO()
    for value in values:
        wire.write(pipe, value)
    return pipe.getvalue()


def test_a_loop_plays_the_same_after_its_journey():
    events = [note(0, 60.5), note(5, 62, condition=Condition(0.5, salt=-3)), tempo(1, 90)]
    change = play(a=loop([*events, message(1, b"\xf0\x01\xf7"), message(1, b"\xc0\x01")]))
    settings, arrived = wire.Reader(io.BytesIO(written(Settings(), change)))
    players = SimulatedPlayer(), SimulatedPlayer(settings)
    for player, command in zip(players, (change, arrived), strict=True):
        player.send(command)
        player.advance(beats=32)
    assert players[0].port.arrivals == players[1].port.arrivals
    assert set(players[1].pitches()) == {60, 62}


@pytest.mark.parametrize("cut", [1, 9, 30])
def test_a_frame_cut_short_by_a_kill_is_the_end(cut):
    data = written("hush", array("q", [1, 2]))
    assert list(wire.Reader(io.BytesIO(data[:-cut]))) == ["hush"]


def test_a_large_column_is_freed_only_once_nothing_plays_it():
    reader = wire.Reader(io.BytesIO(written(array("q", range(100_000)))))
    (column,) = reader
    block = column.obj
    reader.free_unused()
    assert column[-1] == 99_999
    del column
    reader.free_unused()
    assert block.closed
