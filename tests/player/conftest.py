import pytest

from livescore.player.client import PlayerProcess
from livescore.player.protocol import Notice, Settings
from tests.support.simulation import SimulatedPlayer


@pytest.fixture
def player():
    """At 120 bpm, so a beat is half a second."""
    return SimulatedPlayer()


class WatchedProcess(PlayerProcess):
    def __init__(self, settings):
        self.reports = []
        super().__init__(settings, self.reports.append)

    def notices(self):
        return [report.text for report in self.reports if isinstance(report, Notice)]


@pytest.fixture
def launch(jack_server):
    """Starts real players, given their settings."""
    players = []

    def start(port="synth", **settings):
        players.append(WatchedProcess(Settings(port, **settings)))
        return players[-1]

    yield start
    for started in players:
        started.close()
