"""The set with no terminal to draw on: lines come from a pipe, and messages go out as text."""

from collections.abc import Iterator
from contextlib import suppress
from threading import Event, Thread

from livescore.files import decoded
from livescore.player.protocol import Notice, Status
from livescore.score.errors import UnfinishedError
from livescore.score.limits import MAX_FILE_BYTES
from livescore.score.source import Source
from livescore.session.commands import is_command
from livescore.session.draft import Reply
from livescore.stage.stage import Happening, Stage, problem_notice
from livescore.ui.printing import print_happening

_INPUT_NAME = "<stdin>"


def run_piped(stage: Stage) -> None:
    """Ends after the last note of its input, unless something loops."""
    is_over = Event()

    def tell(happening: Happening) -> None:
        print_happening(happening)
        match happening:
            case Reply(quits=True) | Status(is_finished=True):
                is_over.set()

    def feed() -> None:
        stage.catch_up()
        stage.wait_for(lambda status: status.ports)
        for outcome in _evaluated(stage, _lines()):
            stage.tell(outcome)
            if is_over.is_set() or (isinstance(outcome, Reply) and outcome.quits):
                return
        if not stage.session.compiled.is_looping:
            stage.wait_for(
                lambda status: status.is_idle or (status.is_paused and not stage.is_silenced)
            )
            stage.tell(Reply(quits=True))

    stage.listen(tell)
    Thread(target=feed, name="input", daemon=True).start()
    # With a timeout, since Windows cannot interrupt an endless wait.
    while not is_over.wait(1):
        pass


def _evaluated(stage: Stage, lines: Iterator[str]) -> Iterator[Reply | Notice]:
    entry, first_line, unfinished = "", 1, None
    for number, line in enumerate(lines, 1):
        if unfinished and is_command(line):
            yield problem_notice(unfinished)
            unfinished = None
        if not unfinished:
            entry, first_line = "", number
        entry, unfinished = entry + line, None
        try:
            yield stage.evaluate(Source(_INPUT_NAME, entry, first_line=first_line))
        except UnfinishedError as error:
            unfinished = error
        except Exception as error:
            yield problem_notice(error)
    if unfinished:
        yield problem_notice(unfinished)


def _lines() -> Iterator[str]:
    # Not `sys.stdin`: a thread that waits inside it would hold its lock as Python exits.
    with suppress(OSError), open(0, "rb", closefd=False) as pipe:
        while line := pipe.readline(MAX_FILE_BYTES):
            yield from Source("", decoded(line)).text.splitlines(keepends=True)
