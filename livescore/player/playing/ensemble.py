"""All the voices that are playing: whose turn is next, who is muted, and where each goes."""

from collections.abc import Callable, Iterator, Mapping
from heapq import heapify, heappop, heapreplace

from livescore.player.clock import NEVER
from livescore.player.encoding import Lane
from livescore.player.playing.sounding import Sounding
from livescore.player.playing.voice import Destination, Groove, Voice
from livescore.player.ports.port import Port
from livescore.player.protocol import Loop, Mix, Notice, Route, Swing, lane_names
from livescore.score.time import Ticks

# What a line that plays once has for the name of its loop.
LINE = ""


class Part:
    """One version of a loop, or one line, whose first pass began at `start`."""

    def __init__(self, name: str, loop: Loop, start: Ticks) -> None:
        self.name = name
        self.loop = loop
        self.start = start
        self.voices = [Voice(name, lane, start, loop.seed) for lane in loop.encoded.lanes]
        self.is_too_dense = False


class Ensemble:
    def __init__(
        self,
        sounding: Sounding,
        ports_for: Callable[[str], tuple[Port, ...]],
        tell: Callable[[Notice], None],
    ) -> None:
        self.routes: Mapping[str, Route] = {}
        self._sounding = sounding
        self._ports_for = ports_for
        self._tell = tell
        self._parts: dict[Part, None] = {}
        self._mix = Mix()
        self._swing = Swing()
        self._grid_origin = 0
        # None when the time is straight, which is the quick path.
        self._groove: Groove | None = None
        self._bpm = 0.0
        # A heap of the audible voices, made afresh when first needed after any change.
        self._turns: list[tuple[Ticks, int, Voice]] | None = []
        self._changed_at = 0

    @property
    def next_time(self) -> Ticks:
        turns = self._order()
        return turns[0][0] if turns else NEVER

    def heard(self, written: Ticks) -> Ticks:
        return self._groove.heard(written) if self._groove and written < NEVER else written

    def play(self, time: Ticks) -> None:
        turns = self._order()
        while turns and turns[0][0] <= time:
            _, rank, voice = turns[0]
            voice.play(time, self._groove, self._sounding)
            following = voice.next_time
            if following < NEVER:
                heapreplace(turns, (max(time, self.heard(following)), rank, voice))
            else:
                heappop(turns)

    def add(self, part: Part, time: Ticks) -> None:
        self._parts[part] = None
        self._check_density(part)
        self._seat(part, time)

    def remove(self, part: Part, time: Ticks) -> None:
        del self._parts[part]
        self._disturb(time)

    def seek(self, time: Ticks) -> None:
        """Bring every voice in afresh, as after a stall or a pause."""
        for part in self._parts:
            for voice in part.voices:
                voice.destination = Destination()
            self._seat(part, time)

    def set_mix(self, mix: Mix, time: Ticks) -> None:
        self._mix = mix
        self._sounding.cut_off(lambda owner: not mix.is_audible(owner.loop, owner.label), time)
        self.reseat(time)

    def set_swing(self, swing: Swing, time: Ticks) -> None:
        self._swing = swing
        self._groove = None if 2 * swing.share == 1 else Groove(swing, self._grid_origin)
        self._disturb(time)

    def set_grid(self, bar_line: Ticks, time: Ticks) -> None:
        if bar_line != self._grid_origin:
            self._grid_origin = bar_line
            self.set_swing(self._swing, time)

    def set_tempo(self, bpm: float, time: Ticks) -> None:
        """A loop that a faster tempo makes too dense sits out, so that the others play on."""
        if bpm != self._bpm:
            self._bpm = bpm
            for part in self._parts:
                if self._check_density(part):
                    self._seat(part, time)

    def reseat(self, time: Ticks) -> None:
        """Catch up with a change of mix, routes or ports."""
        for part in self._parts:
            self._seat(part, time)

    def port_names(self, name: str, loop: Loop) -> Iterator[str]:
        """Where a loop would go, other than to the default port."""
        for lane in loop.encoded.lanes:
            if port := self._route(name, lane).port:
                yield port

    def _check_density(self, part: Part) -> bool:
        """Returns whether the verdict has changed."""
        top_bpm = part.loop.encoded.top_bpm
        if part.is_too_dense == (self._bpm > top_bpm):
            return False
        part.is_too_dense = not part.is_too_dense
        if part.is_too_dense:
            text = f"{part.name} is too dense for a port above {top_bpm:.0f} bpm, and rests there"
            self._tell(Notice(text, is_problem=True))
        return True

    def _seat(self, part: Part, time: Ticks) -> None:
        written = self._groove.written(time) if self._groove and time > part.start else time
        for voice in part.voices:
            destination = Destination() if part.is_too_dense else self._destination(voice)
            if destination != voice.destination:
                if voice.destination.ports:
                    self._sounding.let_go(voice.owner.__eq__, time)
                voice.destination = destination
                voice.enter(written, time, self._sounding)
        self._disturb(time)

    def _route(self, loop: str, lane: Lane) -> Route:
        names = lane_names(loop, lane.label)
        route = next((self.routes[name] for name in names if name in self.routes), Route(""))
        return route if route.port else Route(lane.port or "", route.channel)

    def _destination(self, voice: Voice) -> Destination:
        if not self._mix.is_audible(voice.owner.loop, voice.owner.label):
            return Destination()
        route = self._route(voice.owner.loop, voice.lane)
        return Destination(self._ports_for(route.port), route.channel)

    def _disturb(self, time: Ticks) -> None:
        self._turns, self._changed_at = None, time

    def _order(self) -> list[tuple[Ticks, int, Voice]]:
        if self._turns is None:
            voices = (voice for part in self._parts for voice in part.voices)
            self._turns = [
                # Less swing can put a note that is still to come into the past: it plays now.
                (max(self._changed_at, self.heard(voice.next_time)), rank, voice)
                for rank, voice in enumerate(voices)
                if voice.destination.ports
            ]
            heapify(self._turns)
        return self._turns
