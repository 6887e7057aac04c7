"""What a port's channels have been told, and what is held down on them."""

from collections.abc import Hashable

from livescore.score.channel import ChannelState
from livescore.score.midi import (
    CHANNELS,
    NOTE_OFF,
    NOTE_ON,
    SYSEX,
    channel_of,
    gestures_at_rest,
    is_note_off,
    letting_go,
    note_off,
)

_KEYS = 128
# For each flag of `Held`, the message that clears it.
_RELEASES = [
    data
    for channel in CHANNELS
    for data in (*(note_off(channel, key) for key in range(_KEYS)), *gestures_at_rest(channel))
]
HELD_SIZE = len(_RELEASES)
_FLAGS_IN_A_CHANNEL = HELD_SIZE // len(CHANNELS)
# A flag's values. A release may be lost with a cable or a player until two scans have gone by.
_UP, _DOWN, _JUST_RELEASED, _RELEASED = range(4)
_AGEING = bytes.maketrans(bytes([_JUST_RELEASED, _RELEASED]), bytes([_RELEASED, _UP]))
_DOUBTING = bytes.maketrans(bytes([_JUST_RELEASED, _RELEASED]), bytes([_DOWN, _DOWN]))
_FLAG_OF_GESTURE = {data: flag for flag, data in enumerate(_RELEASES) if not is_note_off(data)}


class ChannelMemory:
    """The state of each channel of a port."""

    def __init__(self) -> None:
        self.channels = {channel: ChannelState() for channel in CHANNELS}

    def has(self, data: bytes) -> bool:
        return data[0] < SYSEX and self.channels[channel_of(data)].has(data)

    def remember(self, data: bytes, author: Hashable = None) -> None:
        if data[0] < SYSEX:
            self.channels[channel_of(data)].apply(data, author)
        elif data[0] == SYSEX:
            for state in self.channels.values():
                state.doubt()

    def messages(self) -> list[bytes]:
        """What would bring a synth up to date."""
        return [data for state in self.channels.values() for data in state.messages()]

    def releases(self) -> list[bytes]:
        """What would put every pedal, wheel and pressure back."""
        made = (
            setting.data for each in self.channels.values() for setting in each.settings.values()
        )
        return [rest for data in made if (rest := letting_go(data)) and rest != data]


class Held:
    """The keys, pedals, wheels and pressure that are held at the far end of a cable.

    `flags` may be shared memory, which outlives a player that is killed.
    """

    def __init__(self, flags: memoryview | None = None) -> None:
        self._flags = memoryview(bytearray(HELD_SIZE)) if flags is None else flags

    @property
    def is_settled(self) -> bool:
        return bytes(self._flags).count(_UP) == HELD_SIZE

    def admit(self, data: bytes) -> bool:
        """Take note of a message. It is refused if it releases a key that is not down."""
        kind = data[0] & 0xF0
        if kind == NOTE_ON and data[2]:
            self._flags[_flag_of_key(data)] = _DOWN
        elif NOTE_OFF <= kind <= NOTE_ON:
            return self._release(_flag_of_key(data))
        elif (rest := letting_go(data)) == data:
            self._release(_FLAG_OF_GESTURE[data])
        elif rest:
            self._flags[_FLAG_OF_GESTURE[rest]] = _DOWN
        return True

    def age(self) -> None:
        """A scan has found the connection sound."""
        self._flags[:] = bytes(self._flags).translate(_AGEING)

    def doubt(self) -> None:
        """The last releases may never have arrived."""
        self._flags[:] = bytes(self._flags).translate(_DOUBTING)

    def releases(self) -> list[bytes]:
        flags, messages = bytes(self._flags), []
        flag = flags.find(_DOWN)
        while flag >= 0:
            messages.append(_RELEASES[flag])
            flag = flags.find(_DOWN, flag + 1)
        return sorted(messages)

    def _release(self, flag: int) -> bool:
        was_down = self._flags[flag] == _DOWN
        if was_down:
            self._flags[flag] = _JUST_RELEASED
        return was_down


def _flag_of_key(data: bytes) -> int:
    return (data[0] & 0x0F) * _FLAGS_IN_A_CHANNEL + data[1]
