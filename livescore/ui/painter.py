"""Draws what has changed between two frames straight to the terminal.

prompt_toolkit lays out and compares every cell of the screen for each frame, which costs many times
what working the frame out does. So it draws only when the layout may have changed.
"""

from functools import cache
from itertools import takewhile
from operator import eq

from prompt_toolkit.application import Application
from prompt_toolkit.layout import Window
from prompt_toolkit.layout.screen import Char, Screen

from livescore.ui.cells import Fragments, width_of
from livescore.ui.view import Frame

# No real cell is like it, so prompt_toolkit draws over all that it is put in place of.
_UNKNOWN = Char("?", "class:unknown")


class Painter:
    def __init__(self, app: Application[None], view: Window, toolbar: Window) -> None:
        self._app = app
        self._view = view
        self._toolbar = toolbar
        self._attributes = cache(app.renderer.style.get_attrs_for_style_str)
        self._painted_rows: set[int] = set()
        app.before_render += self._hand_back

    def paint(self, old: Frame, new: Frame) -> bool:
        """False, with nothing drawn, if it takes more than writing over rows that are there."""
        app, screen = self._app, self._app.renderer.last_rendered_screen
        if not screen or app.invalidated or app.current_buffer.complete_state:
            return False
        places = screen.visible_windows_to_write_positions
        view, toolbar = places.get(self._view), places.get(self._toolbar)
        if not (view and toolbar and len(old.rows) == len(new.rows) <= view.height):
            return False
        size = app.output.get_size()
        if size.columns != view.width or size.rows < screen.height:
            return False
        ys = [*range(view.ypos, view.ypos + len(new.rows)), toolbar.ypos]
        rows = zip(ys, (*old.rows, old.toolbar), (*new.rows, new.toolbar), strict=True)
        self._write(screen, [(y, before, after) for y, before, after in rows if before != after])
        return True

    def _write(self, screen: Screen, changes: list[tuple[int, Fragments, Fragments]]) -> None:
        output, depth = self._app.output, self._app.color_depth
        cursor = screen.get_cursor_position(self._app.layout.current_window)
        output.hide_cursor()
        output.disable_autowrap()
        row = cursor.y
        for y, before, after in changes:
            column, fragments = _difference(before, after)
            output.write("\r")
            output.cursor_down(y - row)
            output.cursor_forward(column)
            for style, text in fragments:
                if text:
                    output.set_attributes(self._attributes(style), depth)
                    output.write(text)
            row = y
            self._painted_rows.add(y)
        output.reset_attributes()
        output.write("\r")
        output.cursor_up(row - cursor.y)
        output.cursor_forward(cursor.x)
        output.enable_autowrap()
        output.show_cursor()
        output.flush()

    def _hand_back(self, app: Application[None]) -> None:
        """prompt_toolkit is about to draw, and must not trust its memory of the painted rows."""
        if screen := app.renderer.last_rendered_screen:
            unknown = dict.fromkeys(range(app.output.get_size().columns), _UNKNOWN)
            for y in self._painted_rows:
                screen.data_buffer[y].update(unknown)
        self._painted_rows.clear()


def _difference(old: Fragments, new: Fragments) -> tuple[int, Fragments]:
    """The column at which they part, and what to write from there."""
    head = _count_alike(old, new)
    old_rest, new_rest = old[head:], new[head:]
    if lost := width_of(old_rest) - width_of(new_rest):
        new_rest.append(("", " " * lost))
    else:
        del new_rest[len(new_rest) - _count_alike(old_rest[::-1], new_rest[::-1]) :]
    return width_of(new[:head]), new_rest


def _count_alike(old: Fragments, new: Fragments) -> int:
    return len(list(takewhile(bool, map(eq, old, new))))
