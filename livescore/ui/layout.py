"""The screen: the prompt, and under it a hint, the live view and the toolbar.

With the view below the cursor, printing and resizing need only erase downwards.
"""

from collections.abc import Callable
from typing import cast

from prompt_toolkit.application import get_app
from prompt_toolkit.formatted_text import StyleAndTextTuples
from prompt_toolkit.layout import (
    BufferControl,
    CompletionsMenu,
    Dimension,
    Float,
    FloatContainer,
    FormattedTextControl,
    HSplit,
    Layout,
    Window,
)
from prompt_toolkit.layout.processors import (
    AppendAutoSuggestion,
    HighlightIncrementalSearchProcessor,
    HighlightSelectionProcessor,
)
from prompt_toolkit.widgets import SearchToolbar

from livescore.score.errors import UnfinishedError
from livescore.session.commands.table import IncompleteCommandError
from livescore.ui.cells import Fragments, fitted, joined, wrapped
from livescore.ui.editor import Editor
from livescore.ui.highlighting import EntryLexer
from livescore.ui.view import Frame

_MENU_HEIGHT = 8
_MOST_HINT_ROWS = 3


def prompt_prefix(dialect: str, line_number: int) -> str:
    return f"{'.' * len(dialect)}  " if line_number else f"{dialect}> "


def frame_windows(editor: Editor, frame: Callable[[], Frame]) -> tuple[Window, Window]:
    """The view and the toolbar."""
    view = Window(
        _text(lambda: joined(frame().rows)), height=lambda: Dimension(min=_room_for_menu(editor))
    )
    return view, Window(_text(lambda: frame().toolbar), height=1)


def screen_layout(
    editor: Editor, lexer: EntryLexer, dialect: Callable[[], str], view: Window, toolbar: Window
) -> Layout:
    search = SearchToolbar(ignore_case=True)
    entry = Window(
        BufferControl(
            editor.buffer,
            lexer=lexer,
            search_buffer_control=search.control,
            preview_search=True,
            include_default_input_processors=False,
            input_processors=[
                HighlightIncrementalSearchProcessor(),
                HighlightSelectionProcessor(),
                AppendAutoSuggestion(),
            ],
        ),
        get_line_prefix=lambda line, wraps: [
            ("class:prompt", prompt_prefix(dialect(), line + wraps))
        ],
        wrap_lines=True,
        dont_extend_height=True,
        height=Dimension(min=1),
    )
    menu = Float(CompletionsMenu(_MENU_HEIGHT, scroll_offset=1), xcursor=True, ycursor=True)
    body = FloatContainer(HSplit([entry, search, view]), [menu])
    return Layout(HSplit([body, toolbar]), entry)


def _text(fragments: Callable[[], Fragments]) -> FormattedTextControl:
    return FormattedTextControl(cast(Callable[[], StyleAndTextTuples], fragments))


def _room_for_menu(editor: Editor) -> int:
    state = editor.buffer.complete_state
    spare_rows = get_app().output.get_size().rows - 2 - editor.buffer.text.count("\n")
    return max(0, min(_MENU_HEIGHT, spare_rows, len(state.completions) if state else 0))


def hint_rows(editor: Editor, width: int) -> list[Fragments]:
    """What is wrong with the entry, or else a blank row."""
    fault = editor.fault
    if not fault or editor.buffer.complete_state:
        return [[]]
    is_mistake = not isinstance(fault, UnfinishedError | IncompleteCommandError)
    lines = wrapped(fault.message, width - 1)[:_MOST_HINT_ROWS]
    style = "class:problem" if is_mistake else "class:quiet"
    return [[(style, fitted(line, width - 1).rstrip())] for line in lines]
