"""A progress bar on standard error, drawn only if that is a terminal."""

import shutil
import sys
from contextlib import suppress

from livescore.ui.cells import fitted


class ProgressBar:
    def __init__(self, label: str) -> None:
        self._label = label
        self._drawn = ""

    def __enter__(self) -> "ProgressBar":
        return self

    def __exit__(self, *exception: object) -> None:
        self.clear()

    def show(self, fraction: float, detail: str = "") -> None:
        fraction = min(1, max(0, fraction))
        width = shutil.get_terminal_size().columns - 1
        label = fitted(self._label, width // 3).rstrip()
        size = max(0, width - len(label) - len(detail) - 7)
        bar = ("■" * int(fraction * size)).ljust(size, "·")
        self._draw(fitted(f"{label} {bar} {fraction:4.0%} {detail}", width))

    def clear(self) -> None:
        self._draw("")

    def _draw(self, line: str) -> None:
        if line != self._drawn and sys.stderr.isatty():
            with suppress(OSError):
                print(line.ljust(len(self._drawn)), end="\r", file=sys.stderr, flush=True)
            self._drawn = line
