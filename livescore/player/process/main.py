"""The player's process: the timing loop, and the threads that keep slow work out of it."""

import gc
import io
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from queue import SimpleQueue
from time import perf_counter_ns, sleep
from types import EllipsisType
from typing import TypeAlias

from livescore.player.clock import MILLISECOND, SECOND
from livescore.player.engine import Engine
from livescore.player.ports.devices import PortList
from livescore.player.process import wire
from livescore.player.process.handover import Startup
from livescore.player.process.hardware import Hardware
from livescore.player.process.ledger import Ledger
from livescore.player.process.outbox import Outbox
from livescore.player.process.priority import (
    HELPER_PRIORITY,
    TIMING_PRIORITY,
    ask_for_priority,
    give_up_priority_on_warning,
)
from livescore.player.process.timing import collect, feed_the_watchdog, spin_length_ns
from livescore.player.protocol import Command, Notice
from livescore.player.recording.recorder import Recorder

# None is the word to stop, and the Ellipsis only wakes the loop.
_Inbox: TypeAlias = SimpleQueue[Command | PortList | EllipsisType | None]

_LEAD_NS = 3 * MILLISECOND
_COMMAND_NS = MILLISECOND // 2
_TRIES_FOR_A_GAP = 10
_SAVE_SECONDS = 0.25
_SWITCH_SECONDS = 0.0001
_LULL_NS = 20 * MILLISECOND
_BETWEEN_COLLECTIONS_NS = 10 * SECOND
_BREATH_SECONDS = 0.0005
_MOST_COMMANDS_AT_A_TIME = 32


def main() -> None:
    commands, reports = _take_the_pipes()
    inbox: _Inbox = SimpleQueue()
    for name in ("SIGTERM", "SIGINT", "SIGHUP", "SIGQUIT", "SIGBREAK"):
        if hasattr(signal, name):
            signal.signal(getattr(signal, name), lambda *_: inbox.put(None))
    reader = wire.Reader(commands)
    incoming = iter(reader)
    startup: Startup | None = next(incoming, None)
    if startup:
        _Process(startup, inbox, Outbox(reports), reader).run(incoming)
    # All is closed. Tearing down the interpreter could only trip over a library's threads.
    os._exit(0)


def _take_the_pipes() -> tuple[io.FileIO, io.FileIO]:
    """Off the standard streams, where a C library or a child process could get at them."""
    pipes = io.FileIO(os.dup(0), "r"), io.FileIO(os.dup(1), "w")
    with io.FileIO(os.devnull, "r+") as nowhere:
        os.dup2(nowhere.fileno(), 0)
        os.dup2(nowhere.fileno(), 1)
    return pipes


