"""Where the measuring happens: a JACK server, a folder, and programs in pseudo-terminals."""

import compileall
import gc
import os
import re
import subprocess
import sys
import termios
import threading
from bisect import bisect
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from tempfile import NamedTemporaryFile, TemporaryDirectory
from time import clock_gettime, perf_counter, sleep
from typing import NamedTuple, TypeVar

import psutil

import livescore
import livescore_lexers
from benchmarks.figures import Onset
from benchmarks.probe.sitecustomize import ENTRY, LOG_VARIABLE
from tests.support.jack import PERIOD, Listener, running_jack_server
from tests.support.terminal import COMMAND

_Found = TypeVar("_Found")

ROOT = Path(__file__).parents[1]
MEGABYTE = 10**6
_ROWS_AND_COLUMNS = (30, 100)
_OUTPUT_KEPT = 16_384
_MOST_NOTES_PER_SECOND = 200
_POLL_SECONDS = 0.01
_PATIENCE_SECONDS = 60
_SWITCH_SECONDS = 0.0002


class BenchmarkError(Exception):
    """A program did not do what was to be measured."""


class Usage(NamedTuple):
    seconds: float
    cpu_seconds: float
    megabytes: float


class Program:
    """A process in a pseudo-terminal whose output is read at once, as a terminal would."""

    def __init__(self, command: list[str], environment: dict[str, str]) -> None:
        self._master, slave = os.openpty()
        termios.tcsetwinsize(slave, _ROWS_AND_COLUMNS)
        self.output = b""
        self.prompted_at: float | None = None
        self.launched_at = perf_counter()
        self._process = subprocess.Popen(
            command,
            stdin=slave,
            stdout=slave,
            stderr=slave,
            cwd=ROOT,
            env=environment,
            start_new_session=True,
        )
        os.close(slave)
        self._reader = threading.Thread(target=self._read, daemon=True)
        self._reader.start()

    def __enter__(self) -> "Program":
        return self

    def __exit__(self, *exception: object) -> None:
        self._process.terminate()
        try:
            self._process.wait(_PATIENCE_SECONDS)
        finally:
            self._process.kill()
        self._reader.join()
        os.close(self._master)

    def processes(self) -> list[psutil.Process]:
        self._insist_it_runs()
        main = psutil.Process(self._process.pid)
        return [main, *main.children(recursive=True)]

    def cpu_seconds(self) -> float:
        """Of all its processes, living or ended."""
        return sum(cpu_seconds_of(p) + sum(p.cpu_times()[2:4]) for p in self.processes())

    def enter(self, entry: str) -> None:
        """As a paste, so that several lines are one entry."""
        self.press(f"\x1b[200~{entry}\x1b[201~\r".encode())

    def press(self, keys: bytes) -> None:
        os.write(self._master, keys)

    def peak_megabytes(self) -> float:
        """The sum of its processes' peaks, so memory that they share counts twice."""
        return sum(megabytes_of(process, "VmHWM") for process in self.processes())

    def wait_for(self, find: Callable[[], _Found | None], what: str) -> _Found:
        deadline = perf_counter() + _PATIENCE_SECONDS
        while not (found := find()):
            self._insist_it_runs()
            if perf_counter() > deadline:
                raise self._failure(f"waited {_PATIENCE_SECONDS} s for {what}")
            sleep(_POLL_SECONDS)
        return found

    def _insist_it_runs(self) -> None:
        if self._process.poll() is not None:
            raise self._failure(f"it ended with status {self._process.returncode}")

    def _failure(self, reason: str) -> BenchmarkError:
        text = re.sub(r"\x1b\[[0-9;?]*\w", "", self.output.decode(errors="replace"))
        return BenchmarkError(f"{reason}; its last output was:\n{text[-1500:]}")

    def _read(self) -> None:
        with suppress(OSError):
            while data := os.read(self._master, 65536):
                self.output = self.output[-_OUTPUT_KEPT:] + data
                if not self.prompted_at and b"ahs>" in self.output:
                    self.prompted_at = perf_counter()


class SendLog:
    """The note-ons that one program hands on, as probe/sitecustomize.py logs them."""

    def __init__(self, seconds: int = 10 * _PATIENCE_SECONDS) -> None:
        # In memory, so that no note waits for a disk.
        self._file = NamedTemporaryFile(dir="/dev/shm", buffering=0)  # noqa: SIM115
        self._file.write(bytes(ENTRY.size * _MOST_NOTES_PER_SECOND * seconds))
        self._onsets: list[Onset] = []
        paths = [str(Path(__file__).with_name("probe")), os.environ.get("PYTHONPATH")]
        self.environment = {
            "PYTHONPATH": os.pathsep.join(filter(None, paths)),
            LOG_VARIABLE: self._file.name,
        }

    def __enter__(self) -> "SendLog":
        return self

    def __exit__(self, *exception: object) -> None:
        self._file.close()

    def onsets(self, channel: int) -> list[Onset]:
        while True:
            entry = os.pread(self._file.fileno(), ENTRY.size, len(self._onsets) * ENTRY.size)
            at_ns, status, key = ENTRY.unpack(entry)
            # The key is written last, and no score here uses key 0.
            if not key:
                return [onset for onset in self._onsets if onset.channel == channel]
            self._onsets.append(Onset(at_ns / 1e9, (status & 0x0F) + 1, key))


