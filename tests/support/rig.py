"""A real session and engine on a simulated clock, with a folder to save files in."""

from fractions import Fraction

import pytest

from livescore.player.protocol import Heard, Status
from livescore.score.errors import ScoreError
from livescore.session.draft import Reply
from livescore.session.session import Session
from tests.support.simulation import SimulatedPlayer


class Rig:
    def __init__(self, folder, seed=0, configuration=None, **player):
        self.folder = folder
        self.notices = []
        # Set it for the main process to do nothing, while the player plays on.
        self.is_frozen = False
        self._is_asked = self._is_feeding = False
        self.player = SimulatedPlayer(on_report=self._on_report, **player)
        self.session = Session(self.player, self._on_notice, configuration=configuration, seed=seed)
        self.port = self.player.port

    @property
    def state(self):
        return self.session.compiled.state

    @property
    def problems(self):
        return [notice.text for notice in self.notices if notice.is_problem]

    def type(self, *entries):
        """Returns the last entry's answer."""
        return [self.session.evaluate(entry) for entry in entries][-1].text

    def refused(self, entry):
        before = self.session.compiled
        with pytest.raises(ScoreError) as raised:
            self.session.evaluate(entry)
        assert self.session.compiled is before
        return raised.value

    def save(self, name, text):
        path = self.folder / name
        path.write_text(text, encoding="utf-8")
        self.session.files_saved({path})

    def watch(self, name, text):
        self.save(name, text)
        self.type(f":watch {self.folder / name}")

    def advance(self, beats=None, **time):
        """While a cue or a song waits, it looks at the clock on every eighth."""
        while beats and self.state.has_form and not self.is_frozen:
            self.session.keep_time()
            step = min(beats, Fraction(1, 2))
            self.player.advance(beats=step, **time)
            beats -= step
        if beats != 0:
            self.player.advance(beats=beats, **time)

    def hear(self, beats):
        """The keys that are struck in the next so many beats."""
        before = len(self.port.pitches())
        self.advance(beats=beats)
        return self.port.pitches()[before:]

    def _on_notice(self, notice):
        if not isinstance(notice, Reply):
            self.notices.append(notice)

    def _on_report(self, report):
        is_a_turn = isinstance(report, Heard) and self.session.hear(report)
        is_hungry = isinstance(report, Status) and report.feeding_bar is not None
        if (is_a_turn or is_hungry) and not self.is_frozen:
            self._feed()

    def _feed(self):
        """As the stage's thread does: never inside another feed."""
        self._is_asked = True
        if not self._is_feeding:
            self._is_feeding = True
            while self._is_asked:
                self._is_asked = False
                self.session.feed()
            self._is_feeding = False


@pytest.fixture
def rig(tmp_path):
    return Rig(tmp_path)
