"""Everything under the prompt, as rows of text for one moment."""

from collections import deque
from collections.abc import Callable, Iterator
from itertools import cycle
from time import monotonic, perf_counter_ns
from typing import NamedTuple

from livescore.player.protocol import SCREEN_PORT
from livescore.score.pitch import pitch_name
from livescore.score.time import WHOLE_NOTE, Ticks
from livescore.session.commands.table import one_line
from livescore.session.notices import error_reports
from livescore.session.session import Session
from livescore.session.state import SetState
from livescore.session.views import LoopViews, Moment
from livescore.stage.entries import Task
from livescore.stage.stage import Stage
from livescore.ui.cells import Fragments, cut_between_words, fitted, wrapped
from livescore.ui.excerpts import excerpt
from livescore.ui.roll import forget_strips, live_roll
from livescore.ui.rows import loop_rows
from livescore.ui.toolbar import toolbar

_FEWEST_ERROR_ROWS = 2
_MOST_FLASHED_ROWS = 3
_SLOW_SECONDS = 0.3
FLASH_SECONDS = 4


class Frame(NamedTuple):
    rows: list[Fragments]
    toolbar: Fragments


class View:
    def __init__(self, stage: Stage) -> None:
        self._stage = stage
        self._session = stage.session
        self._loops = LoopViews(stage.session)
        self._modes = cycle(("loops", "roll", "nothing"))
        self._mode = next(self._modes)
        self._flashed = ""
        self._is_flash_true: Callable[[], object] = lambda: True
        self._flashed_count = 0
        self._flashed_ns = 0
        self._shown_keys: deque[int] = deque(maxlen=40)
        self._builds = stage.session.compiled.builds
        self._errors: tuple[object, list[Fragments]] = (None, [])

    @property
    def is_moving(self) -> bool:
        status = self._session.player.status
        return bool(self._flashed or self._stage.task) or not (status.is_idle or status.is_paused)

    def next_mode(self) -> None:
        self._mode = next(self._modes)

    def flash(self, text: str, is_true: Callable[[], object] = lambda: True) -> None:
        """For a few seconds, or until it is no longer true."""
        self._is_flash_true = is_true
        self._flashed_count = self._flashed_count + 1 if text == self._flashed else 1
        self._flashed, self._flashed_ns = text, perf_counter_ns()

    def show_note(self, key: int) -> None:
        self._shown_keys.append(key)

    def frame(self, width: int, height: int, now_ns: int) -> Frame:
        status, state = self._session.player.status, self._session.compiled.state
        self._let_go_of_old_scores()
        now = status.time_at(now_ns)
        moment = Moment(now, state.swing, status.meter.start)
        errors = self._error_rows(width)[: max(_FEWEST_ERROR_ROWS, height // 2)]
        footer = [
            *errors,
            *(
                row
                for text in _form(self._session, now)
                for row in _remark(text, width, "class:pending")
            ),
            *_stopped_row(state, width),
            *_task_row(self._stage.task, width),
            *self._flashed_row(width),
            *self._notes_row(width),
        ]
        room = height - len(footer)
        rows: list[Fragments] = []
        if self._mode != "nothing" and room > 0:
            loops = self._loops.at(status, moment.written)
            if self._mode == "loops":
                rows = loop_rows(loops, state, status.meter, width, room)
            else:
                rows = live_roll(loops, state.mix, status.meter, moment, width, room)
        return Frame([*rows, *footer], toolbar(status, state, now, width))

    def _let_go_of_old_scores(self) -> None:
        if self._builds is not self._session.compiled.builds:
            self._builds = self._session.compiled.builds
            excerpt.cache_clear()
            forget_strips()

    def _error_rows(self, width: int) -> list[Fragments]:
        """Finding an error's line in a long file is too slow to do for every frame."""
        compiled = self._session.compiled
        if self._errors[0] != (compiled.errors, compiled.state.stopped, width):
            reports = error_reports(compiled, compiled.errors)
            lines = [line for report in reports for line in wrapped(report, width - 1)]
            rows = [[("class:problem", fitted(line, width - 1).rstrip())] for line in lines]
            self._errors = ((compiled.errors, compiled.state.stopped, width), rows)
        return self._errors[1]

    def _flashed_row(self, width: int) -> list[Fragments]:
        if (
            perf_counter_ns() - self._flashed_ns > FLASH_SECONDS * 10**9
            or not self._is_flash_true()
        ):
            self._flashed = ""
        times = f" ({self._flashed_count} times)" if self._flashed_count > 1 else ""
        lines = wrapped(self._flashed + times, width - 1) if self._flashed else []
        return [row for line in lines[:_MOST_FLASHED_ROWS] for row in _remark(line, width)]

    def _notes_row(self, width: int) -> list[Fragments]:
        """With no port to hear them on, the last notes are at least seen."""
        status = self._session.player.status
        if status.ports and all(port.name != SCREEN_PORT for port in status.ports):
            self._shown_keys.clear()
        names = " ".join([pitch_name(key) for key in self._shown_keys][-max(1, (width - 3) // 4) :])
        return _remark(names and f"♪ {names}", width)


def _form(session: Session, now: Ticks) -> Iterator[str]:
    """Where the song is, and how long each cue has to wait."""
    status, state = session.player.status, session.compiled.state
    bar = status.bar_at(now)
    if state.song and (place := session.timetable.place_in(state.song, bar.number)):
        steps = state.song.steps
        (name, bars), (following, _) = steps[place.step], steps[(place.step + 1) % len(steps)]
        where = (
            "begins on the bar"
            if place.first_bar > bar.number
            else f"bar {place.bars_in + 1} of {bars}"
        )
        yield f"song: {name} {where}, then {following}"
    for due_bar, cue in session.timetable.countdown(bar.number, state):
        beats = -((now - bar.start - bar.length) * status.meter.unit // WHOLE_NOTE)
        count, unit = (due_bar - bar.number, "bar") if due_bar > bar.number + 1 else (beats, "beat")
        yield f"in {count} {unit}{'s' * (count != 1)}: {one_line(cue.text.text)}"


def _stopped_row(state: SetState, width: int) -> list[Fragments]:
    names = ", ".join(name for name in state.files if name in state.stopped)
    return _remark(names and f"{names}: silent until edited, or watched again", width)


def _task_row(task: Task | None, width: int) -> list[Fragments]:
    if not task or monotonic() - task.since < _SLOW_SECONDS:
        return []
    return _remark(f"working on {one_line(task.label, 40)}; Ctrl-C abandons it", width)


def _remark(text: str, width: int, style: str = "class:quiet") -> list[Fragments]:
    return [[(style, cut_between_words(text, width - 1))]] if text else []
