"""Runs the arrangement against the clock: start, pause and jump, and what to do when late."""

from bisect import insort
from collections.abc import Callable, Mapping
from operator import itemgetter

from livescore.player.clock import NEVER, SECOND, TOO_LATE_NS, Clock
from livescore.player.playing.arrangement import Arrangement
from livescore.player.playing.cable import Cable
from livescore.player.playing.clock_out import ClockOut
from livescore.player.playing.mixer import Mixer
from livescore.player.playing.sounding import Sounding
from livescore.player.ports.devices import Parcel
from livescore.player.ports.patchbay import Patchbay
from livescore.player.ports.port import Port
from livescore.player.protocol import Command, Later, Loop, Notice, Settings, Status, Withdraw
from livescore.score.time import Ticks

# However far behind it is, the player comes up for commands after this many instants.
_MOST_INSTANTS_AT_A_TIME = 64


class Transport:
    """Works out each instant `lead_ns` early, so that only the sending is left for its deadline."""

    def __init__(
        self, settings: Settings, bay: Patchbay, lead_ns: int, tell: Callable[[Notice], None]
    ) -> None:
        self.sounding = Sounding()
        self.mixer = Mixer(self.sounding, bay.ports_for, tell)
        self.arrangement = Arrangement(self.mixer, self.sounding, settings.bars)
        self.conductor = self.arrangement.conductor
        self.clock = Clock(self.conductor.bpm)
        self.clock_out = ClockOut()
        # Counts the changes that a status would show.
        self.revision = 0
        self.on_change: Callable[[Ticks, int], None] = lambda time, at_ns: None
        self.on_due: Callable[[Command], None] = lambda command: None
        self._settings = settings
        self._bay = bay
        self._lead_ns = lead_ns
        self._tell = tell
        # The first tick that has not been played.
        self._horizon = 0
        self._next_change = NEVER
        self._caught_up_ns = -NEVER
        self._held: list[tuple[Ticks, Later]] = []
        self._cables: dict[Port, Cable] = {}
        self._connections: dict[Port, int] = {}

    @property
    def is_paused(self) -> bool:
        return self.mixer.is_paused

    @property
    def reach_ns(self) -> int:
        return self._lead_ns + self._bay.head_start_ns

    @property
    def next_work_ns(self) -> int:
        drains_ns = (cable.next_ns for cable in self._cables.values())
        return min([self.clock.deadline_ns(self._next_time), *drains_ns]) - self.reach_ns

    @property
    def is_at_rest(self) -> bool:
        return not self.clock.is_running and not self.is_paused

    @property
    def is_silent(self) -> bool:
        return self.sounding.is_silent and self.arrangement.is_empty

    @property
    def is_draining(self) -> bool:
        return any(cable.next_ns < NEVER for cable in self._cables.values())

    def present(self, now_ns: int) -> Ticks:
        """The first tick that can still be changed."""
        return max(self._horizon, min(self.clock.time_at(now_ns + self.reach_ns), self._next_time))

    def play(self, now_ns: int) -> None:
        until_ns = now_ns + self.reach_ns
        for _ in range(_MOST_INSTANTS_AT_A_TIME):
            time = self._next_time
            at_ns = self.clock.deadline_ns(time)
            for cable in self._cables.values():
                cable.drain(min(at_ns, until_ns + 1))
            if at_ns > until_ns:
                return
            if self._held and self._held[0][0] <= time:
                self.on_due(self._held.pop(0)[1].command)
            elif now_ns - at_ns < self._settings.too_late_ns:
                self._perform(time, at_ns)
            else:
                self._report_stall(at_ns, now_ns)
                self.skip_to(now_ns)

    def shift(self, later_ns: int, now_ns: int) -> None:
        """Move the beat. What a long step forwards passes over is not played."""
        self.clock.anchor(self.clock.anchor_time, self.clock.anchor_ns + later_ns, self.clock.bpm)
        self.revision += 1
        if self.clock.is_running and -later_ns > TOO_LATE_NS // 2:
            self.skip_to(now_ns)

    def hold(self, later: Later, time: Ticks) -> None:
        """It goes to `on_due` when its bar is the present, before anything there is played."""
        insort(self._held, (self.conductor.time_of(later.bar, time), later), key=itemgetter(0))

    def withdraw(self, withdrawal: Withdraw) -> None:
        self._held = [each for each in self._held if each[1] not in withdrawal.held]
        self.arrangement.lines.withdraw(withdrawal.lines)

    def settle(self, time: Ticks, now_ns: int) -> None:
        """Act at once on what a command has changed."""
        at_ns = self._moment(time, now_ns)
        for port in self._bay.ports:
            if self._connections.get(port, port.connections) != port.connections:
                self.mixer.rejoin(port, time)
        self._cables = {
            port: each for port, each in self._cables.items() if port in self._bay.ports
        }
        self._connections = {port: port.connections for port in self._bay.ports}
        self._follow_arrangement(time, at_ns)
        self._post(time, at_ns)

    def skip_to(self, now_ns: int, *, strikes_again: bool = False) -> None:
        """Pass over what was missed: its changes are made and its notes are not played."""
        while (at_ns := self.clock.deadline_ns(self._next_change)) < now_ns:
            self._change(self._next_change, at_ns)
        time = self._horizon = max(self._horizon, self.clock.time_at(now_ns))
        self.sounding.release_due(time)
        self.sounding.let_go(lambda _: True, time)
        self.clock_out.stop(time, now_ns)
        self._come_in(time, now_ns, strikes_again=strikes_again)

    def start(self, at_ns: int, time: Ticks | None = None) -> None:
        """Go on from where it stands. That, or else `time`, falls at `at_ns`."""
        self.clock.start(self._horizon if time is None else time, at_ns)
        self.mixer.is_paused = False
        self.revision += 1
        self._come_in(self._horizon, at_ns, strikes_again=True)
        self.on_change(self.clock.anchor_time, at_ns)

    def pause(self, now_ns: int) -> None:
        if self.clock.is_running:
            time = self._horizon = self.present(now_ns)
            self.silence(now_ns)
            self.clock_out.stop(time, self._moment(time, now_ns))
            self.clock.stop(time)
            self.mixer.is_paused = True
            self.revision += 1

    def locate(self, time: Ticks, now_ns: int) -> None:
        """Pause, and stand at `time`."""
        self.pause(now_ns)
        if time != self._horizon:
            self.arrangement.locate(time)
            self._stand_at(time, now_ns)

    def carry_on(
        self, status: Status, loops: Mapping[str, tuple[Loop, Ticks]], now_ns: int
    ) -> None:
        """Take up the loops, tempo and phase that a status shows."""
        time = max(
            [status.anchor_time, status.meter.start, *(start for _, start in loops.values())]
        )
        # The bars that a pattern came with are long past, so it rests until it is fed.
        unfed = {name: (loop._replace(bars=()), start) for name, (loop, start) in loops.items()}
        self.arrangement.restore(unfed, time)
        self.conductor.meter, self.conductor.first_bar = status.meter, status.first_bar
        self.conductor.adopt(status.bpm)
        self.clock.change_tempo(time, status.bpm)
        self._stand_at(time, now_ns)
        if status.is_running and not status.is_paused:
            self.clock.start(status.anchor_time, status.anchor_ns)
            self.mixer.is_paused = False
            self.skip_to(now_ns, strikes_again=True)

    def rewind(self, now_ns: int) -> None:
        """Come to rest before bar 1."""
        self.arrangement.rewind()
        self._held.clear()
        self.clock_out.stop(self._horizon, now_ns)
        self._release_all(now_ns + self.reach_ns)
        self._horizon = 0
        self.clock.stop(0)
        self.mixer.is_paused = False
        self.settle(0, now_ns)

    def silence(self, now_ns: int) -> None:
        """Release everything now, whatever its port's latency."""
        self._release_all(now_ns)
        for port in self._bay.ports:
            self.sounding.put_at_rest(port)
        self._post(self._horizon, now_ns)
        for cable in self._cables.values():
            cable.flush(now_ns)
        for port in self._bay.ports:
            port.rush(now_ns)

    @property
    def _next_time(self) -> Ticks:
        return min(
            self._next_change,
            self.mixer.next_time,
            self.sounding.next_time,
            self.clock_out.next_time,
            self._held[0][0] if self._held else NEVER,
        )

    def _release_all(self, at_ns: int) -> None:
        self.sounding.cut_off(lambda _: True, self._horizon)
        for port in self._bay.ports:
            self.sounding.recentre(port)
        self._post(self._horizon, at_ns)

    def _stand_at(self, time: Ticks, now_ns: int) -> None:
        self._horizon = time
        self.clock.stop(time)
        self.mixer.is_paused = time > 0
        self.settle(time, now_ns)
        self.silence(now_ns)

    def _moment(self, time: Ticks, now_ns: int) -> int:
        return min(self.clock.deadline_ns(time), now_ns + self.reach_ns)

    def _perform(self, time: Ticks, at_ns: int) -> None:
        self.sounding.release_due(time)
        if self._next_change <= time:
            self._change(time, at_ns)
        if self.clock_out.next_time <= time:
            self.clock_out.pulse(at_ns)
        self.mixer.play(time)
        self._post(time, at_ns)
        self._horizon = time + 1

    def _change(self, time: Ticks, at_ns: int) -> None:
        self.arrangement.advance(time)
        self._follow_arrangement(time, at_ns)

    def _follow_arrangement(self, time: Ticks, at_ns: int) -> None:
        bpm = self.conductor.bpm
        if bpm != self.clock.bpm and not self._settings.clock_in:
            self.clock.change_tempo(time, bpm)
        self.mixer.set_tempo(self.clock.bpm, time)
        self.mixer.set_grid(self.conductor.meter, time)
        self._serve_clock(time, at_ns)
        self._next_change = max(time, self.arrangement.next_time)
        self.revision += 1
        self.on_change(time, at_ns)

    def _serve_clock(self, time: Ticks, at_ns: int) -> None:
        in_use = [] if self.arrangement.is_over else self._bay.in_use
        ports = [port for port in in_use if self._settings.clock_out or port.settings.clock_out]
        asked_from = self.conductor.clock_from
        origin = 0 if ports or asked_from is None else asked_from
        self.clock_out.serve(ports if asked_from is None else in_use, origin, time, at_ns)

    def _come_in(self, time: Ticks, at_ns: int, *, strikes_again: bool) -> None:
        self.mixer.seek(time, strikes_again=strikes_again)
        self.clock_out.seek(time)
        self._post(time, at_ns)

    def _post(self, time: Ticks, at_ns: int) -> None:
        for port, data, _, microtone in self.sounding.take():
            cable = self._cables.get(port) or self._cables.setdefault(port, Cable(port))
            cable.post(Parcel(at_ns, time, data, microtone))

    def _report_stall(self, since_ns: int, now_ns: int) -> None:
        if since_ns - self._caught_up_ns > SECOND:
            late = (now_ns - since_ns) / SECOND
            text = f"fell {late:.1f} s behind; the missed notes were dropped, and the beat is kept"
            self._tell(Notice(text, is_problem=True))
        self._caught_up_ns = now_ns
