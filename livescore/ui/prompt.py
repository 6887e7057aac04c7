"""The prompt. It never leaves raw mode between entries, so no key is lost or becomes a signal."""

import asyncio
import signal
from collections.abc import Callable
from contextlib import suppress
from time import monotonic, perf_counter_ns, thread_time
from typing import Any

from prompt_toolkit.application import Application
from prompt_toolkit.document import Document
from prompt_toolkit.enums import EditingMode
from prompt_toolkit.key_binding import merge_key_bindings
from prompt_toolkit.key_binding.bindings.auto_suggest import load_auto_suggest_bindings
from prompt_toolkit.output import create_output
from prompt_toolkit.styles import Style

from livescore.player.protocol import Notice, PortChoice, Shown, Status
from livescore.score.errors import cells
from livescore.score.source import Source
from livescore.session.commands import is_urgent
from livescore.session.draft import Reply
from livescore.session.history import TAP
from livescore.session.notices import ReloadNotice
from livescore.stage.recovery import crash_offer
from livescore.stage.stage import Happening, Stage, problem_notice
from livescore.ui.cells import Fragments
from livescore.ui.editor import Editor
from livescore.ui.highlighting import EntryLexer
from livescore.ui.keys import key_bindings
from livescore.ui.layout import frame_windows, hint_rows, prompt_prefix, screen_layout
from livescore.ui.painter import Painter
from livescore.ui.printing import choice_text
from livescore.ui.scrollback import Scrollback
from livescore.ui.theme import STYLES
from livescore.ui.view import FLASH_SECONDS, Frame, View

_SHORTEST_FRAME_SECONDS = 1 / 25
_LONGEST_FRAME_SECONDS = 1 / 4
# A busy view draws less often rather than take more of a core than this.
_DRAWING_SHARE = 0.09
_RIGHT_OF_WAY_SECONDS = 0.1
_CATCH_UP_SECONDS = 0.25
_ESCAPE_SECONDS = 0.05


