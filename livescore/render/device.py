"""The synth's own process: it opens the audio device and plays what comes on standard input."""

import gc
import os
import signal
import sys
import threading
import time
from collections.abc import Generator
from contextlib import suppress
from queue import SimpleQueue
from typing import TYPE_CHECKING, Any

from livescore.render.speaker import READY, RECORD
from livescore.score.errors import LivescoreError

if TYPE_CHECKING:
    from livescore.render.stream import Stream

_PERIOD_MS = 10
# JACK wants each period within one of its own cycles, which may be far shorter.
_JACK_PERIOD_MS = 5
# A JACK server comes first: whoever started one means it to be used.
_BACK_ENDS = ("JACK", "COREAUDIO", "WASAPI", "DSOUND", "PULSEAUDIO", "ALSA", "SNDIO", "OSS")
# A device fills its buffers in a rush at first, and only then keeps time.
_SETTLING_SECONDS = 0.05
_PATIENCE_SECONDS = 3
_POLL_SECONDS = 0.005
_SWITCH_SECONDS = 0.0001
_LOWEST_REAL_TIME_PRIORITY = 1


def main() -> None:
    # It is for the parent to end the sound, by closing the pipe or by dying.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        device = _open_device()
        stream = _start(device)
    except (LivescoreError, ImportError) as error:
        print(error, flush=True)
        os._exit(1)
    print(READY, flush=True)
    threading.Thread(target=_exit_if_stalled, args=(stream,), daemon=True).start()
    _listen(stream)
    stream.close()
    while not stream.has_ended:
        time.sleep(_POLL_SECONDS)
    device.close()


def _open_device() -> Any:
    # miniaudio imports NumPy if it can, which would double the wait to hear of no device.
    modules: dict[str, Any] = sys.modules
    modules["numpy"] = None
    import miniaudio

    del modules["numpy"]
    for name in _BACK_ENDS:
        try:
            return miniaudio.PlaybackDevice(
                miniaudio.SampleFormat.FLOAT32,
                sample_rate=0,
                buffersize_msec=_JACK_PERIOD_MS if name == "JACK" else _PERIOD_MS,
                backends=[miniaudio.Backend[name]],
                app_name="livescore-synth",
            )
        except miniaudio.MiniaudioError:
            continue
    raise LivescoreError("there is no audio device")


def _start(device: Any) -> "Stream":
    from miniaudio import MiniaudioError

    from livescore.render.stream import Stream

    # Asked for rate 0, the device runs at its own, which miniaudio tells nowhere else.
    sample_rate = device._device.sampleRate
    stream = Stream(sample_rate)
    gc.disable()
    sys.setswitchinterval(_SWITCH_SECONDS)
    pulls: SimpleQueue[None] = SimpleQueue()
    threading.Thread(target=_work_ahead, args=(stream, pulls), daemon=True).start()
    feed = _feed(stream, pulls)
    next(feed)
    try:
        device.start(feed)
    except MiniaudioError:
        raise LivescoreError("the audio device will not start") from None
    give_up_at = time.monotonic() + _PATIENCE_SECONDS
    while stream.frames_played < _SETTLING_SECONDS * sample_rate:
        if time.monotonic() > give_up_at:
            raise LivescoreError("the audio device does not play")
        time.sleep(_POLL_SECONDS)
    return stream


def _feed(stream: "Stream", pulls: SimpleQueue[None]) -> Generator[bytes, int, None]:
    frames = yield b""
    while True:
        sound = stream.pull(frames, time.perf_counter_ns()).tobytes()
        pulls.put(None)
        frames = yield sound


def _work_ahead(stream: "Stream", pulls: SimpleQueue[None]) -> None:
    # The device's thread shares the interpreter's lock, so this one must not be put aside with it.
    if sys.platform == "linux":
        with suppress(OSError):
            os.sched_setscheduler(0, os.SCHED_FIFO, os.sched_param(_LOWEST_REAL_TIME_PRIORITY))
    while True:
        pulls.get()
        stream.work_ahead()


def _listen(stream: "Stream") -> None:
    while len(record := sys.stdin.buffer.read(RECORD.size)) == RECORD.size:
        stream.messages.append(RECORD.unpack(record))


def _exit_if_stalled(stream: "Stream") -> None:
    """A device that goes away just stops asking. Dying is how the parent gets to know."""
    idle_seconds = 0
    while idle_seconds < _PATIENCE_SECONDS:
        played = stream.frames_played
        time.sleep(1)
        idle_seconds = idle_seconds + 1 if stream.frames_played == played else 0
    os._exit(1)


if __name__ == "__main__":
    main()
