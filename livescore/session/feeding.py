"""Working out the endless tracks some seconds ahead, and handing their bars to the player."""

from collections import deque
from collections.abc import Container, Iterable, Iterator, Mapping
from fractions import Fraction
from itertools import islice
from math import ceil
from typing import NamedTuple

from livescore.player.encoding import EncodedBar, encode_bar
from livescore.player.protocol import Feed, Loop, Notice, Playing, Status
from livescore.score.endless import BarEvents, ClockBar, Endless, Playback
from livescore.score.errors import Remark, ScoreError
from livescore.score.meter import COMMON_TIME, Meter, meter_at
from livescore.score.time import BEAT, Ticks
from livescore.session.takes import Take

# How long the right notes go on if this process is frozen.
_SECONDS_AHEAD = 10
_MOST_BARS_AHEAD = 48
# For the views, which light the notes that still ring. The player keeps more.
_PAST_BARS_KEPT = 4


class Outlook(NamedTuple):
    """Where the clock is, and as much as is known of the bars to come."""

    status: Status
    time: Ticks
    # The meter that has been asked for, which the player may not have reached.
    meter: Meter | None
    bpm: Fraction
    takes: Mapping[str, Take]

    def bars(self) -> Iterator[ClockBar]:
        """From the present one on. Where this is wrong, the next status puts it right."""
        bar = self.status.bar_at(self.time) if self.status.is_running else self.first_bar
        while True:
            yield bar
            start = bar.start + bar.length
            bar = ClockBar(bar.number + 1, start, self._bar_length(start))

    @property
    def first_bar(self) -> ClockBar:
        return ClockBar(0, 0, self._bar_length(0))

    def origin_of(self, name: str, version: int) -> Ticks:
        """Where the first pass of a version of a loop began, or is likely to."""
        playing = self._playing(name)
        if playing is None:
            return self.status.meter.next_bar_line(self.time)
        is_to_come = version != playing.version and playing.next_start is not None
        return (playing.next_start or 0) if is_to_come else playing.start

    def _playing(self, name: str) -> Playing | None:
        return (self.status.loops or {}).get(name)

    def _bar_length(self, start: Ticks) -> Ticks:
        for name, take in self.takes.items():
            encoded, playing = take.loop.encoded, self._playing(name)
            if take.loop.conducts and len(encoded.meters) > 1:
                place = max(0, start - (playing.start if playing else 0)) % encoded.length
                return meter_at(encoded.meters, place).bar
        return (self.meter or COMMON_TIME).bar


class _WorkedBar(NamedTuple):
    # All that it was worked out from, so that it is done again when that changes.
    inputs: tuple[ClockBar, Ticks, tuple[int | None, ...]]
    events: BarEvents
    encoded: EncodedBar


class _EndlessTake:
    """The bars of one version of a loop, by their number and track."""

    def __init__(self, name: str, take: Take) -> None:
        self.name = name
        self.take = take
        tracks = enumerate(take.score.tracks)
        self.patterns = {number: track.pattern for number, track in tracks if track.pattern}
        self.bars: dict[tuple[int, int], _WorkedBar] = {}
        # Each track speaks once of resting, and once of anything else.
        self.said: set[tuple[int, bool]] = set()
        self.is_sent = False


