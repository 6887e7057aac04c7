"""A JACK server of our own, and ports that listen and play on it."""

import gc
import os
import shutil
import subprocess
import time
from collections import deque
from contextlib import contextmanager

import pytest

from livescore.player.systems.jack_library import import_jack
from tests.support.traffic import Arrival, Traffic

SAMPLE_RATE = 48_000
PERIOD = 128
PERIOD_SECONDS = PERIOD / SAMPLE_RATE
# The server waits ten times this many ms for a client. By default it goes on after 53 ms without a
# listener that is waiting for the interpreter, which then reads a period twice or not at all.
PATIENT = ("--timeout", "60")


def wait_until(condition, timeout=20, what="the condition"):
    """Returns the first true value that `condition` gives."""
    deadline = time.monotonic() + timeout
    while not (result := condition()):
        assert time.monotonic() < deadline, f"waited {timeout} s for {what}"
        time.sleep(0.005)
    return result


def _new_client(name):
    jack = import_jack()
    jack.set_error_function(lambda _: None)
    jack.set_info_function(lambda _: None)
    return jack.Client(name, use_exact_name=True, no_start_server=True)


def _answers(server):
    assert server.poll() is None, "jackd would not start"
    try:
        _new_client("probe").close()
    except import_jack().JackError:
        return False
    return True


@contextmanager
def running_jack_server(*more_options):
    """While it runs, this process and its children use it as their default server."""
    name = f"livescore{os.getpid()}"
    # Without -S, JACK loses messages when the machine is busy.
    options = ["-n", name, "-R", "-S", *more_options]
    driver = ["-d", "dummy", "-r", str(SAMPLE_RATE), "-p", str(PERIOD)]
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("JACK_DEFAULT_SERVER", name)
        patch.setenv("JACK_NO_START_SERVER", "1")
        patch.setenv("JACK_NO_AUDIO_RESERVATION", "1")
        server = subprocess.Popen(
            ["jackd", *options, *driver], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
        )
        try:
            wait_until(lambda: _answers(server), what="jackd")
            yield name
        finally:
            server.terminate()
            server.wait()


class _JackClient:
    def __init__(self, name):
        self.client = _new_client(name)
        self._is_closed = False

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.close()

    def cut(self):
        for other in self.client.get_all_connections(self.port):
            pair = (other, self.port) if self.port.is_input else (self.port, other)
            self.client.disconnect(*pair)

    def close(self):
        if not self._is_closed:
            self._is_closed = True
            self.client.deactivate()
            self.client.close()


class Listener(_JackClient, Traffic):
    """A synth at the port `NAME:in`.

    Each arrival's time is by JACK's count of frames, which falls behind on a busy machine;
    `wall_ns` has the `perf_counter_ns` at which each was seen.
    """

    def __init__(self, name="synth"):
        _JackClient.__init__(self, name)
        Traffic.__init__(self)
        self.wall_ns = []
        self.xruns = 0
        self.port = self.client.midi_inports.register("in")
        self.name = self.port.name
        self.client.set_process_callback(self._process)
        self.client.set_xrun_callback(self._count_xrun)
        self.client.activate()

    def clear(self):
        super().clear()
        self.wall_ns.clear()

    def wall_onsets(self):
        """The second of `perf_counter` at which each note was seen."""
        pairs = zip(list(self.wall_ns), list(self.arrivals), strict=False)
        return [at_ns / 1e9 for at_ns, arrival in pairs if arrival.is_on]

    def wait_for(self, condition, timeout=20):
        """`condition` is a number of notes, or a function that is given this listener."""
        if isinstance(condition, int):
            return wait_until(lambda: len(self.ons()) >= condition, timeout, f"{condition} notes")
        return wait_until(lambda: condition(self), timeout, f"something to arrive at {self.name}")

    def wait_for_silence(self, seconds=0.3, timeout=20):
        """Until nothing has arrived for so long."""
        since = time.perf_counter_ns()
        wait_until(
            lambda: time.perf_counter_ns() - max([since, *self.wall_ns[-1:]]) > seconds * 1e9,
            timeout,
            "silence",
        )

    def _count_xrun(self, delay):
        self.xruns += 1

    def _process(self, frames):
        for offset, data in self.port.incoming_midi_events():
            frame = self.client.last_frame_time + offset
            self.wall_ns.append(time.perf_counter_ns())
            self.arrivals.append(Arrival(frame * 10**9 // SAMPLE_RATE, bytes(data)))


class Sender(_JackClient):
    """A keyboard or a drum machine at the port `NAME:out`."""

    def __init__(self, name="keys"):
        super().__init__(name)
        self.port = self.client.midi_outports.register("out")
        self.name = self.port.name
        self._waiting = deque()
        # By JACK's count of frames, as a listener's arrivals are.
        self.last_sent_ns = 0
        self.client.set_process_callback(self._process)
        self.client.activate()

    def send(self, data, at_ns=0):
        """In the order given, each no sooner than its `perf_counter_ns`."""
        self._waiting.append((at_ns, bytes(data)))

    def wait_for_a_listener(self, timeout=20):
        wait_until(lambda: self.port.number_of_connections, timeout, f"a listener to {self.name}")

    def wait_until_sent(self, timeout=20):
        wait_until(lambda: not self._waiting, timeout, f"{self.name} to send all")

    def _process(self, frames):
        self.port.clear_buffer()
        while self._waiting and self._waiting[0][0] <= time.perf_counter_ns():
            self.port.write_midi_event(0, self._waiting.popleft()[1])
            self.last_sent_ns = self.client.last_frame_time * 10**9 // SAMPLE_RATE


@pytest.fixture(scope="session")
def _shared_jack_server():
    if not shutil.which("jackd"):
        pytest.skip("needs jackd (Debian: jackd2)")
    with running_jack_server(*PATIENT) as name:
        yield name


@pytest.fixture
def jack_server(_shared_jack_server):
    # A collection holds this process's clients, and so the whole graph, for up to half a second.
    gc.disable()
    yield _shared_jack_server
    gc.enable()


@pytest.fixture
def synth(jack_server):
    with Listener() as listener:
        yield listener