class Prompt:
    def __init__(self, stage: Stage) -> None:
        self._stage = stage
        self._session = stage.session
        self._editor = Editor(self._session)
        self._view = View(stage)
        self._frame = Frame([], [])
        self._lexer = EntryLexer(self._dialect, lambda: self._editor.fault)
        self._stirred = asyncio.Event()
        self._asked_to_leave = float("-inf")
        windows = frame_windows(self._editor, lambda: self._frame)
        output = create_output()
        # The layout has no use for the cursor's row, and asking for it would mix replies with keys.
        output.enable_cpr = False  # type: ignore[attr-defined]
        self._app: Application[None] = Application(
            screen_layout(self._editor, self._lexer, self._dialect, *windows),
            style=Style.from_dict(STYLES),
            include_default_pygments_style=False,
            key_bindings=merge_key_bindings(
                [load_auto_suggest_bindings(), key_bindings(self._editor, self)]
            ),
            editing_mode=EditingMode.VI if stage.configuration.vi_keys else EditingMode.EMACS,
            erase_when_done=True,
            before_render=self._before_render,
            terminal_size_polling_interval=None if hasattr(signal, "SIGWINCH") else 0.5,
            output=output,
        )
        self._app.ttimeoutlen = _ESCAPE_SECONDS
        self._scrollback = Scrollback(self._app)
        self._painter = Painter(self._app, *windows)

    def run(self) -> None:
        try:
            self._app.run(self._start, set_exception_handler=False, handle_sigint=False)
        except EOFError:
            # The terminal has gone.
            self._stage.close(is_crash=True)

    def enter(self) -> None:
        buffer = self._editor.buffer
        if not is_urgent(Source("", buffer.text).span):
            # Whether this entry is finished may hang on the one before it, a `:dialect` perhaps.
            self._stage.catch_up(_CATCH_UP_SECONDS)
        if self._editor.is_unfinished():
            buffer.cursor_position = len(buffer.text)
            buffer.insert_text("\n")
            return
        entry = buffer.text.rstrip()
        buffer.text = entry
        self._scrollback.start_entry(self._echo(entry))
        self._editor.clear(keeps_history=True)
        # What was flashed before this entry may not be true after it.
        self._view.flash("")
        if entry:
            self._stage.submit(self._editor.meaning_of(entry))
            self._stirred.set()

    def cancel(self) -> None:
        if self._editor.buffer.text:
            self._editor.clear(keeps_history=False)
        else:
            self._stage.submit(":stop")
            self._flash("Ctrl-Q hushes the loops, and :quit leaves")

    def hush(self) -> None:
        self._stage.submit(":hush")
        self._flash("hushed; :undo brings the loops back", lambda: not self._session.compiled.takes)

    def tap(self) -> None:
        self._stage.submit(TAP)
        self._flash("tap")

    def next_view(self) -> None:
        self._view.next_mode()
        self._scrollback.start_entry([])

    def switch_keys(self) -> None:
        is_vi = self._app.editing_mode is EditingMode.VI
        self._app.editing_mode = EditingMode.EMACS if is_vi else EditingMode.VI
        self._flash("Emacs keys" if is_vi else "vi keys")

    def explain_saving(self) -> None:
        self._flash(":save FILE writes the set")

    def leave(self) -> None:
        is_second_press = monotonic() - self._asked_to_leave < FLASH_SECONDS
        self._asked_to_leave = monotonic()
        if self._session.compiled.takes and not is_second_press:
            self._flash(
                "loops are playing; Ctrl-D again to quit", lambda: self._session.compiled.takes
            )
        else:
            self._exit()

    def _start(self) -> None:
        loop = asyncio.get_running_loop()

        def pass_on(happening: Happening) -> None:
            # The loop has closed if the prompt has ended.
            with suppress(RuntimeError):
                loop.call_soon_threadsafe(self._on_happening, happening)

        loop.set_exception_handler(self._on_bug)
        self._scrollback.say("livescore: type music, or :help. Ctrl-Q hushes, F2 changes the view.")
        if offer := crash_offer():
            self._scrollback.say(offer)
        self._stage.listen(pass_on)
        self._app.create_background_task(self._animate())

    def _on_happening(self, happening: Happening) -> None:
        match happening:
            case Reply():
                self._on_reply(happening)
            case ReloadNotice(text, is_problem):
                # An error needs no flash: the view shows it until it is fixed.
                self._view.flash("" if is_problem else text)
            case Notice(text) if self._scrollback.has_just_said(text):
                self._view.flash(text.partition("\n")[0])
            case Notice(text, is_problem):
                self._scrollback.say(text, is_problem=is_problem)
            case PortChoice():
                self._scrollback.say(choice_text(happening))
            case Status(is_finished=True):
                self._exit()
            case Shown(data):
                self._view.show_note(data[1])
        if isinstance(happening, Reply | ReloadNotice):
            self._editor.check_again()
        self._stirred.set()

    def _on_bug(self, loop: asyncio.AbstractEventLoop, details: dict[str, Any]) -> None:
        """The usual traceback and "Press ENTER" would take the prompt from a performer."""
        if isinstance(error := details.get("exception"), Exception):
            self._on_happening(problem_notice(error))

    def _on_reply(self, reply: Reply) -> None:
        self._scrollback.show_reply(reply)
        if reply.offer:
            self._editor.buffer.insert_text(reply.offer)
        if reply.quits:
            self._exit()

    async def _animate(self) -> None:
        """Draws only what has changed, and sleeps while nothing moves."""
        spent = thread_time()
        while True:
            self._stirred.clear()
            if not self._gives_way_to_a_save():
                self._show(self._next_frame())
            cost, spent = thread_time() - spent, thread_time()
            await asyncio.sleep(
                min(_LONGEST_FRAME_SECONDS, max(_SHORTEST_FRAME_SECONDS, cost / _DRAWING_SHARE))
            )
            if not self._view.is_moving and self._next_frame() == self._frame:
                await self._stirred.wait()

    def _show(self, frame: Frame) -> None:
        if frame == self._frame:
            return
        if self._painter.paint(self._frame, frame):
            self._frame = frame
        else:
            self._app.invalidate()

    def _gives_way_to_a_save(self) -> bool:
        """A frame drawn beside the compile could cost the edit its bar."""
        saved_at = self._stage.saved_at
        return saved_at is not None and monotonic() - saved_at < _RIGHT_OF_WAY_SECONDS

    def _before_render(self, app: Application[None]) -> None:
        self._frame = self._next_frame()

    def _next_frame(self) -> Frame:
        size, typed = self._app.output.get_size(), self._editor.buffer.text
        # A long reply is left in sight until typing begins again.
        reply_rows = 0 if typed else self._scrollback.rows_of_last_entry
        room_for_text = max(1, size.columns - len(prompt_prefix(self._dialect(), 0)))
        entry_rows = sum(cells(line) // room_for_text + 1 for line in typed.split("\n"))
        hint = hint_rows(self._editor, size.columns)
        taken = reply_rows + entry_rows + len(hint) + 1
        frame = self._view.frame(size.columns, size.rows - max(taken, 4), perf_counter_ns())
        return frame._replace(rows=[*hint, *frame.rows])

    def _echo(self, entry: str) -> list[Fragments]:
        line = self._lexer.lex_document(Document(entry))
        return [
            [("class:prompt", prompt_prefix(self._dialect(), n)), *(part[:2] for part in line(n))]
            for n in range(entry.count("\n") + 1)
        ]

    def _dialect(self) -> str:
        return self._session.compiled.state.dialect

    def _flash(self, text: str, is_true: Callable[[], object] = lambda: True) -> None:
        self._view.flash(text, is_true)
        self._stirred.set()

    def _exit(self) -> None:
        if not self._app.is_done:
            self._scrollback.flush()
            self._app.exit()
