"""JACK's callback and the clock of frames, with a simulated server."""

from random import Random
from types import SimpleNamespace

import pytest

from livescore.player.clock import MILLISECOND, SECOND
from livescore.player.ports.devices import Parcel
from livescore.player.systems import jack_cycle
from livescore.player.systems.jack_cycle import Cycles, JackOutput
from livescore.render.frame_clock import FrameClock
from tests.support.loops import off, on

RATE = 48_000
START_NS = 1000 * SECOND


class Server:
    """It calls up to a millisecond late. Its port holds `room` messages in a period."""

    def __init__(self, monkeypatch, period, first_frame=0, room=1000):
        self.written = []
        self.frame, self.now_ns = 0, START_NS
        self._period, self._first_frame, self._room = period, first_frame, room
        self._buffer = []
        self._random = Random(1)
        self._client = SimpleNamespace(samplerate=RATE, blocksize=period)
        self._cycles = Cycles(self._client)
        self.output = JackOutput(self, self._cycles, lambda *_: None)
        self._cycles.outputs = (self.output,)
        monkeypatch.setattr(jack_cycle, "perf_counter_ns", lambda: self.now_ns)
        self.run(3)

    def send(self, data, due_ns):
        self.output.send(Parcel(due_ns, 0, data), due_ns)

    def run(self, seconds):
        for _ in range(round(seconds * RATE / self._period)):
            self.frame += self._period
            lateness_ns = round(self._random.random() ** 4 * MILLISECOND)
            self.now_ns = START_NS + self.frame * SECOND // RATE + lateness_ns
            self._client.last_frame_time = (self._first_frame + self.frame) % 2**32
            self._cycles.run(self._period)
            self.written += [(self.frame + offset, data) for offset, data in self._buffer]

    def clear_buffer(self):
        self._buffer = []

    def write_midi_event(self, offset, data):
        if len(self._buffer) == self._room:
            raise OSError
        assert 0 <= offset < self._period
        self._buffer.append((offset, data))


@pytest.mark.parametrize("first_frame", [0, 2**32 - 4 * RATE], ids=["new", "wrapping"])
@pytest.mark.parametrize("period", [128, 1024])
def test_each_message_lands_on_its_frame(monkeypatch, period, first_frame):
    server = Server(monkeypatch, period, first_frame)
    frames = [server.frame + 5000 + 1501 * step for step in range(60)]
    for frame in frames:
        server.send(on(60), START_NS + frame * SECOND // RATE)
    server.run(3)
    assert [frame for frame, _ in server.written] == pytest.approx(frames, abs=1)


def test_what_a_full_buffer_refuses_goes_in_the_next_periods(monkeypatch):
    server = Server(monkeypatch, 128, room=3)
    for key in range(10):
        server.send(off(key), server.now_ns)
    server.run(0.1)
    assert [data for _, data in server.written] == [off(key) for key in range(10)]


def test_after_a_stall_old_notes_are_dropped_but_never_an_off(monkeypatch):
    server = Server(monkeypatch, 128)
    for data in (off(50), on(60)):
        server.send(data, server.now_ns - 2 * SECOND)
    server.run(0.1)
    assert [data for _, data in server.written] == [off(50)]


@pytest.mark.parametrize(("speed", "stall_ns"), [(1.0002, 0), (0.9998, 0), (1, 60 * SECOND)])
def test_the_clock_follows_a_device_that_drifts_or_sleeps(speed, stall_ns):
    clock = FrameClock(RATE)
    for number in range(6_000):
        now_ns = START_NS + round(number * 10 * MILLISECOND * speed) + stall_ns * (number > 3_000)
        clock.observe(number * 480, now_ns)
    assert clock.frame_at(now_ns) == pytest.approx(number * 480, abs=10)
    assert clock.instant_of(number * 480) == pytest.approx(now_ns, abs=0.2 * MILLISECOND)
