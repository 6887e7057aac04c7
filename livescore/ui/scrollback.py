"""Text that stays above the prompt, printed without disturbing what is being typed."""

import asyncio
from time import monotonic

from prompt_toolkit.application import Application
from prompt_toolkit.renderer import print_formatted_text

from livescore.score.source import printable
from livescore.session.draft import Reply
from livescore.ui.cells import Fragments, joined, wrapped
from livescore.ui.roll import printed_roll

_REPEATS_FOLD_SECONDS = 10
# No key is read while a roll is drawn.
_MOST_ROLL_PAGES = 8


class Scrollback:
    def __init__(self, app: Application[None]) -> None:
        self.rows_of_last_entry = 0
        self._app = app
        self._waiting: list[Fragments] = []
        self._is_flush_due = False
        self._said: dict[str, float] = {}

    def start_entry(self, echo: list[Fragments]) -> None:
        self.rows_of_last_entry = 0
        self._said.clear()
        self._add(echo)

    def say(self, text: str, *, is_problem: bool = False) -> None:
        now = monotonic()
        self._said = {t: at for t, at in self._said.items() if now - at < _REPEATS_FOLD_SECONDS}
        self._said[text] = now
        style = "class:problem" if is_problem else ""
        self._add([[(style, line)] for line in wrapped(text, self._width)])

    def has_just_said(self, text: str) -> bool:
        return text in self._said and monotonic() - self._said[text] < _REPEATS_FOLD_SECONDS

    def show_reply(self, reply: Reply) -> None:
        rows: list[Fragments] = [
            [("", line)] for line in wrapped(reply.text, self._width) if reply.text
        ]
        for name, score in reply.rolls:
            rows += [[("bold", name)], *printed_roll(score, self._width, _MOST_ROLL_PAGES)]
        self.rows_of_last_entry += len(rows)
        self._add(rows)

    def flush(self) -> None:
        rows, self._waiting, self._is_flush_due = self._waiting, [], False
        if self._app.is_done:
            return
        app = self._app
        app.renderer.erase()
        if rows and app.style:
            text = joined(
                [[(style, printable(text)) for style, text in row] for row in [*rows, []]]
            )
            print_formatted_text(app.output, [*text], app.style, color_depth=app.color_depth)
        app.invalidate()

    @property
    def _width(self) -> int:
        return self._app.output.get_size().columns - 1

    def _add(self, rows: list[Fragments]) -> None:
        # All that one turn of the loop adds costs one erase, however much it is.
        self._waiting += rows
        if not self._is_flush_due:
            self._is_flush_due = True
            asyncio.get_running_loop().call_soon(self.flush)
