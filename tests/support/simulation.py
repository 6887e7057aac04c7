"""The real engine on a fake clock and fake ports, so that a test needs no sleep or hardware."""

from fractions import Fraction

from livescore.player.clock import MINUTE, NEVER, SECOND
from livescore.player.engine import Engine
from livescore.player.ports.devices import VIRTUAL_PORT, Input, Output, PortList
from livescore.player.protocol import BUILTIN_PORT, Notice, Settings, Status
from livescore.score.errors import LivescoreError
from livescore.score.time import BEAT, ticks
from tests.support.traffic import Arrival, Traffic

_SCAN_INTERVAL_NS = SECOND // 2
_GRID = BEAT // 6720


class FakePort(Traffic, Output):
    """A synth. `times` has the tick of the clock for each of its `arrivals`."""

    longest_message = 4096

    def __init__(self, now):
        super().__init__()
        self.times = []
        self.microtones = []
        self.is_plugged = True
        self.is_failing = False
        self.connections = 0
        self._now = now

    def clear(self):
        super().clear()
        self.times.clear()

    def beats(self):
        """The beat of the clock on which each note began."""
        pairs = zip(self.times, self.arrivals, strict=True)
        return [Fraction(time, BEAT) for time, arrival in pairs if arrival.is_on]

    def open(self):
        if self.is_failing:
            raise LivescoreError("the driver does not answer")
        self.connections += 1
        self.is_connected = True
        return self

    def send(self, parcel, due_ns):
        if self.is_failing:
            raise LivescoreError("the driver does not answer")
        if self.is_plugged and self.is_connected:
            at_ns = max(self._now(), due_ns) if self.ahead_ns else self._now()
            self.arrivals.append(Arrival(at_ns, parcel.data))
            self.times.append(parcel.time)
            if parcel.microtone is not None:
                self.microtones.append(parcel.microtone)

    def close(self, drains=False):
        self.connections -= 1


class FakeInput(Input):
    """A keyboard or a drum machine."""

    def __init__(self, now):
        super().__init__()
        self.is_plugged = True
        self.connections = 0
        self._now = now

    def play(self, data, at_ns=None):
        if self.is_connected:
            self.arrivals.append((bytes(data), self._now() if at_ns is None else at_ns))

    def open(self):
        self.connections += 1
        self.is_connected = True
        return self

    def close(self):
        self.connections -= 1


class FakeLink:
    """A Link session. A test plays its peers by setting `num_peers`, `tempo` and `playing`."""

    def __init__(self, now):
        self.num_peers = 0
        self.quantum = 4
        self.playing = False
        self.enabled = True
        self._now = now
        self._anchor = (0, 0, 120)

    @property
    def beat(self):
        at_ns, beat, bpm = self._anchor
        return beat + (self._now() - at_ns) * bpm / MINUTE

    @property
    def tempo(self):
        return self._anchor[2]

    @tempo.setter
    def tempo(self, bpm):
        self._anchor = (self._now(), self.beat, min(999, max(20, bpm)))

    def request_beat(self, beat):
        self._anchor = (self._now(), beat, self.tempo)


class FakeDevices:
    def __init__(self, now, outputs, inputs):
        self.outputs = {name: FakePort(now) for name in outputs}
        self.inputs = {name: FakeInput(now) for name in inputs}
        self.link = FakeLink(now)

    def join_link(self, bpm):
        return self.link

    def scan(self):
        ours = (BUILTIN_PORT, VIRTUAL_PORT)
        return PortList(
            tuple(n for n, port in self.outputs.items() if port.is_plugged and n not in ours),
            tuple(name for name, port in self.inputs.items() if port.is_plugged),
            standing=frozenset(name for name in self.outputs if name.startswith("Midi Through")),
        )

    def open_output(self, name, waits):
        if name not in self.outputs:
            raise LivescoreError("no audio device" if name == BUILTIN_PORT else "no such port here")
        if name == BUILTIN_PORT:
            self.outputs[name].plays_microtones = True
        return self.outputs[name].open()

    def open_input(self, name, waits):
        return self.inputs[name].open()