class _Process:
    def __init__(
        self, startup: Startup, inbox: _Inbox, outbox: Outbox, reader: wire.Reader
    ) -> None:
        self._startup = startup
        settings = startup.settings
        if (late_ms := os.environ.get("LIVESCORE_LATE_MS", "")).isdecimal():
            settings = settings._replace(too_late_ns=int(late_ms) * MILLISECOND)
        self._settings = settings
        self._inbox = inbox
        self._outbox = outbox
        self._reader = reader
        self._ledger = Ledger(startup.ledger)
        self._hardware = Hardware(
            lists_inputs=bool(settings.clock_in or settings.input_port),
            wake=lambda: inbox.put(...),
            before_scan=self._before_scan,
            on_scan=inbox.put,
        )
        self._quiet_until_ns = self._attack_ns = 0
        self._collected_ns = perf_counter_ns()

    def run(self, incoming: Iterator[Command]) -> None:
        sys.setswitchinterval(_SWITCH_SECONDS)
        gc.disable()
        give_up_priority_on_warning()
        self._start(self._hardware.serve)
        self._start(lambda: self._read(incoming))
        self._start(self._outbox.write_all)
        try:
            self._perform()
            self._ledger.remove()
        except Exception as error:
            self._outbox.post(Notice(f"the player failed: {_description(error)}", is_problem=True))
            raise
        finally:
            self._hardware.close()
            self._outbox.close()

    def _perform(self) -> None:
        left_sounding = self._ledger.ports_left_sounding()
        engine = Engine(
            self._settings,
            self._hardware,
            perf_counter_ns,
            self._outbox.post,
            lead_ns=_LEAD_NS,
            held_on=self._ledger.held_on,
        )
        try:
            self._start(lambda: _keep_saving(engine.recorder))
            gc.freeze()
            ask_for_priority(TIMING_PRIORITY if self._settings.realtime else None)
            engine.release(left_sounding)
            if self._startup.handover:
                engine.carry_on(self._startup.handover)
            self._keep_time(engine)
        finally:
            engine.close()

    def _keep_time(self, engine: Engine) -> None:
        while True:
            wake_ns = self._quiet_until_ns = min(self._spin_from_ns(engine), engine.next_work_ns)
            self._do_chores(engine, wake_ns)
            woken_by = collect(self._inbox, wake_ns, _MOST_COMMANDS_AT_A_TIME)
            items = [item for item in woken_by if not isinstance(item, EllipsisType)]
            # A command may take longer than there is until the next message, so that goes first.
            if perf_counter_ns() + _COMMAND_NS * bool(items) >= self._spin_from_ns(engine):
                self._send_next(engine)
            if items and not _hand_in(items, engine):
                return
            if perf_counter_ns() >= engine.next_work_ns:
                engine.work()
                engine.send_due()

    def _send_next(self, engine: Engine) -> None:
        send_ns = engine.next_send_ns
        if send_ns == engine.next_attack_ns:
            self._attack_ns = send_ns
        engine.send_due(send_ns)

    def _spin_from_ns(self, engine: Engine) -> int:
        attack_ns = engine.next_attack_ns
        spin_ns = spin_length_ns(max(0, attack_ns - self._attack_ns))
        return min(engine.next_send_ns, attack_ns - spin_ns)

    def _do_chores(self, engine: Engine, wake_ns: int) -> None:
        engine.publish()
        self._outbox.dispatch()
        now_ns = perf_counter_ns()
        if now_ns - wake_ns > _LULL_NS:
            # Overloaded. At real-time priority nothing else would run, not even a hush's reader.
            sleep(_BREATH_SECONDS)
        elif wake_ns - now_ns > _LULL_NS // 4 and (
            now_ns - self._collected_ns > _BETWEEN_COLLECTIONS_NS
        ):
            self._collected_ns = now_ns
            gc.collect()

    def _start(self, job: Callable[[], None]) -> None:
        def work() -> None:
            ask_for_priority(HELPER_PRIORITY if self._settings.realtime else None)
            job()

        threading.Thread(target=work, daemon=True).start()

    def _read(self, incoming: Iterator[Command]) -> None:
        """The pipe ends when the main process closes it, and also when that is killed."""
        try:
            for command in incoming:
                self._inbox.put(command)
                del command
        finally:
            self._inbox.put(None)

    def _before_scan(self) -> None:
        feed_the_watchdog()
        if self._hardware.is_beyond_repair:
            self._outbox.post(Notice("JACK has stopped", is_problem=True))
            self._outbox.close()
            # The client starts a successor, which releases the notes and waits for JACK.
            os._exit(1)
        self._wait_for_a_gap()
        self._reader.free_unused()

    def _wait_for_a_gap(self) -> None:
        """RtMidi holds every thread while it lists ports. Music with no gap is not waited out."""
        for _ in range(_TRIES_FOR_A_GAP):
            if self._quiet_until_ns - perf_counter_ns() > _LEAD_NS:
                return
            sleep(_LEAD_NS / SECOND)


def _keep_saving(recorder: Recorder) -> None:
    while True:
        sleep(_SAVE_SECONDS)
        recorder.save()


def _hand_in(items: list[Command | PortList | None], engine: Engine) -> bool:
    """Returns whether to go on."""
    commands = [item for item in items if item is not None and not isinstance(item, PortList)]
    for item in items:
        if isinstance(item, PortList):
            engine.rescan(item)
    if commands:
        engine.take(commands)
    return None not in items


def _description(error: Exception) -> str:
    from traceback import extract_tb

    place = extract_tb(error.__traceback__)[-1]
    return f"{error!r} in {place.name}, line {place.lineno}"
