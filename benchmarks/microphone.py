"""Records the built-in synth from JACK, and finds the frame at which each note begins."""

import jack
import numpy as np
from numpy.typing import NDArray

_THRESHOLD = 0.01
# Longer than a cycle of the note that is played, and shorter than the rest after it.
_QUIET_FRAMES = 300


class Microphone:
    def __init__(self) -> None:
        self._periods: list[bytes] = []
        self._client = jack.Client("microphone", no_start_server=True)
        self._port = self._client.inports.register("in")
        self._client.set_process_callback(self._process)
        self._client.activate()

    def __enter__(self) -> "Microphone":
        return self

    def __exit__(self, *exception: object) -> None:
        self._client.deactivate()
        self._client.close()

    def connect(self) -> bool:
        """False until the synth has a port."""
        ports = self._client.get_ports("livescore", is_audio=True, is_output=True)
        if ports:
            self._client.connect(ports[0], self._port)
        return bool(ports)

    def clear(self) -> None:
        self._periods.clear()

    def onsets(self) -> list[int]:
        return onsets_in(np.frombuffer(b"".join(self._periods), np.float32))

    def _process(self, frames: int) -> None:
        self._periods.append(bytes(self._port.get_buffer()))


def onsets_in(samples: NDArray[np.float32]) -> list[int]:
    """Every note is the same sound, so each takes as long to cross the threshold."""
    loud = np.flatnonzero(np.abs(samples) > _THRESHOLD)
    return [int(frame) for frame in loud[1:][np.diff(loud) > _QUIET_FRAMES]]