class Feeder:
    """`feed` is for one thread alone. Another may meanwhile prepare takes that are new."""

    def __init__(self) -> None:
        # For the session to pass on, when it holds no lock.
        self.notices: deque[Notice] = deque()
        # Counts the bars that have been worked out.
        self.revision = 0
        self.knobs: Mapping[int, int] = {}
        self._takes: dict[int, _EndlessTake] = {}
        self._player_born_ns = 0

    def turn(self, knob: int, value: int) -> None:
        self.knobs = {**self.knobs, knob: value}

    def events_in(self, version: int, track: int, bar: int) -> BarEvents | None:
        endless = self._takes.get(version)
        worked = endless and endless.bars.get((bar, track))
        return worked.events if worked else None

    def prepare(self, name: str, take: Take, outlook: Outlook) -> None:
        """Work out enough for a take to land on: this bar and the next, or a fresh start."""
        if not take.score.is_endless:
            return
        endless = self._takes.get(take.loop.version) or _EndlessTake(name, take)
        self._takes[take.loop.version] = endless
        self._work_out(endless, outlook.first_bar, 0, outlook, is_opening=True)
        origin = outlook.origin_of(name, take.loop.version)
        for index, bar in enumerate(islice(outlook.bars(), 2)):
            self._work_out(endless, bar, origin, outlook, is_opening=index == 0)

    def with_bars(self, name: str, take: Take, outlook: Outlook) -> Loop:
        """As it is to be sent. From now on it is fed."""
        self.prepare(name, take, outlook)
        if not (endless := self._takes.get(take.loop.version)):
            return take.loop
        endless.is_sent = True
        return take.loop._replace(bars=tuple(bar.encoded for bar in list(endless.bars.values())))

    def feed(self, outlook: Outlook) -> Iterator[Feed]:
        """What the player lacks or has wrong, the soonest first. A turn of a knob cuts it short."""
        knobs = self.knobs
        present = next(outlook.bars())
        wanted = self._wanted(outlook, present.number)
        ahead = ceil(_SECONDS_AHEAD * outlook.bpm / 60 * BEAT / present.length)
        for index, bar in enumerate(islice(outlook.bars(), 2 + min(ahead, _MOST_BARS_AHEAD))):
            bars = {}
            for version, endless in wanted.items():
                origin = outlook.origin_of(endless.name, version)
                if fresh := self._work_out(endless, bar, origin, outlook, is_opening=index == 0):
                    bars[version] = fresh
            if bars:
                yield Feed(bars)
            if index and knobs is not self.knobs:
                return

    def keep_only(self, versions: Container[int]) -> None:
        self._takes = {v: endless for v, endless in self._takes.items() if v in versions}

    def _wanted(self, outlook: Outlook, present: int) -> dict[int, _EndlessTake]:
        """Those that sound or are the next to, less the bars that the player has let go."""
        status = outlook.status
        is_new_player = self._player_born_ns not in (0, status.born_ns)
        self._player_born_ns = status.born_ns
        versions = {take.loop.version for take in outlook.takes.values()}
        versions.update(playing.version or 0 for playing in (status.loops or {}).values())
        wanted = {
            v: each for v, each in list(self._takes.items()) if v in versions and each.is_sent
        }
        for endless in wanted.values():
            for place in list(endless.bars):
                if is_new_player or 0 < place[0] < present - _PAST_BARS_KEPT:
                    del endless.bars[place]
        return wanted

    def _work_out(
        self,
        endless: _EndlessTake,
        bar: ClockBar,
        origin: Ticks,
        outlook: Outlook,
        *,
        is_opening: bool,
    ) -> tuple[EncodedBar, ...]:
        """Returns those of the bar's tracks that were not yet as they should be."""
        knobs, fresh = self.knobs, []
        for track, pattern in endless.patterns.items():
            inputs = bar, origin, tuple(map(knobs.get, pattern.knobs))
            old = endless.bars.get((bar.number, track))
            if old and old.inputs == inputs:
                continue
            playback = Playback(endless.take.loop.seed, origin, outlook.bpm, knobs, is_opening)
            events, encoded = self._bar_of(endless, track, pattern, bar, playback)
            endless.bars[bar.number, track] = _WorkedBar(inputs, events, encoded)
            fresh.append(encoded)
            self.revision += 1
        return tuple(fresh)

    def _bar_of(
        self, endless: _EndlessTake, track: int, pattern: Endless, bar: ClockBar, playback: Playback
    ) -> tuple[BarEvents, EncodedBar]:
        try:
            events = pattern.events(bar, playback, track)
            encoded = encode_bar(events, bar, track, float(playback.bpm))
        except ScoreError as error:
            rests = Remark(error.span, f"the track rests in bar {bar.number + 1}: {error.message}")
            self._say_once(endless, track, [rests], is_problem=True)
            return BarEvents(), encode_bar(BarEvents(), bar, track, float(playback.bpm))
        self._say_once(endless, track, events.remarks, is_problem=False)
        return events, encoded

    def _say_once(
        self, endless: _EndlessTake, track: int, remarks: Iterable[Remark], *, is_problem: bool
    ) -> None:
        for remark in remarks:
            if (track, is_problem) not in endless.said:
                endless.said.add((track, is_problem))
                self.notices.append(Notice(str(remark), is_problem))
