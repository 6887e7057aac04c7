"""Telling a press of a pad from all else that it sends."""

from livescore.score.midi import NOTE_ON

_SWITCHED_ON = 64


class Presses:
    def __init__(self) -> None:
        # By status byte and number.
        self._last_value: dict[bytes, int] = {}
        self._has_varied: set[bytes] = set()

    def is_press(self, data: bytes) -> bool:
        """A controller is pressed as it leaves 0, or each time if it only ever says "on"."""
        pad, value = data[:2], data[2]
        if data[0] & 0xF0 == NOTE_ON:
            return value > 0
        last = self._last_value.get(pad)
        self._last_value[pad] = value
        if last not in (None, value):
            self._has_varied.add(pad)
        is_one_way_button = value >= _SWITCHED_ON and pad not in self._has_varied
        return value > 0 and (not last or is_one_way_button)
