"""What is typed to play once: each line after the one before."""

from bisect import insort
from collections import deque
from collections.abc import Container
from itertools import islice
from operator import itemgetter

from livescore.player.clock import NEVER
from livescore.player.playing.clip import LINE, Clip, Place
from livescore.player.playing.conductor import Conductor
from livescore.player.playing.mixer import Mixer
from livescore.player.playing.sounding import Owner, Sounding
from livescore.player.protocol import Playing, PlayOnce
from livescore.score.time import BEAT, Ticks, round_up

# A pipe can queue lines by the thousand, and a status must stay quick to send.
_MOST_IN_A_STATUS = 64


def _is_a_line(owner: Owner) -> bool:
    return owner.loop == LINE


class Lines:
    def __init__(self, mixer: Mixer, conductor: Conductor, sounding: Sounding) -> None:
        self.port_names: set[str] = set()
        self._mixer = mixer
        self._conductor = conductor
        self._sounding = sounding
        self._waiting: deque[tuple[Ticks, PlayOnce]] = deque()
        # Each with its written end, or after that the time of its last echo.
        self._playing: dict[Clip, Ticks] = {}
        self._end_of_last: Ticks | None = None

    @property
    def is_empty(self) -> bool:
        return not self._playing and not self._waiting

    @property
    def next_time(self) -> Ticks:
        return min([self._waiting[0][0] if self._waiting else NEVER, *self._playing.values()])

    def statuses(self) -> tuple[Playing, ...]:
        playing = (Playing(clip.loop.version, clip.start) for clip in self._playing)
        waiting = islice(self._waiting, _MOST_IN_A_STATUS)
        return *playing, *(Playing(None, start, is_pending=True) for start, _ in waiting)

    def add(self, once: PlayOnce, time: Ticks) -> None:
        start = self._end_of_last
        if once.bar:
            start = self._conductor.time_of(once.bar, time)
        elif start is None or start < time:
            bar_line = self._conductor.meter.start
            start = bar_line + round_up(time - bar_line, BEAT)
        insort(self._waiting, (start, once), key=itemgetter(0))
        if not once.bar:
            self._end_of_last = start + once.line.encoded.length
        self.port_names.update(self._mixer.port_names(LINE, once.line))

    def withdraw(self, versions: Container[int]) -> None:
        self._waiting = deque(
            each for each in self._waiting if each[1].line.version not in versions
        )

    def advance(self, time: Ticks) -> None:
        for clip, end in list(self._playing.items()):
            if end <= time:
                self._finish(clip, time)
        if self._waiting and self._waiting[0][0] <= time:
            start, once = self._waiting.popleft()
            clip = Clip(LINE, once.line, Place(start, start))
            self._playing[clip] = start + once.line.encoded.length
            if once.bpm is not None:
                self._conductor.set_tempo(float(once.bpm), time)
            self._conductor.follow(clip, time)
            self._mixer.add(clip, time)

    def cancel(self, time: Ticks) -> None:
        self.stop(time)
        self._sounding.cut_off(_is_a_line, time)

    def stop(self, time: Ticks) -> None:
        """Start nothing more, but let the notes finish."""
        for clip in self._playing:
            self._conductor.dismiss(clip)
            self._mixer.remove(clip, time)
        self._playing.clear()
        self._waiting.clear()
        self.port_names.clear()
        self._end_of_last = None
        self._sounding.let_go(_is_a_line, time)

    def _finish(self, clip: Clip, time: Ticks) -> None:
        self._conductor.dismiss(clip, keeps_tempo=True)
        tracks = clip.loop.encoded.tracks
        columns = [column.starts for track in tracks for column in (track.notes, track.messages)]
        last = max((starts[-1] for starts in columns if starts), default=-1)
        if last >= 0 and (heard := self._mixer.heard(clip.start + last)) >= time:
            self._playing[clip] = heard + 1
            return
        del self._playing[clip]
        self._mixer.remove(clip, time)
        # A pedal may be pressed in one line and lifted in the next, but not outlast them all.
        if self.is_empty:
            self.stop(time)
