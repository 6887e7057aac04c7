"""What plays when: loops, lines, and the changes that land on them. It knows only ticks."""

from collections.abc import Iterator, Mapping

from livescore.player.clock import NEVER
from livescore.player.playing.clip import Clip, Place
from livescore.player.playing.conductor import Conductor
from livescore.player.playing.endless import BarStore, EndlessPlayhead
from livescore.player.playing.lines import Lines
from livescore.player.playing.mixer import Mixer
from livescore.player.playing.pending import Pending
from livescore.player.playing.sounding import Sounding
from livescore.player.protocol import Change, Feed, Loop, OnBar, Playing, PlayOnce, Status
from livescore.score.time import Ticks, round_up


class Arrangement:
    def __init__(self, mixer: Mixer, sounding: Sounding, bars: int | None = None) -> None:
        self.conductor = Conductor(Status().bpm)
        self.lines = Lines(mixer, self.conductor, sounding)
        # The bars that were asked for have gone by.
        self.is_over = False
        self._mixer = mixer
        self._bars = bars
        self._loops: dict[str, Clip] = {}
        self._pending = Pending()
        # By version and track.
        self._stores: dict[int, dict[int, BarStore]] = {}
        # Endless tracks need a status in every bar, as that is what has them fed.
        self._next_bar_line = NEVER

    @property
    def is_empty(self) -> bool:
        coming = any(loop for _, loop, _ in self._pending.loops())
        return not self._loops and not coming and self.lines.is_empty

    @property
    def next_time(self) -> Ticks:
        return min(
            self._pending.next_time,
            self.conductor.next_time,
            self.lines.next_time,
            self._end,
            self._next_bar_line,
        )

    @property
    def has_endless_tracks(self) -> bool:
        return bool(self._stores)

    def statuses(self) -> dict[str, Playing]:
        loops = {name: Playing(clip.loop.version, clip.start) for name, clip in self._loops.items()}
        for time, change in self._pending.changes():
            for name, loop in (change.loops or {}).items():
                if loop or name in loops:
                    start = loop and self._place(name, loop, change, time, time).start
                    playing = loops.get(name, Playing(None, time))
                    loops[name] = playing._replace(is_pending=True, next_start=start)
        return loops

    def port_names(self) -> Iterator[str]:
        """Those that are wanted now, or will be when what is pending has landed."""
        for routes in (self._mixer.routes, *self._pending.routes()):
            yield from (route.port for route in routes.values())
        for name, clip in self._loops.items():
            yield from self._mixer.port_names(name, clip.loop)
        for name, loop, _ in self._pending.loops():
            if loop:
                yield from self._mixer.port_names(name, loop)
        yield from sorted(self.lines.port_names)

    def schedule(self, change: Change, time: Ticks) -> None:
        if not self.is_over:
            self._pending.add(change, self._landing(change, time))
            for loop in filter(None, (change.loops or {}).values()):
                self._stores_of(loop)
                self.feed(Feed({loop.version: loop.bars}), time)

    def feed(self, feed: Feed, time: Ticks) -> None:
        present, changed = self.conductor.bar_at(time).number, set()
        for version, bars in feed.bars.items():
            for bar in bars if version in self._stores else ():
                store = self._stores[version][bar.track.number]
                store.add(bar)
                # A muted track is fed too, and no playhead moves it on.
                store.move_to(present)
                if bar.number <= present:
                    changed.add((version, bar.track.number))
        players = [
            player
            for clip in self._loops.values()
            for player in clip.players
            if (clip.loop.version, player.track.number) in changed
        ]
        self._mixer.refresh(players, time)

    def play_once(self, once: PlayOnce, time: Ticks) -> None:
        if not self.is_over:
            self.lines.add(once, time)

    def advance(self, time: Ticks) -> None:
        """Make every change that is due, so that the notes of this instant can follow."""
        self._next_bar_line = NEVER
        while self.next_time <= time:
            if self._end <= time:
                self.is_over = True
                self.clear(time)
            meter = self.conductor.meter
            self.land(time, due=time)
            self.conductor.advance(time)
            self.lines.advance(time)
            if self.conductor.meter != meter:
                self._pending.move_bar_line(self.conductor.meter.next_bar_line(time))
        self._mixer.set_grid(self.conductor.meter, time)
        self._forget_bars()
        if self._stores:
            self._next_bar_line = self.conductor.meter.next_bar_line(time + 1)

    def land(self, time: Ticks, due: Ticks = NEVER) -> None:
        """Make the changes that were to land by `due`."""
        for at, change in self._pending.take_due(due):
            self._apply(change, time, at)

    def clear(self, time: Ticks) -> None:
        self._pending.drop_loops()
        self.lines.stop(time)
        for name in list(self._loops):
            self._replace(name, None, time)
        self._forget_bars()

    def rewind(self) -> None:
        """With nothing playing, the next thing to play begins bar 1."""
        self.land(0)
        self._next_bar_line = NEVER
        self.conductor.finish_ramp()
        self.conductor.count_from_the_top()

    def locate(self, time: Ticks) -> None:
        """Jump. A loop keeps its phase, unless this is before it began."""
        self.lines.stop(time)
        if time <= self.conductor.meter.start:
            self.conductor.count_from_the_top()
        self.land(time)
        self.conductor.finish_ramp()
        self.restore({name: (clip.loop, clip.start) for name, clip in self._loops.items()}, time)

    def restore(self, loops: Mapping[str, tuple[Loop, Ticks]], time: Ticks) -> None:
        for name, (loop, start) in loops.items():
            top = start if start <= time else 0
            self._start(name, loop, Place(top, top), time, is_new=False)
        self._next_bar_line = time

    @property
    def _end(self) -> Ticks:
        if self._bars is None or self.is_over:
            return NEVER
        return self.conductor.start_of_bar(self._bars + 1)

    def _landing(self, change: Change, time: Ticks) -> Ticks:
        meter, quantum = self.conductor.meter, change.quantum
        if quantum == "now":
            return time
        if isinstance(quantum, OnBar):
            return self.conductor.time_of(quantum, time)
        if isinstance(quantum, int):
            return meter.start + round_up(time - meter.start, max(1, quantum))
        if quantum == "bar" or not self._loops:
            return meter.next_bar_line(time)
        named = [self._loops[name] for name in change.loops or () if name in self._loops]
        longest = max(named or self._loops.values(), key=lambda clip: clip.loop.encoded.length)
        return longest.start + round_up(time - longest.start, longest.loop.encoded.length)

    def _apply(self, change: Change, time: Ticks, due: Ticks) -> None:
        conductor = self.conductor
        if change.bpm is not None:
            conductor.set_tempo(float(change.bpm), time, change.ramp)
        if change.meter is not None and change.meter[1:] != conductor.meter[1:]:
            conductor.set_meter(change.meter._replace(start=time), time)
        if change.swing is not None:
            self._mixer.set_swing(change.swing, time)
        if change.routes is not None:
            self._mixer.routes = change.routes
        if change.mix is not None:
            self._mixer.set_mix(change.mix, time)
        for name, loop in (change.loops or {}).items():
            if loop:
                place = self._place(name, loop, change, time, due)
                self._start(name, loop, place, time, is_new=name not in self._loops)
            else:
                self._replace(name, None, time)
        if change.routes is not None:
            self._mixer.reseat(time)

    def _place(self, name: str, loop: Loop, change: Change, time: Ticks, due: Ticks) -> Place:
        meter, top = self.conductor.meter, time
        if due != time or change.quantum == "now":
            # A loop that cannot wait comes in as if from the last bar line, and so is on the beat.
            top -= (time - meter.start) % meter.bar
        if name not in self._loops or change.restarts:
            return Place(top, top)
        return self._loops[name].place_for(loop, top, time, meter, change.quantum)

    def _start(self, name: str, loop: Loop, place: Place, time: Ticks, *, is_new: bool) -> None:
        endless = {
            track: EndlessPlayhead(store, self.conductor.bar_at)
            for track, store in self._stores_of(loop).items()
        }
        self._replace(name, Clip(name, loop, place, is_new=is_new, endless=endless), time)

    def _stores_of(self, loop: Loop) -> dict[int, BarStore]:
        tracks = [track.number for track in loop.encoded.tracks if track.is_endless]
        if tracks and loop.version not in self._stores:
            stores = self._stores[loop.version] = {track: BarStore() for track in tracks}
            for bar in loop.bars:
                stores[bar.track.number].add(bar)
        return self._stores.get(loop.version, {})

    def _forget_bars(self) -> None:
        """Those of versions that are neither playing nor to come."""
        loops = [clip.loop for clip in self._loops.values()]
        loops += (loop for _, loop, _ in self._pending.loops() if loop)
        self._stores = {v: self._stores[v] for loop in loops if (v := loop.version) in self._stores}

    def _replace(self, name: str, new: Clip | None, time: Ticks) -> None:
        old = self._loops.get(name)
        if old:
            self.conductor.dismiss(old)
        if new:
            self._loops[name] = new
            self.conductor.follow(new, time, old)
        else:
            self._loops.pop(name, None)
        if old:
            self._mixer.swap(old, new, time)
        elif new:
            self._mixer.add(new, time)
