#!/usr/bin/env python3
"""Redraw docs/screen.svg from the running program. Needs jackd and the `test` extra."""

import sys
import tempfile
from itertools import groupby
from xml.sax.saxutils import escape

from environment import ROOT

sys.path.insert(0, str(ROOT))

from tests.support.jack import Listener, running_jack_server
from tests.support.terminal import Terminal

COLUMNS, CELL_WIDTH, CELL_HEIGHT, MARGIN = 100, 8.4, 19, 14
PAPER = "#1b1d23"
INKS = {
    "default": "#d8dee9",
    "red": "#ef6b73",
    "green": "#98c379",
    "brown": "#e5c07b",
    "magenta": "#c792ea",
    "cyan": "#56c8d8",
    "brightblue": "#82aaff",
    "brightblack": "#7b8394",
}


def played_screen():
    """The emulator's rows of characters, at a moment when several tracks are sounding."""
    with tempfile.TemporaryDirectory() as home, running_jack_server(), Listener():
        terminal = Terminal(
            "--watch",
            "examples/set.ahs",
            "--seed",
            1,
            cwd=ROOT,
            columns=COLUMNS,
            LIVESCORE_HOME=home,
        )
        try:
            terminal.wait_for("bar 1")
            terminal.enter(":with bass every 4 rev | off 1/8 (add 12)", ":dialect mini")
            terminal.enter("bell: <a4'm7 f4'maj7> | arp updown | vel [90 60]*2 | ch 5", ":mute arp")
            terminal.enter(":cue 4 :unmute arp")
            terminal.press("perc: rim(3,8), ~ cp | lastOf 4 (ply 2)")
            terminal.wait_for("bar 3 beat 2")
            return terminal.wait_for(lambda: rows_if_busy(terminal))
        finally:
            terminal.close()


def rows_if_busy(terminal):
    rows = terminal.snapshot()[: len(terminal.text.rstrip().split("\n"))]
    lit = sum(any(cell.reverse for cell in row) for row in rows[:-1])
    return rows if lit >= 4 else None


def drawn(rows):
    width, height = COLUMNS * CELL_WIDTH + 2 * MARGIN, len(rows) * CELL_HEIGHT + 2 * MARGIN
    yield (
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width:g} {height}" '
        'font-family="DejaVu Sans Mono, Menlo, Consolas, monospace" font-size="14">'
    )
    yield f'<rect width="100%" height="100%" rx="8" fill="{PAPER}"/>'
    for number, row in enumerate(rows):
        x, y = MARGIN, MARGIN + number * CELL_HEIGHT
        for (colour, is_bold, is_reverse), run in groupby(row, lambda c: (c.fg, c.bold, c.reverse)):
            text, ink = "".join(cell.data for cell in run), INKS[colour]
            size = len(text) * CELL_WIDTH
            if is_reverse:
                box = f'x="{x:g}" y="{y}" width="{size:g}" height="{CELL_HEIGHT}"'
                yield f'<rect {box} fill="{ink}"/>'
            if text.strip():
                weight = ' font-weight="bold"' if is_bold else ""
                yield (
                    f'<text x="{x:g}" y="{y + 14}" fill="{PAPER if is_reverse else ink}"{weight} '
                    f'xml:space="preserve">{escape(text.rstrip())}</text>'
                )
            x += size
    yield "</svg>\n"


(ROOT / "docs" / "screen.svg").write_text("\n".join(drawn(played_screen())), encoding="utf-8")
