"""The built-in synth as a port. It sounds in a process of its own, clear of the timing loop."""

import os
import struct
import subprocess
import sys
import threading
import time
from collections import deque

from livescore.score.errors import LivescoreError
from livescore.score.midi import NOTE_ON

# When it is due, a microtone's pitch or else NO_PITCH, and a MIDI message.
RECORD = struct.Struct("<qd4p")
NO_PITCH = -1.0
READY = "ready"

_LONGEST_MESSAGE = 3
_MOST_WAITING = 200_000
_START_SECONDS = 20
_CLOSE_SECONDS = 2
_RETRY_SECONDS = 0.002


class Speaker:
    """Messages sound in the order sent, each a fixed time after its `time.perf_counter_ns`."""

    def __init__(self) -> None:
        self._process = _started_synth()
        assert self._process.stdin
        self._pipe = self._process.stdin
        # Windows cannot write to a pipe without the risk of waiting, so there the thread does it.
        self._writes_at_once = sys.platform != "win32"
        if self._writes_at_once:
            os.set_blocking(self._pipe.fileno(), False)
        self._waiting: deque[bytes] = deque()
        self._has_work = threading.Event()
        self._is_closed = False
        self._writer = threading.Thread(target=self._write_waiting, daemon=True)
        self._writer.start()

    def send(self, data: bytes, due_ns: int) -> None:
        """Never blocks. Raises OSError if the synth has died."""
        heard = bytes(data) if len(data) <= _LONGEST_MESSAGE else b""
        self._post(RECORD.pack(due_ns, NO_PITCH, heard))

    def send_note(self, channel: int, pitch: float, velocity: int, due_ns: int) -> None:
        """Strike any pitch. An ordinary note-off on key `round(pitch)` releases it."""
        data = bytes((NOTE_ON | channel - 1, min(round(pitch), 127), velocity))
        self._post(RECORD.pack(due_ns, min(pitch, 127.49) if velocity else NO_PITCH, data))

    def close(self) -> None:
        """Let what is sounding die away, which takes half a second at most."""
        self._is_closed = True
        self._has_work.set()
        self._writer.join(_CLOSE_SECONDS)
        if self._writer.is_alive():
            self._process.kill()
            self._writer.join()
        _end(self._process)

    def _post(self, record: bytes) -> None:
        if self._is_closed or self._process.poll() is not None:
            raise OSError("the built-in synth has stopped")
        if self._writes_at_once and not self._waiting and self._pipe.write(record):
            return
        if len(self._waiting) >= _MOST_WAITING:
            raise OSError("the built-in synth has stopped listening")
        self._waiting.append(record)
        self._has_work.set()

    def _write_waiting(self) -> None:
        while self._waiting or not self._is_closed:
            if not self._waiting:
                self._has_work.wait()
                self._has_work.clear()
                continue
            try:
                # A pipe takes so short a write whole or not at all.
                if self._pipe.write(self._waiting[0]):
                    self._waiting.popleft()
                else:
                    time.sleep(_RETRY_SECONDS)
            except OSError:
                return


def _started_synth() -> "subprocess.Popen[bytes]":
    try:
        process = subprocess.Popen(
            [sys.executable, "-P", "-m", "livescore.render.device"],
            bufsize=0,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            # ALSA and JACK write their complaints straight to it.
            stderr=subprocess.DEVNULL,
            env={**os.environ, "JACK_NO_START_SERVER": "1", "OPENBLAS_NUM_THREADS": "1"},
            start_new_session=True,
        )
    except OSError as error:
        raise LivescoreError(f"the built-in synth cannot start: {error}") from None
    assert process.stdout
    patience = threading.Timer(_START_SECONDS, process.kill)
    patience.daemon = True
    patience.start()
    with process.stdout as replies:
        reply = replies.readline().decode(errors="replace").strip()
    patience.cancel()
    if reply != READY:
        _end(process)
        raise LivescoreError(reply or "the audio device does not answer")
    return process


def _end(process: "subprocess.Popen[bytes]") -> None:
    assert process.stdin
    process.stdin.close()
    try:
        process.wait(_CLOSE_SECONDS)
    except subprocess.TimeoutExpired:
        process.kill()
        process.wait()
