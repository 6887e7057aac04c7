"""The clock's tempo and meter: what was typed, ramps, and a conducting score's own changes."""

from math import prod
from typing import NamedTuple

from livescore.player.clock import NEVER
from livescore.player.playing.clip import Clip
from livescore.player.playing.cursor import Cursor
from livescore.player.protocol import OnBar
from livescore.score.endless import ClockBar, clock_bar
from livescore.score.limits import MAX_BPM, MIN_BPM
from livescore.score.meter import COMMON_TIME, Meter
from livescore.score.midi import PULSE_LENGTH
from livescore.score.time import Ticks

_SLOWEST, _FASTEST = float(MIN_BPM), float(MAX_BPM)


class _Ramp(NamedTuple):
    start: Ticks
    end: Ticks
    from_bpm: float
    to_bpm: float

    def bpm_at(self, time: Ticks) -> float:
        progress = (time - self.start) / (self.end - self.start)
        return self.from_bpm + (self.to_bpm - self.from_bpm) * progress


class _Changes:
    """Follows the tempo and meter changes of one clip that conducts."""

    def __init__(self, clip: Clip) -> None:
        self._encoded = encoded = clip.loop.encoded
        cycle = encoded.length if encoded.repeats else None
        self._tempos = Cursor(encoded.tempo_starts, cycle, clip.start)
        self._meters = Cursor([meter.start for meter in encoded.meters], cycle, clip.start)
        self.ratio = 1.0

    @property
    def next_time(self) -> Ticks:
        return min(self._tempos.time, self.next_meter_time)

    @property
    def next_meter_time(self) -> Ticks:
        # A loop in one meter does not restate it, so the next pass never undoes a typed one.
        is_steady = self._encoded.repeats and len(self._encoded.meters) == 1
        return NEVER if is_steady else self._meters.time

    def move_tempo(self, time: Ticks) -> None:
        index = self._tempos.move_past(time)
        self.ratio = 1.0 if index is None else self._encoded.tempo_ratios[index]

    def move_meter(self, time: Ticks) -> Meter | None:
        index = self._meters.move_past(time)
        if index is None:
            return None
        meter = self._encoded.meters[index]
        return meter._replace(start=time - self._meters.place(time)[1] + meter.start)


class Conductor:
    def __init__(self, bpm: float) -> None:
        # The tempo at a conducting score's opening.
        self.opening_bpm = bpm
        self.meter = COMMON_TIME
        self.first_bar = 1
        self._ramp: _Ramp | None = None
        self._next_ramp_step = NEVER
        self._followed: dict[Clip, _Changes] = {}

    @property
    def bpm(self) -> float:
        return min(_FASTEST, max(_SLOWEST, self.opening_bpm * self._ratio))

    @property
    def next_time(self) -> Ticks:
        return min(
            [self._next_ramp_step, *(changes.next_time for changes in self._followed.values())]
        )

    @property
    def clock_from(self) -> Ticks | None:
        """When a conducting score wants MIDI clock to begin."""
        for clip in self._followed:
            if clip.loop.encoded.clock_from is not None:
                return clip.start + clip.loop.encoded.clock_from
        return None

    def start_of_bar(self, number: int) -> Ticks:
        return self.meter.start + (number - self.first_bar) * self.meter.bar

    def bar_at(self, time: Ticks) -> ClockBar:
        return clock_bar(self.meter, self.first_bar - 1, time)

    def time_of(self, bar: OnBar, time: Ticks) -> Ticks:
        return max(self.start_of_bar(bar.number + 1), self.meter.next_bar_line(time))

    def advance(self, time: Ticks) -> None:
        if self._next_ramp_step <= time:
            self._step_ramp(time)
        for changes in self._followed.values():
            if changes.next_time <= time:
                changes.move_tempo(time)
                if changes.next_meter_time <= time and (meter := changes.move_meter(time)):
                    self.set_meter(meter, time)

    def set_tempo(self, bpm: float, time: Ticks, ramp: Ticks = 0) -> None:
        self._ramp = _Ramp(time, time + ramp, self.opening_bpm, bpm)
        self._step_ramp(time)

    def finish_ramp(self) -> None:
        if self._ramp:
            self._step_ramp(self._ramp.end)

    def adopt(self, bpm: float) -> None:
        """Take this as the tempo now, whatever the score is doing."""
        self.set_tempo(bpm / self._ratio, 0)

    def set_meter(self, meter: Meter, time: Ticks) -> None:
        """A new bar line in the middle of a bar cuts that bar short."""
        bars, into_old_bar = divmod(time - self.meter.start, self.meter.bar)
        into_new_bar = (time - meter.start) % meter.bar
        if meter[1:] != self.meter[1:] or into_new_bar != into_old_bar:
            self.first_bar += bars + (into_old_bar > 0 and into_new_bar == 0)
            self.meter = meter._replace(start=time - into_new_bar)

    def count_from_the_top(self) -> None:
        self.meter, self.first_bar = self.meter._replace(start=0), 1

    def follow(self, clip: Clip, time: Ticks, predecessor: Clip | None = None) -> None:
        if not clip.loop.conducts:
            return
        changes = self._followed[clip] = _Changes(clip)
        changes.move_tempo(time)
        meter, meters = changes.move_meter(time), clip.loop.encoded.meters
        before = (
            predecessor.loop.encoded.meters if predecessor and predecessor.loop.conducts else ()
        )
        if meters != before or len(meters) > 1:
            meter = meter if meters else COMMON_TIME._replace(start=clip.start)
            if meter:
                self.set_meter(meter, time)

    def dismiss(self, clip: Clip, *, keeps_tempo: bool = False) -> None:
        changes = self._followed.pop(clip, None)
        if changes and keeps_tempo:
            self.opening_bpm *= changes.ratio

    @property
    def _ratio(self) -> float:
        return prod(changes.ratio for changes in self._followed.values())

    def _step_ramp(self, time: Ticks) -> None:
        """A ramp is a step on every pulse, each at the tempo of its middle."""
        ramp = self._ramp
        if ramp and time < ramp.end:
            self._next_ramp_step = min(ramp.end, time - time % PULSE_LENGTH + PULSE_LENGTH)
            self.opening_bpm = ramp.bpm_at((time + self._next_ramp_step) // 2)
        elif ramp:
            self.opening_bpm, self._ramp, self._next_ramp_step = ramp.to_bpm, None, NEVER
