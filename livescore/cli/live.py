"""The commands that make sound."""

import gc
import os
import signal
import sys
from argparse import Namespace
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path
from threading import Event, Lock, Thread
from time import perf_counter_ns, sleep

from livescore.cli.scores import context_for, options_from, source_at, written_out
from livescore.config.configuration import load_configuration
from livescore.player.protocol import Notice, PortChoice, Status
from livescore.score.errors import LivescoreError
from livescore.session.commands.rig import recording_to
from livescore.session.draft import Reply
from livescore.stage.control.server import ControlServer
from livescore.stage.stage import Happening, Opening, Stage, seed_or_any
from livescore.ui.printing import choice_text, print_happening, roll_text

_PROGRESS_SECONDS = 0.1
_SWITCH_SECONDS = 0.001
_COLLECTING_SECONDS = 20


def perform(arguments: Namespace) -> int:
    # An edit passes through five threads, and at each it may have to wait for the view's turn.
    sys.setswitchinterval(_SWITCH_SECONDS)
    if Path("-") in (arguments.watch or ()):
        raise LivescoreError("standard input cannot be watched; pipe lines in with no --watch")
    opening = _opening(arguments)._replace(files=tuple(arguments.watch or ()), bpm=arguments.tempo)
    Thread(target=_keep_collecting, name="garbage", daemon=True).start()
    with _stage(arguments, opening, arguments.bars) as stage:
        if os.isatty(0) and sys.stdout.isatty() and os.environ.get("TERM") != "dumb":
            from livescore.ui.prompt import Prompt

            Prompt(stage).run()
        else:
            from livescore.ui.piped import run_piped

            _stop_with_ctrl_z(stage)
            run_piped(stage)
    return 0


def _keep_collecting() -> None:
    """The collector is set to wait for many objects, and a night's garbage comes only slowly."""
    for number in count():
        sleep(_COLLECTING_SECONDS)
        gc.collect()
        if not number:
            # The libraries are most of what there is, and need never be walked again.
            gc.freeze()


def play(arguments: Namespace) -> int:
    from livescore.ui.progress import ProgressBar

    opening, source = _opening(arguments), source_at(arguments.file)
    context = context_for(arguments.file, opening.options, arguments.port)
    score = written_out(source, context, arguments, seed_or_any(opening.seed))
    is_told_to_quit = Event()
    with _stage(arguments, opening, None) as stage, ProgressBar(source.name) as bar:

        def tell(happening: Happening) -> None:
            if isinstance(happening, PortChoice) and _has_the_keyboard():
                stage.tell(Notice(choice_text(happening)))
                Thread(target=_read_choice, args=(stage,), name="choice", daemon=True).start()
            elif isinstance(happening, Reply) and happening.quits:
                is_told_to_quit.set()
            elif not isinstance(happening, Status):
                bar.clear()
                print_happening(happening)

        _stop_with_ctrl_z(stage)
        stage.listen(tell)
        # It is played only once, so it waits for a port that is not there yet.
        while not stage.wait_for(_has_its_port, _PROGRESS_SECONDS):
            if is_told_to_quit.is_set():
                return 0
        stage.play(score, source.span)
        tempo_map = score.tempo_map
        total = tempo_map.seconds(score.end) or 1
        while not stage.wait_for(lambda status: status.is_idle, _PROGRESS_SECONDS):
            if is_told_to_quit.is_set():
                break
            status = stage.session.player.status
            if status.lines and not status.is_paused:
                done = tempo_map.seconds(status.time_at(perf_counter_ns()) - status.lines[0].start)
                bar.show(done / total, f"{_minutes(min(done, total))} of {_minutes(total)}")
    return 0


def _has_its_port(status: Status) -> bool:
    return bool(status.ports) and status.ports[0].state == "open"


def _has_the_keyboard() -> bool:
    """A job in the background would be stopped for reading it."""
    with suppress(OSError):
        return os.isatty(0) and (sys.platform == "win32" or os.tcgetpgrp(0) == os.getpgrp())
    return False


def _read_choice(stage: Stage) -> None:
    # Not `sys.stdin`: a thread that waits inside it would hold its lock as Python exits.
    with suppress(OSError):
        while (line := os.read(0, 1024)) and (choice := stage.session.player.status.choice):
            answer, last = line.decode(errors="replace").strip(), len(choice.candidates)
            if answer in map(str, range(1, last + 1)):
                stage.submit(f":port {answer}")
                return
            stage.tell(Notice(f"type a number from 1 to {last}, or Ctrl-C to leave"))


def _stop_with_ctrl_z(stage: Stage) -> None:
    """The player is out of the terminal's reach, so it is silenced before this process stops."""
    if sys.platform == "win32" or signal.getsignal(signal.SIGTSTP) == signal.SIG_IGN:
        return
    stopping = Lock()

    def stop() -> None:
        with stage.silenced():
            signal.raise_signal(signal.SIGSTOP)
        stopping.release()

    def on_signal(*_: object) -> None:
        # On a thread, as the signal may have come while this one held any of the stage's locks.
        if stopping.acquire(blocking=False):
            Thread(target=stop, name="Ctrl-Z", daemon=True).start()

    signal.signal(signal.SIGTSTP, on_signal)


def _minutes(seconds: float) -> str:
    return "{}:{:02}".format(*divmod(int(max(0, seconds)), 60))


def _opening(arguments: Namespace) -> Opening:
    return Opening(
        dialect=arguments.dialect,
        quantum=arguments.quantize or Opening().quantum,
        options=options_from(arguments),
        seed=arguments.seed,
        record=arguments.record and recording_to(arguments.record, may_replace=False),
    )


@contextmanager
def _stage(arguments: Namespace, opening: Opening, bars: int | None) -> Iterator[Stage]:
    """Flags win over the configuration. `livescore send` and editors can reach it."""
    if arguments.clock_in and arguments.link:
        raise LivescoreError("there is one clock to follow; give --clock-in or --link")
    configuration = load_configuration()
    stored = configuration.player
    settings = stored._replace(
        port=arguments.port or stored.port,
        clock_out=arguments.clock_out or stored.clock_out,
        clock_in=arguments.clock_in or (None if arguments.link else stored.clock_in),
        link=arguments.link or (stored.link and not arguments.clock_in),
        input_port=arguments.input_port or stored.input_port,
        bars=bars,
        realtime=not arguments.no_realtime,
    )
    with (
        Stage(configuration._replace(player=settings), opening) as stage,
        ControlServer(stage, roll_text),
    ):
        yield stage
