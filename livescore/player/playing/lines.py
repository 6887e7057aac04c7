"""What is typed to play once: each line after the one before."""

from collections import deque
from itertools import islice

from livescore.player.clock import NEVER
from livescore.player.playing.conductor import Conductor
from livescore.player.playing.ensemble import LINE, Ensemble, Part
from livescore.player.playing.sounding import Owner, Sounding
from livescore.player.protocol import Playing, PlayOnce
from livescore.score.time import BEAT, Ticks, round_up

# A pipe can queue lines by the thousand, and a status must stay quick to send.
_MOST_IN_A_STATUS = 64


def _is_a_line(owner: Owner) -> bool:
    return owner.loop == LINE


class Lines:
    def __init__(self, ensemble: Ensemble, conductor: Conductor, sounding: Sounding) -> None:
        self.port_names: set[str] = set()
        self._ensemble = ensemble
        self._conductor = conductor
        self._sounding = sounding
        self._waiting: deque[tuple[Ticks, PlayOnce]] = deque()
        # Each with its written end, or after that the time of its last echo.
        self._playing: dict[Part, Ticks] = {}
        self._end_of_last: Ticks | None = None

    @property
    def is_empty(self) -> bool:
        return not self._playing and not self._waiting

    @property
    def next_time(self) -> Ticks:
        return min([self._waiting[0][0] if self._waiting else NEVER, *self._playing.values()])

    def statuses(self) -> tuple[Playing, ...]:
        playing = (Playing(part.loop.version, part.start) for part in self._playing)
        waiting = islice(self._waiting, _MOST_IN_A_STATUS)
        return *playing, *(Playing(None, start, is_pending=True) for start, _ in waiting)

    def add(self, once: PlayOnce, time: Ticks) -> None:
        start = self._end_of_last
        if start is None or start < time:
            bar_line = self._conductor.meter.start
            start = bar_line + round_up(time - bar_line, BEAT)
        self._waiting.append((start, once))
        self._end_of_last = start + once.line.encoded.length
        self.port_names.update(self._ensemble.port_names(LINE, once.line))

    def advance(self, time: Ticks) -> None:
        for part, end in list(self._playing.items()):
            if end <= time:
                self._finish(part, time)
        if self._waiting and self._waiting[0][0] <= time:
            start, once = self._waiting.popleft()
            part = Part(LINE, once.line, start)
            self._playing[part] = start + once.line.encoded.length
            if once.bpm is not None:
                self._conductor.set_tempo(float(once.bpm), time)
            self._conductor.follow(part, time)
            self._ensemble.add(part, time)

    def cancel(self, time: Ticks) -> None:
        self.stop(time)
        self._sounding.cut_off(_is_a_line, time)

    def stop(self, time: Ticks) -> None:
        """Start nothing more, but let the notes finish."""
        for part in self._playing:
            self._conductor.dismiss(part)
            self._ensemble.remove(part, time)
        self._playing.clear()
        self._waiting.clear()
        self.port_names.clear()
        self._end_of_last = None
        self._sounding.let_go(_is_a_line, time)

    def _finish(self, part: Part, time: Ticks) -> None:
        self._conductor.dismiss(part, keeps_tempo=True)
        lanes = part.loop.encoded.lanes
        columns = [column.starts for lane in lanes for column in (lane.notes, lane.messages)]
        last = max((starts[-1] for starts in columns if starts), default=-1)
        if last >= 0 and (heard := self._ensemble.heard(part.start + last)) >= time:
            self._playing[part] = heard + 1
            return
        del self._playing[part]
        self._ensemble.remove(part, time)
        # A pedal may be pressed in one line and lifted in the next, but not outlast them all.
        if self.is_empty:
            self.stop(time)
