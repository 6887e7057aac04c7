"""Everything under the prompt, as rows of text for one moment."""

from collections import deque
from itertools import cycle
from textwrap import wrap
from time import monotonic, perf_counter_ns
from typing import NamedTuple

from livescore.score.pitch import pitch_name
from livescore.session.commands.table import one_line
from livescore.session.news import error_reports
from livescore.session.state import SetState
from livescore.stage import Stage, Task
from livescore.ui.cells import Fragments, fitted
from livescore.ui.roll import live_roll
from livescore.ui.rows import loop_rows
from livescore.ui.sounding import Sounding
from livescore.ui.toolbar import toolbar

_FEWEST_ERROR_ROWS = 2
_SLOW_SECONDS = 0.3
_NEWS_SHOWN_NS = 4 * 10**9


class Frame(NamedTuple):
    rows: list[Fragments]
    toolbar: Fragments


class View:
    def __init__(self, stage: Stage) -> None:
        self._stage = stage
        self._session = stage.session
        self._sounding = Sounding(stage.session)
        self._modes = cycle(("loops", "roll", "nothing"))
        self._mode = next(self._modes)
        self._news = ""
        self._news_count = 0
        self._news_ns = 0
        self._shown_keys: deque[int] = deque(maxlen=40)
        self._errors: tuple[object, list[Fragments]] = (None, [])

    @property
    def is_moving(self) -> bool:
        status = self._session.player.status
        return bool(self._news or self._stage.task) or not (status.is_idle or status.is_paused)

    def next_mode(self) -> None:
        self._mode = next(self._modes)

    def show_news(self, text: str) -> None:
        self._news_count = self._news_count + 1 if text == self._news else 1
        self._news, self._news_ns = text, perf_counter_ns()

    def show_note(self, key: int) -> None:
        self._shown_keys.append(key)

    def frame(self, width: int, height: int) -> Frame:
        status, state = self._session.player.status, self._session.lineup.state
        now = status.time_at(perf_counter_ns())
        errors = self._error_rows(width)[: max(_FEWEST_ERROR_ROWS, height // 2)]
        footer = [
            *errors,
            *_stopped_row(state, width),
            *_task_row(self._stage.task, width),
            *self._news_row(width),
            *self._notes_row(width),
        ]
        room = height - len(footer)
        rows: list[Fragments] = []
        if self._mode != "nothing" and room > 0:
            parts = self._sounding.parts(status, now)
            if self._mode == "loops":
                rows = loop_rows(parts, state, width, room)
            else:
                rows = live_roll(parts, state.mix, status.meter, now, width, room)
        return Frame([*rows, *footer], toolbar(status, state, now, width))

    def _error_rows(self, width: int) -> list[Fragments]:
        """Finding an error's line in a long file is too slow to do for every frame."""
        lineup = self._session.lineup
        if self._errors[0] != (lineup.errors, lineup.state.stopped, width):
            lines = []
            for report in error_reports(lineup, lineup.errors):
                headline, *excerpt = report.split("\n")
                lines += [*wrap(headline, max(10, width - 1), break_on_hyphens=False), *excerpt]
            rows = [[("class:problem", fitted(line, width - 1).rstrip())] for line in lines]
            self._errors = ((lineup.errors, lineup.state.stopped, width), rows)
        return self._errors[1]

    def _news_row(self, width: int) -> list[Fragments]:
        if perf_counter_ns() - self._news_ns > _NEWS_SHOWN_NS:
            self._news = ""
        times = f" ({self._news_count} times)" if self._news_count > 1 else ""
        return _remark(self._news and self._news + times, width)

    def _notes_row(self, width: int) -> list[Fragments]:
        """With no port to hear them on, the last notes are at least seen."""
        names = " ".join([pitch_name(key) for key in self._shown_keys][-max(1, (width - 3) // 4) :])
        return _remark(names and f"♪ {names}", width)


def _stopped_row(state: SetState, width: int) -> list[Fragments]:
    names = ", ".join(name for name in state.files if name in state.stopped)
    return _remark(names and f"{names}: silent until edited, or watched again", width)


def _task_row(task: Task | None, width: int) -> list[Fragments]:
    if not task or monotonic() - task.since < _SLOW_SECONDS:
        return []
    return _remark(f"working on {one_line(task.label, 40)}; Ctrl-C abandons it", width)


def _remark(text: str, width: int) -> list[Fragments]:
    return [[("class:quiet", fitted(text, width - 1).rstrip())]] if text else []
