"""What the keys do. `:help keys` lists them."""

import select
from contextlib import suppress
from typing import Protocol

from prompt_toolkit.filters import Condition, has_completions, is_searching, vi_mode
from prompt_toolkit.key_binding import KeyBindings, KeyPressEvent
from prompt_toolkit.key_binding.bindings.completion import generate_completions
from prompt_toolkit.keys import Keys

from livescore.ui.editor import Editor

_TYPED_KEYS = (Keys.ControlM, Keys.ControlJ, Keys.ControlI)


class Actions(Protocol):
    def enter(self) -> None: ...
    def cancel(self) -> None: ...
    def hush(self) -> None: ...
    def tap(self) -> None: ...
    def next_view(self) -> None: ...
    def switch_keys(self) -> None: ...
    def leave(self) -> None: ...
    def explain_saving(self) -> None: ...


def key_bindings(editor: Editor, actions: Actions) -> KeyBindings:
    keys, buffer = KeyBindings(), editor.buffer
    editing = ~is_searching

    @keys.add("enter", filter=editing)
    def enter(event: KeyPressEvent) -> None:
        if _is_within_a_paste(event):
            buffer.insert_text("\n")
        else:
            actions.enter()

    @keys.add("escape", "enter", filter=editing & ~vi_mode)
    def new_line(event: KeyPressEvent) -> None:
        buffer.insert_text("\n")

    @keys.add(Keys.BracketedPaste, filter=editing)
    def paste(event: KeyPressEvent) -> None:
        text = event.data.replace("\r\n", "\n").replace("\r", "\n").replace("\t", " ")
        buffer.insert_text(text.rstrip("\n"))
        if text.endswith("\n"):
            actions.enter()

    @keys.add("tab", filter=editing)
    def complete(event: KeyPressEvent) -> None:
        if not buffer.document.current_line_before_cursor.strip() and "\n" in buffer.text:
            buffer.insert_text("  ")
        elif _is_within_a_paste(event) and _has_another_line(event):
            buffer.insert_text(" ")
        else:
            generate_completions(event)

    keys.add("c-c", filter=editing)(lambda event: actions.cancel())
    keys.add("c-d", filter=editing & Condition(lambda: not buffer.text))(
        lambda event: actions.leave()
    )
    keys.add("c-q", eager=True)(lambda event: actions.hush())
    # An editor's habit. It would open a search, which takes the next entry for its text.
    keys.add("c-s", filter=editing)(lambda event: actions.explain_saving())
    keys.add("c-t", eager=True)(lambda event: actions.tap())
    keys.add("f2")(lambda event: actions.next_view())
    keys.add("f4")(lambda event: actions.switch_keys())
    keys.add("c-z", save_before=lambda event: False)(lambda event: buffer.undo())
    keys.add("escape", filter=has_completions & ~vi_mode, eager=True)(
        lambda event: buffer.cancel_completion()
    )
    return keys


def _is_within_a_paste(event: KeyPressEvent) -> bool:
    """tmux and vim-slime may paste with no brackets, but no hand has the next key down already."""
    if waiting := event.key_processor.input_queue:
        return waiting[0].key in _TYPED_KEYS or not isinstance(waiting[0].key, Keys)
    with suppress(OSError, NotImplementedError):
        return bool(select.select([event.app.input.fileno()], [], [], 0)[0])
    return False


def _has_another_line(event: KeyPressEvent) -> bool:
    return any(press.key in _TYPED_KEYS[:2] for press in event.key_processor.input_queue)