class SimulatedPlayer:
    """Time stands still until `advance`, which stops just short of what is due at its end.

    So four beats of quarter notes are four notes, and a change sent then makes that bar line.
    Name a port "builtin" or "livescore" for there to be an audio device or virtual ports.
    """

    def __init__(self, settings=None, on_report=None, ports=("synth",), inputs=(), lead_ns=0):
        self.now_ns = 0
        self.status = Status()
        self.reports = []
        self.on_report = on_report
        self._devices = FakeDevices(self._now, ports, inputs)
        self.ports, self.inputs = self._devices.outputs, self._devices.inputs
        self.link = self._devices.link
        self.port = next(iter(self.ports.values()), None)
        self._next_scan_ns = _SCAN_INTERVAL_NS
        self._undelivered = []
        self._is_delivering = False
        self.engine = Engine(
            settings or Settings(),
            self._devices,
            self._now,
            self._undelivered.append,
            lead_ns=lead_ns,
        )
        self._deliver()

    def send(self, command):
        self.engine.take([command])
        self.engine.send_due()
        self.engine.recorder.save()
        self._deliver()

    def advance(self, beats=None, seconds=None, oversleep=lambda: 0):
        """`oversleep` gives the nanoseconds by which each waking is late."""
        clock = self.engine.transport.clock
        target = None
        if beats is None:
            end_ns = self.now_ns + round(seconds * SECOND)
        else:
            end_ns = self.now_ns + round(beats * MINUTE / clock.bpm)
            if clock.is_running:
                target = _tidied(clock.time_at(self.now_ns)) + ticks(beats)
        while True:
            if target is not None and clock.deadline_ns(target) < NEVER:
                end_ns = clock.deadline_ns(target)
            wake_ns = min(self.engine.next_work_ns, self.engine.next_send_ns, self._next_scan_ns)
            if wake_ns >= end_ns:
                break
            self.now_ns = max(self.now_ns, wake_ns + oversleep())
            self._wake()
        self.now_ns = max(self.now_ns, end_ns)

    def stall(self, seconds):
        """Time passes while the player is frozen."""
        self.now_ns += round(seconds * SECOND)

    def unplug(self, name):
        (self.ports.get(name) or self.inputs[name]).is_plugged = False

    def plug(self, name):
        """A name that it has not met before is a new synth."""
        if name not in self.inputs and name not in self.ports:
            self.ports[name] = FakePort(self._now)
        (self.ports.get(name) or self.inputs[name]).is_plugged = True

    def close(self):
        self.engine.close()

    def pitches(self):
        return self.port.pitches()

    def hanging(self):
        return {held for port in self.ports.values() for held in port.hanging()}

    def notices(self):
        return [report.text for report in self.reports if isinstance(report, Notice)]

    def _now(self):
        return self.now_ns

    def _wake(self):
        if self._next_scan_ns <= self.now_ns:
            self._next_scan_ns = self.now_ns + _SCAN_INTERVAL_NS
            self.engine.rescan(self._devices.scan())
            self.engine.recorder.save()
        self.engine.work()
        self.engine.send_due()
        self._deliver()

    def _deliver(self):
        """Outside the engine and in order, as a listener may answer a report with a command."""
        self.engine.publish()
        if self._is_delivering:
            return
        self._is_delivering = True
        try:
            while self._undelivered:
                report = self._undelivered.pop(0)
                if isinstance(report, Status):
                    self.status = report
                self.reports.append(report)
                if self.on_report:
                    self.on_report(report)
        finally:
            self._is_delivering = False


def _tidied(time):
    """A nanosecond is many ticks; of those, take the one that is a musical time."""
    nearest = round(time / _GRID) * _GRID
    return nearest if abs(nearest - time) < _GRID // 100 else time