class Steal:
    """The share of the cores that a virtual machine's host has given to other guests."""

    def __init__(self) -> None:
        self._began, self._stolen = perf_counter(), psutil.cpu_times().steal

    def __str__(self) -> str:
        seconds = perf_counter() - self._began
        share = (psutil.cpu_times().steal - self._stolen) / seconds / psutil.cpu_count()
        return f"It took {seconds / 60:.1f} minutes; other guests took {share:.1%} of the cores."


class Studio(NamedTuple):
    folder: Path
    synth: Listener

    def livescore(self, *arguments: object, **environment: str) -> Program:
        return self._start([COMMAND, "--port", self.synth.name, *map(str, arguments)], environment)

    def peer(self, *arguments: object, **environment: str) -> Program:
        environment["MIDO_BACKEND"] = "mido.backends.rtmidi/UNIX_JACK"
        return self.module("benchmarks.peers", self.synth.name, *arguments, **environment)

    def module(self, *arguments: object, **environment: str) -> Program:
        return self._start([sys.executable, "-m", *map(str, arguments)], environment)

    @contextmanager
    def at_period(self, frames: int) -> Iterator[None]:
        self.synth.client.blocksize = frames
        try:
            yield
        finally:
            self.synth.client.blocksize = PERIOD

    def save(self, name: str, text: str) -> Path:
        path = self.folder / name
        path.write_text(text)
        return path

    def arrivals(self, channel: int, since: float = 0) -> list[Onset]:
        """The note-ons that have reached the synth's port, each at the time it was delivered."""
        first = bisect(self.synth.wall_ns, since * 1e9)
        pairs = zip(self.synth.wall_ns[first:], self.synth.arrivals[first:], strict=False)
        return [
            Onset(at_ns / 1e9, channel, arrival.data[1])
            for at_ns, arrival in pairs
            if arrival.is_on and arrival.channel == channel
        ]

    def _start(self, command: list[str], environment: dict[str, str]) -> Program:
        self.synth.clear()
        inherited = {
            k: v for k, v in os.environ.items() if k not in ("NO_COLOR", "COLUMNS", "LINES")
        }
        ours = {"TERM": "xterm-256color", "LIVESCORE_HOME": str(self.folder / "home")}
        return Program(command, inherited | ours | environment)


@contextmanager
def open_studio(*jack_options: str) -> Iterator[Studio]:
    # As pip does when it installs a wheel.
    for package in (livescore, livescore_lexers):
        compileall.compile_dir(package.__path__[0], quiet=1)
    # The listener is a JACK client in this interpreter, and must not be kept waiting.
    gc.disable()
    sys.setswitchinterval(_SWITCH_SECONDS)
    with TemporaryDirectory() as folder, running_jack_server(*jack_options), Listener() as synth:
        yield Studio(Path(folder), synth)


def cpu_seconds_of(process: psutil.Process) -> float:
    """By the clock that `clock_getcpuclockid` names, since psutil counts in steps of 10 ms."""
    return clock_gettime(~process.pid << 3 | 2)


def megabytes_of(process: psutil.Process, field: str = "VmRSS") -> float:
    """Resident memory, less the JACK server's own 100 MB, which every client of it maps."""
    kilobytes = re.findall(rf"{field}:\s*(\d+)", Path(f"/proc/{process.pid}/status").read_text())
    jack = sum(part.rss for part in process.memory_maps() if part.path.startswith("/dev/shm/jack"))
    return float(int(kilobytes[0]) * 1024 - jack) / MEGABYTE


def usage_of(*command: object, stdin: Path = Path(os.devnull)) -> Usage:
    """Of a whole process, from its launch to its exit."""
    words = [str(word) for word in command]
    stopwatch = [sys.executable, "-I", "-S", str(Path(__file__).with_name("stopwatch.py"))]
    with stdin.open() as source:
        done = subprocess.run([*stopwatch, *words], stdin=source, capture_output=True, text=True)
    if done.returncode:
        raise BenchmarkError(f"{' '.join(words)} failed:\n{done.stderr[-1500:]}")
    seconds, cpu_seconds, peak_bytes = map(float, done.stdout.split())
    return Usage(seconds, cpu_seconds, peak_bytes / MEGABYTE)
