"""The player itself, with no thread, sleep or device of its own: commands in, reports out."""

from collections.abc import Callable, Iterable

from livescore.player.clock import MILLISECOND, NEVER
from livescore.player.playing.thru import ThruPlayer
from livescore.player.playing.transport import Transport
from livescore.player.ports.channels import Held
from livescore.player.ports.devices import Devices, Parcel, PortList
from livescore.player.ports.inputs import Inputs
from livescore.player.ports.patchbay import Patchbay
from livescore.player.ports.port import Port
from livescore.player.process.handover import Handover
from livescore.player.protocol import (
    Action,
    Change,
    ChoosePort,
    Command,
    Feed,
    Later,
    Notice,
    Nudge,
    PlayOnce,
    PortStatus,
    Record,
    Report,
    SetLatency,
    Settings,
    Status,
    Thru,
    UsePort,
    Withdraw,
)
from livescore.player.recording.recorder import Recorder
from livescore.player.recording.tape import ClockMark
from livescore.player.sync.clock_in import ClockIn
from livescore.player.sync.internal import Sync
from livescore.player.sync.link import Link
from livescore.score.errors import LivescoreError
from livescore.score.time import Ticks


class Engine:
    """Call `work` at `next_work_ns`, `send_due` at `next_send_ns`, and `publish` after either."""

    def __init__(
        self,
        settings: Settings,
        devices: Devices,
        now: Callable[[], int],
        tell: Callable[[Report], None],
        *,
        lead_ns: int = 0,
        held_on: Callable[[str], Held] = lambda name: Held(),
    ) -> None:
        self._now = now
        self._tell = tell
        self._bay = Patchbay(settings, devices, now, tell, held_on, lead_ns)
        self.transport = Transport(settings, self._bay, lead_ns, tell)
        self._arrangement = self.transport.arrangement
        self._inputs = Inputs(settings, devices, self.transport.clock, tell)
        self._sync = self._chosen_sync(settings, devices)
        self._thru = ThruPlayer()
        self._inputs.listen_to_keyboard(lambda data, _: self._thru.hear(data, now()))
        self.recorder = Recorder(tell)
        self.transport.on_change = self._mark
        self.transport.on_due = self._obey_now
        self._commands_taken = 0
        self._born_ns = now()
        self._port_names: list[str] = []
        self._status: Status | None = None
        self._published: object = None
        self._inputs.update(self._bay.present, waits=True)
        self._repatch()

    @property
    def next_work_ns(self) -> int:
        outside_ns = min(self._sync.next_poll_ns, self._inputs.next_arrival_ns)
        return min(self.transport.next_work_ns, outside_ns)

    @property
    def next_send_ns(self) -> int:
        return self._bay.next_due_ns

    @property
    def next_attack_ns(self) -> int:
        return min((port.next_attack_ns for port in self._bay.ports), default=NEVER)

    def send_due(self, by_ns: int = 0) -> None:
        """Send what is due now or `by_ns`, a moment ahead, which the outputs wait for."""
        now_ns = max(by_ns, self._now())
        for port in self._bay.ports:
            port.send_due(now_ns)

    def work(self) -> None:
        self._listen()
        self.transport.play(self._now())
        if not self.transport.is_at_rest:
            self._end_if_silent()

    def take(self, commands: Iterable[Command]) -> None:
        """Commands that come together start together, if nothing was playing."""
        self._catch_up()
        for command in commands:
            self._commands_taken += 1
            self._obey(command)
            self._end_if_silent()
        self._repatch()

    def release(self, port_names: Iterable[str]) -> None:
        """Open ports that a dead player left sounding; each releases its notes as it opens."""
        for name in port_names:
            self._bay.ports_for(name)

    def carry_on(self, handover: Handover) -> None:
        """Take over from a player that died."""
        status, transport = handover.status, self.transport
        for command in handover.setup:
            self._obey(command)
        self._commands_taken = status.commands_taken
        transport.carry_on(status, handover.loops, self._now())
        self._sync.carry_on(self._now())
        self._obey(handover.pending)
        self._repatch()

    def rescan(self, present: PortList) -> None:
        self._update_inputs(present)
        if not self._bay.is_up_to_date(present) or self._port_names != self._wanted_ports():
            self._catch_up()
            self._bay.update(present)
            self._repatch()
        for port in self._bay.ports:
            port.note_healthy(self._now())

    def publish(self) -> None:
        """Report the status, if it has changed."""
        is_idle = self._is_idle()
        states = [port.state for port in self._bay.in_use]
        signs = (self.transport.revision, is_idle, states, self.recorder.path, self._inputs.choice)
        if signs != self._published:
            self._published = signs
            status = self._describe(is_idle)
            if status != self._status:
                self._status = status
                self._tell(status)

    def close(self) -> None:
        try:
            self.transport.pause(self._now())
            self.transport.silence(self._now())
        finally:
            # Each port knows what it holds, even if a fault has left the rest in disorder.
            self._bay.close()
            self._inputs.close()
            self._sync.close()
            self.recorder.close()

    def _chosen_sync(self, settings: Settings, devices: Devices) -> Sync:
        if settings.clock_in:
            follower = ClockIn(self.transport, self._tell)
            self._inputs.listen_for_clock(settings.clock_in, follower.hear)
            return follower
        if settings.link:
            try:
                return Link(self.transport, devices.join_link(self.transport.clock.bpm), self._now)
            except LivescoreError as error:
                self._tell(Notice(str(error), is_problem=True))
        return Sync(self.transport)

    def _listen(self) -> None:
        self._inputs.deliver(self._now())
        self._sync.poll(self._now())

    def _catch_up(self) -> None:
        """Play all that is before the present, but not the present itself."""
        self._listen()
        self.transport.play(self._now() - 1)
        self._end_if_silent()
        self._bay.can_wait = self.transport.is_at_rest

    def _obey(self, command: Command) -> None:
        now_ns = self._now()
        time = self.transport.present(now_ns)
        if isinstance(command, Change | PlayOnce) and command.bpm:
            command = command if self._sync.allows_tempo(command) else command._replace(bpm=None)
        match command:
            case Change():
                self._arrangement.schedule(command, time)
                if command.quantum == "now" or self.transport.is_at_rest:
                    self._arrangement.advance(time)
            case Feed():
                self._arrangement.feed(command, time)
            case Later() if not self.transport.is_at_rest:
                self.transport.hold(command, time)
            case Later(_, held):
                self._obey(held)
            case Withdraw():
                self.transport.withdraw(command)
            case PlayOnce():
                self._arrangement.play_once(command, time)
                if self.transport.is_at_rest:
                    self._arrangement.advance(time)
            case str():
                self._act(command, now_ns)
                time = self.transport.present(now_ns)
            case _:
                self._set_up(command, time, now_ns)
        self.transport.settle(time, now_ns)

    def _set_up(self, command: Command, time: Ticks, now_ns: int) -> None:
        """The commands that are about the rig, not the music."""
        match command:
            case UsePort(name):
                if name and self._bay.ports_for(name)[0] in self._bay.default:
                    self._inputs.disconnect(name)
                    self._thru.let_go(now_ns)
                self._bay.set_default(name)
                self._update_inputs(self._bay.present)
            case ChoosePort(wanted, name):
                self._choose(wanted, name)
            case SetLatency(name, latency_ms):
                self._bay.set_latency(name, latency_ms)
            case Nudge(ms):
                self._sync.nudge(round(ms * MILLISECOND), now_ns)
            case Thru():
                self._patch_thru(command)
            case Record(path):
                self._record(path, time)

    def _choose(self, wanted: str, name: str) -> None:
        """One word may be in doubt both as an output and as an input."""
        choice = self._bay.choice
        if choice and choice.wanted == wanted and name in choice.candidates:
            self._bay.choose(wanted, name)
        else:
            self._inputs.choose(wanted, name)
            self._update_inputs(self._bay.present)

    def _update_inputs(self, present: PortList) -> None:
        keyboard = self._inputs.keyboard
        self._inputs.update(present, waits=False)
        if self._inputs.keyboard is not keyboard:
            self._thru.let_go(self._now())

    def _patch_thru(self, thru: Thru) -> None:
        self._thru.patch(thru, self._bay.ports_for(thru.port) if thru.port else (), self._now())

    def _obey_now(self, command: Command) -> None:
        if command in ("hush", "panic"):
            # Its loops end by a Change for the same bar, and those that have come since play on.
            self._obey("cancel")
            self._silence(self._now(), is_panic=command == "panic")
        else:
            self._obey(command)
        self._repatch()

    def _act(self, action: Action, now_ns: int) -> None:
        time = self.transport.present(now_ns)
        if action == "pause":
            self._sync.pause(now_ns)
        elif action == "resume":
            self._sync.resume(now_ns)
        elif action == "cancel":
            self._arrangement.lines.cancel(time)
        else:
            self._arrangement.clear(time)
            self._silence(now_ns, is_panic=action == "panic")

    def _silence(self, now_ns: int, *, is_panic: bool) -> None:
        self._thru.let_go(now_ns)
        self.transport.silence(now_ns)
        for port in self._bay.ports if is_panic else ():
            port.panic(now_ns)

    def _record(self, path: str | None, time: Ticks) -> None:
        """Begun in mid-flight, it opens at the last bar line, with the sounds that are set."""
        self.recorder.start(path)
        clock, meter = self.transport.clock, self.transport.conductor.meter
        bar_line = time - (time - meter.start) % meter.bar
        self._mark(bar_line, clock.deadline_ns(bar_line))
        for port in self._recorded_ports():
            for data in port.memory.messages():
                self.recorder.tap(port.name, Parcel(0, 0, data))

    def _recorded_ports(self) -> list[Port]:
        """Where the virtual port doubles another, it stands for both."""
        return [port for port in self._bay.ports if port not in self._bay.default[:-1]]

    def _mark(self, time: Ticks, at_ns: int) -> None:
        clock, meter = self.transport.clock, self.transport.conductor.meter
        if clock.is_running:
            self.recorder.mark(ClockMark(at_ns, time, clock.bpm, meter))

    def _wanted_ports(self) -> list[str]:
        names = [*self._arrangement.port_names(), self._thru.wanted.port]
        return [name for name in dict.fromkeys(names) if name]

    def _repatch(self) -> None:
        """Open what is wanted well before its first note, and start if there is reason to."""
        self._port_names = self._wanted_ports()
        self._bay.use(self._port_names)
        self._patch_thru(self._thru.wanted)
        recorded = self._recorded_ports()
        for port in self._bay.ports:
            port.tap = self.recorder.tap if port in recorded else None
        now_ns = self._now()
        time = self.transport.present(now_ns)
        self.transport.mixer.reseat(time)
        self.transport.settle(time, now_ns)
        can_be_heard = any(port.state == "open" for port in self._bay.in_use)
        if self.transport.is_at_rest and can_be_heard and not self._arrangement.is_empty:
            self._sync.begin(self._now())

    def _end_if_silent(self) -> None:
        if self.transport.is_silent:
            self._sync.end(self._now())

    def _is_idle(self) -> bool:
        if not self.transport.is_silent or self.transport.is_draining:
            return False
        return not any(port.is_busy for port in self._bay.ports)

    def _describe(self, is_idle: bool) -> Status:
        transport, conductor = self.transport, self.transport.conductor
        bpm, anchor_time, anchor_ns = self._sync.timing
        return Status(
            is_running=not transport.is_at_rest,
            is_paused=transport.is_paused,
            bpm=round(bpm, 9),
            anchor_time=anchor_time,
            anchor_ns=anchor_ns,
            meter=conductor.meter,
            first_bar=conductor.first_bar,
            loops=self._arrangement.statuses(),
            feeding_bar=conductor.bar_at(transport.present(self._now())).number
            if self._arrangement.has_endless_tracks
            else None,
            born_ns=self._born_ns,
            lines=self._arrangement.lines.statuses(),
            ports=tuple(
                PortStatus(p.name, p.state, p.settings.latency_ms, p in transport.clock_out.ports)
                for p in self._bay.in_use
            ),
            available_ports=self._bay.present.outputs,
            choice=self._bay.choice or self._inputs.choice,
            sync=self._sync.name,
            peers=self._sync.peers,
            recording=self.recorder.path,
            commands_taken=self._commands_taken,
            is_idle=is_idle,
            is_finished=is_idle and self._arrangement.is_over,
        )
