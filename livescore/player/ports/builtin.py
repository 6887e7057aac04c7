"""The built-in synth as an output. It takes a moment to start, which no note may wait for."""

import threading
from typing import TYPE_CHECKING

from livescore.player.clock import NEVER
from livescore.player.ports.devices import Parcel, StillOpeningError
from livescore.score.errors import LivescoreError

if TYPE_CHECKING:
    from livescore.render.speaker import Speaker


class SpeakerOutput:
    longest_message = NEVER
    plays_microtones = True

    def __init__(self, speaker: "Speaker") -> None:
        self._speaker = speaker

    def send(self, parcel: Parcel, due_ns: int) -> None:
        data = parcel.data
        try:
            if parcel.microtone is None:
                self._speaker.send(data, due_ns)
            else:
                self._speaker.send_note((data[0] & 0x0F) + 1, parcel.microtone, data[2], due_ns)
        except OSError as error:
            raise LivescoreError(str(error)) from None

    def close(self, *, drains: bool = False) -> None:
        if drains:
            self._speaker.close()
        else:
            threading.Thread(target=self._speaker.close, daemon=True).start()


class SpeakerOpener:
    def __init__(self) -> None:
        self._starter: threading.Thread | None = None
        self._outcome: SpeakerOutput | str = "the built-in synth did not start"

    def open(self, *, waits: bool) -> SpeakerOutput:
        if self._starter is None:
            self._starter = threading.Thread(target=self._start, daemon=True)
            self._starter.start()
        if waits:
            self._starter.join()
        if self._starter.is_alive():
            raise StillOpeningError
        self._starter = None
        if isinstance(self._outcome, str):
            raise LivescoreError(self._outcome)
        return self._outcome

    def _start(self) -> None:
        from livescore.render.speaker import Speaker

        try:
            self._outcome = SpeakerOutput(Speaker())
        except LivescoreError as error:
            self._outcome = str(error)
