"""The outputs that need no MIDI system: the built-in synth, and the screen."""

import threading
from collections.abc import Callable
from typing import TYPE_CHECKING

from livescore.player.clock import MILLISECOND
from livescore.player.ports.devices import Output, Parcel
from livescore.player.protocol import Shown
from livescore.score.errors import LivescoreError
from livescore.score.midi import is_note_on

if TYPE_CHECKING:
    from livescore.render.speaker import Speaker


class SpeakerOutput(Output):
    ahead_ns = 3 * MILLISECOND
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


def open_speaker() -> SpeakerOutput:
    from livescore.render.speaker import Speaker

    return SpeakerOutput(Speaker())


class ScreenOutput(Output):
    plays_microtones = True

    def __init__(self, tell: Callable[[Shown], None]) -> None:
        self._tell = tell

    def send(self, parcel: Parcel, due_ns: int) -> None:
        if is_note_on(parcel.data):
            self._tell(Shown(parcel.data, parcel.time))

    def close(self, *, drains: bool = False) -> None:
        """The screen is not ours to close."""
