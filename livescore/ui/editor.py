"""The line editor: its history, its completion, and the error shown before Enter."""

import asyncio
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from time import thread_time

from prompt_toolkit.application import get_app
from prompt_toolkit.auto_suggest import AutoSuggestFromHistory
from prompt_toolkit.buffer import Buffer
from prompt_toolkit.completion import CompleteEvent, Completer, Completion
from prompt_toolkit.document import Document
from prompt_toolkit.history import FileHistory

from livescore.config.folders import history_file
from livescore.score.errors import ScoreError, UnfinishedError
from livescore.score.source import printable
from livescore.session.session import Session
from livescore.ui.suggestions import suggestions

_PAUSE_BEFORE_CHECK_SECONDS = 0.3
_LONGEST_CHECK_SECONDS = 0.25


class Editor:
    def __init__(self, session: Session) -> None:
        self.buffer = Buffer(
            name="DEFAULT_BUFFER",
            history=_History(history_file()),
            completer=_Completer(session),
            complete_while_typing=True,
            auto_suggest=AutoSuggestFromHistory(),
            enable_history_search=True,
            on_text_changed=self._on_change,
        )
        self.fault: ScoreError | None = None
        self._session = session
        self._checking: asyncio.Task[None] | None = None

    def clear(self, *, keeps_history: bool) -> None:
        self.buffer.reset(append_to_history=keeps_history)
        self.fault = None
        if self._checking:
            self._checking.cancel()
        # As in a shell, each line begins in vi's insert mode.
        get_app().vi_state.reset()

    def is_unfinished(self) -> bool:
        return isinstance(self._check(self.buffer.text), UnfinishedError)

    def meaning_of(self, entry: str) -> str:
        """While a choice of ports is open, a bare number answers it."""
        is_answer = self._session.player.status.choice and re.fullmatch(r" *[0-9]{1,2} *", entry)
        return f":port {entry.strip()}" if is_answer else entry

    def check_again(self) -> None:
        """The set has changed, and what was a mistake may be none now."""
        if self._checking:
            self._checking.cancel()
        if text := self.buffer.text:
            self._checking = get_app().create_background_task(self._check_after_a_pause(text))

    def _check(self, text: str) -> ScoreError | None:
        # In this thread's own time, so that a busy machine gives the same answer.
        deadline = thread_time() + _LONGEST_CHECK_SECONDS
        # Enter will report a bug that this meets; here it would only end the prompt.
        with suppress(Exception):
            return self._session.check(self.meaning_of(text), lambda: thread_time() > deadline)
        return None

    def _on_change(self, buffer: Buffer) -> None:
        self.fault = None
        self.check_again()

    async def _check_after_a_pause(self, text: str) -> None:
        await asyncio.sleep(_PAUSE_BEFORE_CHECK_SECONDS)
        self.fault = await asyncio.to_thread(self._check, text)
        get_app().invalidate()


class _Completer(Completer):
    def __init__(self, session: Session) -> None:
        self._session = session

    def get_completions(self, document: Document, event: CompleteEvent) -> Iterator[Completion]:
        compiled, status = self._session.compiled, self._session.player.status
        typed = document.text_before_cursor
        for text, replaces, help_line in suggestions(
            typed, compiled, status, asked=event.completion_requested
        ):
            yield Completion(text, -replaces, printable(text), printable(help_line))


class _History(FileHistory):
    """A full disk or a read-only home costs the history, not the performance."""

    def load_history_strings(self) -> Iterable[str]:
        with suppress(OSError):
            return super().load_history_strings()
        return ()

    def store_string(self, string: str) -> None:
        with suppress(OSError, UnicodeError):
            history_file().parent.mkdir(parents=True, exist_ok=True)
            super().store_string(string)
