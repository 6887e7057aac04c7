"""A real stage, threads and all, whose player is on a simulated clock."""

import time
from threading import RLock

from livescore.config.configuration import Configuration
from livescore.player.protocol import Notice
from livescore.stage.stage import Opening, Stage
from tests.support.simulation import SimulatedPlayer


class _SharedPlayer(SimulatedPlayer):
    """Reports are handed on by `advance`, as the real ones never come from inside `send`."""

    def __init__(self, settings, on_report, **devices):
        self._lock = RLock()
        self._waiting = []
        self._hand_on = on_report
        super().__init__(settings, self._waiting.append, **devices)

    @property
    def settled_status(self):
        return self.status

    def send(self, command):
        with self._lock:
            super().send(command)

    def advance(self, **time):
        with self._lock:
            super().advance(**time)
            reports, self._waiting[:] = self._waiting[:], []
        for report in reports:
            self._hand_on(report)


class SimulatedStage(Stage):
    def __init__(self, configuration=None, opening=None, **devices):
        super().__init__(
            configuration or Configuration(),
            opening or Opening(),
            lambda settings, on_report: _SharedPlayer(settings, on_report, **devices),
        )
        self.player = self.session.player
        self.happenings = []
        self.listen(self.happenings.append)

    @property
    def notices(self):
        return [each.text for each in self.happenings if isinstance(each, Notice)]

    def hear(self, beats):
        """The keys that are struck in the next so many beats."""
        before = len(self.player.pitches())
        self.player.advance(beats=beats)
        return self.player.pitches()[before:]


def eventually(holds):
    """For what another thread does. The limit is only there to end a test that has failed."""
    deadline = time.monotonic() + 60
    while not holds():
        assert time.monotonic() < deadline
        time.sleep(0.005)
