"""What plays when: loops, lines, and the changes that land on them. It knows only ticks."""

from collections.abc import Iterator, Mapping

from livescore.player.clock import NEVER
from livescore.player.playing.clip import Clip
from livescore.player.playing.conductor import Conductor
from livescore.player.playing.lines import Lines
from livescore.player.playing.mixer import Mixer
from livescore.player.playing.pending import Pending
from livescore.player.playing.sounding import Sounding
from livescore.player.protocol import Change, Loop, Playing, PlayOnce, Status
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

    @property
    def is_empty(self) -> bool:
        coming = any(loop for _, loop, _ in self._pending.loops())
        return not self._loops and not coming and self.lines.is_empty

    @property
    def next_time(self) -> Ticks:
        return min(
            self._pending.next_time, self.conductor.next_time, self.lines.next_time, self._end
        )

    def statuses(self) -> dict[str, Playing]:
        loops = {name: Playing(clip.loop.version, clip.start) for name, clip in self._loops.items()}
        for name, loop, time in self._pending.loops():
            if loop or name in loops:
                loops[name] = loops.get(name, Playing(None, time))._replace(is_pending=True)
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

    def play_once(self, once: PlayOnce, time: Ticks) -> None:
        if not self.is_over:
            self.lines.add(once, time)

    def advance(self, time: Ticks) -> None:
        """Make every change that is due, so that the notes of this instant can follow."""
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
        self._mixer.set_grid(self.conductor.meter.start, time)

    def land(self, time: Ticks, due: Ticks = NEVER) -> None:
        """Make the changes that were to land by `due`."""
        for at, change in self._pending.take_due(due):
            self._apply(change, time, has_waited=at == time and change.quantum != "now")

    def clear(self, time: Ticks) -> None:
        self._pending.drop_loops()
        self.lines.stop(time)
        for name in list(self._loops):
            self._replace(name, None, time)

    def rewind(self) -> None:
        """With nothing playing, the next thing to play begins bar 1."""
        self.land(0)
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
            clip = Clip(name, loop, start if start <= time else 0, is_new=False)
            self._replace(name, clip, time)

    @property
    def _end(self) -> Ticks:
        if self._bars is None or self.is_over:
            return NEVER
        return self.conductor.start_of_bar(self._bars + 1)

    def _landing(self, change: Change, time: Ticks) -> Ticks:
        meter, quantum = self.conductor.meter, change.quantum
        if quantum == "now":
            return time
        if isinstance(quantum, int):
            return meter.start + round_up(time - meter.start, max(1, quantum))
        if quantum == "bar" or not self._loops:
            return meter.next_bar_line(time)
        named = [self._loops[name] for name in change.loops or () if name in self._loops]
        longest = max(named or self._loops.values(), key=lambda clip: clip.loop.encoded.length)
        return longest.start + round_up(time - longest.start, longest.loop.encoded.length)

    def _apply(self, change: Change, time: Ticks, *, has_waited: bool) -> None:
        conductor = self.conductor
        if change.bpm is not None:
            conductor.set_tempo(float(change.bpm), time, change.ramp)
        if change.meter is not None and change.meter[1:] != conductor.meter[1:]:
            conductor.set_meter(change.meter._replace(start=time), time)
        if change.swing is not None:
            self._mixer.set_swing(change.swing, time)
        # A loop that cannot wait comes in as if from the last bar line, and so is on the beat.
        into_bar = (time - conductor.meter.start) % conductor.meter.bar
        start = time if has_waited else time - into_bar
        if change.routes is not None:
            self._mixer.routes = change.routes
        if change.mix is not None:
            self._mixer.set_mix(change.mix, time)
        for name, loop in (change.loops or {}).items():
            old = self._loops.get(name)
            if old and loop:
                new = old.followed_by(loop, start, time, conductor.meter, change.quantum)
                self._replace(name, new, time)
            else:
                self._replace(name, loop and Clip(name, loop, start), time)
        if change.routes is not None:
            self._mixer.reseat(time)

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
