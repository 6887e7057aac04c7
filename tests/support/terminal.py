"""The installed command in a real pseudo-terminal, with an emulator to read its screen."""

import os
import struct
import subprocess
import sys
import threading
import time
from contextlib import suppress
from pathlib import Path

import pytest

COMMAND = str(Path(sys.executable).with_name("livescore"))
CTRL_C, CTRL_D, CTRL_Q, CTRL_R, CTRL_S, CTRL_Z = "\x03\x04\x11\x12\x13\x1a"
UP, LEFT, RIGHT, F2, F4 = "\x1b[A", "\x1b[D", "\x1b[C", "\x1bOQ", "\x1bOS"

# Runs in the child, to make the terminal its own so that a hang-up or a resize reaches it.
_TAKE_THE_TERMINAL = "import os, sys; os.login_tty(0); os.execv(sys.argv[1], sys.argv[1:])"


class Terminal:
    def __init__(self, *arguments, cwd=None, columns=80, rows=24, **environment):
        import pyte

        self.screen = pyte.Screen(columns, rows)
        self.output = b""
        self._stream = pyte.ByteStream(self.screen)
        self._lock = threading.Lock()
        self._is_hanging_up = False
        self._master, slave = os.openpty()
        self.resize(columns, rows)
        inherited = {
            k: v for k, v in os.environ.items() if k not in ("NO_COLOR", "COLUMNS", "LINES")
        }
        self.process = subprocess.Popen(
            [sys.executable, "-c", _TAKE_THE_TERMINAL, COMMAND, *map(str, arguments)],
            stdin=slave,
            cwd=cwd,
            env={**inherited, "TERM": "xterm-256color", "PYTHONUTF8": "1", **environment},
        )
        os.close(slave)
        self._reader = threading.Thread(target=self._read, daemon=True)
        self._reader.start()

    @property
    def lines(self):
        with self._lock:
            return [line.rstrip() for line in self.screen.display]

    @property
    def text(self):
        return "\n".join(self.lines)

    @property
    def entry(self):
        """The line with the cursor, up to the cursor."""
        with self._lock:
            return self.screen.display[self.screen.cursor.y][: self.screen.cursor.x]

    def row(self, start):
        """The last line that starts so, or an empty one."""
        return next((line for line in reversed(self.lines) if line.lstrip().startswith(start)), "")

    def snapshot(self):
        """The emulator's characters, with their colours, row by row."""
        with self._lock:
            columns, rows = range(self.screen.columns), range(self.screen.lines)
            return [[self.screen.buffer[y][x] for x in columns] for y in rows]

    def cells(self, start):
        """The characters of the last line that starts so."""
        for row in reversed(self.snapshot()):
            if "".join(cell.data for cell in row).lstrip().startswith(start):
                return row
        return []

    def lit(self, start):
        return "".join(cell.data for cell in self.cells(start) if cell.reverse)

    def press(self, keys):
        os.write(self._master, keys.encode())

    def enter(self, *entries):
        """As a person does: each entry, then Enter, and the next only once it has been taken."""
        for entry in entries:
            self.wait_for(lambda: self.entry.endswith(("> ", ".  ")))
            self.press(entry)
            self.wait_for(lambda entry=entry: entry[-8:] in self.entry)
            self.press("\r")
            self.wait_for(
                lambda: self.entry.strip(" .") == "" or self.entry.endswith("> ") or self.has_ended
            )

    def wait_for(self, wanted, timeout=60):
        """Text anywhere on the screen, or a function's first true value."""
        deadline = time.monotonic() + timeout
        while not (found := wanted in self.text if isinstance(wanted, str) else wanted()):
            assert time.monotonic() < deadline, f"waited for {wanted!r} on:\n{self.text}"
            time.sleep(0.01)
        return found

    def resize(self, columns, rows):
        import fcntl
        import termios

        with self._lock:
            self.screen.resize(rows, columns)
        fcntl.ioctl(self._master, termios.TIOCSWINSZ, struct.pack("4H", rows, columns, 0, 0))

    @property
    def has_ended(self):
        return self.process.poll() is not None

    def wait_for_the_end(self):
        status = self.process.wait(20)
        self._reader.join(20)
        return status

    def hang_up(self):
        """As when its window is closed."""
        self._is_hanging_up = True
        self._reader.join()

    def close(self):
        if not self.has_ended:
            self.process.terminate()
        try:
            self.wait_for_the_end()
        finally:
            self.process.kill()

    def _read(self):
        import select

        with suppress(OSError):
            while not self._is_hanging_up:
                if select.select([self._master], [], [], 0.05)[0]:
                    if not (data := os.read(self._master, 65536)):
                        break
                    with self._lock:
                        self.output += data
                        self._stream.feed(data)
        os.close(self._master)


@pytest.fixture
def launch(tmp_path):
    """Starts livescore in the test's folder, and sees that no run of it printed a traceback."""
    if os.name != "posix":
        pytest.skip("needs a pseudo-terminal")
    terminals = []

    def start(*arguments, **options):
        terminals.append(Terminal(*arguments, cwd=tmp_path, **options))
        return terminals[-1]

    yield start
    for terminal in terminals:
        terminal.close()
        assert b"Traceback" not in terminal.output, terminal.text
        assert b"a bug in livescore" not in terminal.output, terminal.text


@pytest.fixture
def livescore(tmp_path):
    """Runs the command to its end in the test's folder, with pipes for a terminal."""

    def run(*arguments, stdin="", **environment):
        done = subprocess.run(
            [COMMAND, *map(str, arguments)],
            input=stdin,
            capture_output=True,
            encoding="utf-8",
            cwd=tmp_path,
            env={**os.environ, "PYTHONUTF8": "1", **environment},
            timeout=120,
        )
        # For pytest to show, if the test fails.
        print(f"{done!a}"[:2000])
        assert "Traceback" not in done.stderr, done.stderr
        return done

    return run
