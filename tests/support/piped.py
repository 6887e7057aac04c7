"""The installed command, left running, with pipes for a terminal."""

import os
import subprocess
import threading
import time
from contextlib import suppress

from tests.support.terminal import COMMAND

# Enough for an emulated machine on a busy host.
PATIENCE_SECONDS = 120 if "LIVESCORE_BED" in os.environ else 30


class Piped:
    def __init__(self, *arguments, cwd=None, **environment):
        self.process = subprocess.Popen(
            [COMMAND, *map(str, arguments)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            encoding="utf-8",
            cwd=cwd,
            env={**os.environ, **environment},
        )
        self._lines = []
        self._lines_passed = 0
        self._reader = threading.Thread(target=self._read, daemon=True)
        self._reader.start()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.quit()

    @property
    def text(self):
        return "".join(self._lines)

    def enter(self, *entries):
        print(*entries, sep="\n", file=self.process.stdin, flush=True)

    def says(self, text):
        """Waits for a line with `text`, later than the last that was waited for, and returns it."""

        def line_with_it():
            while self._lines_passed < len(self._lines):
                self._lines_passed += 1
                if text in (line := self._lines[self._lines_passed - 1]):
                    return line
            return None

        return self.wait_for(line_with_it, repr(text))

    def wait_for(self, condition, what="the condition"):
        """The first true value of `condition`. A failure shows all that the command has said."""
        deadline = time.monotonic() + PATIENCE_SECONDS
        while not (found := condition()):
            assert time.monotonic() < deadline, f"waited for {what} after:\n{self.text}"
            time.sleep(0.02)
        return found

    def plays_to(self, synth, notes=4):
        """Waits for so many more notes."""
        wanted = len(synth.ons()) + notes
        self.wait_for(lambda: len(synth.ons()) >= wanted, f"notes at {synth.name}")

    def leaves_silent(self, synth):
        self.wait_for(lambda: not synth.hanging(), f"the note-offs at {synth.name}")

    def quit(self):
        with suppress(OSError, ValueError), self.process.stdin:
            self.enter(":quit")
        try:
            self.process.wait(PATIENCE_SECONDS)
        finally:
            self.process.kill()
        self._reader.join()
        assert "Traceback" not in self.text, self.text
        assert "the player failed" not in self.text, self.text
        return self.process.returncode

    def _read(self):
        with self.process.stdout as output:
            for line in output:
                self._lines.append(line)
