"""What a port's channels have been told, and which of their keys and pedals are down."""

from livescore.score.midi import (
    BANK_SELECT,
    CONTROL,
    NOTE_OFF,
    NOTE_ON,
    PEDALS,
    PROGRAM,
    RESET_CONTROLLERS,
    SYSEX,
    controller,
    is_note_off,
    is_pedal,
    note_off,
    setting_of,
)

# Bank, volume, pan and effect depths outlast a Reset All Controllers.
_OUTLAST_A_RESET = frozenset((*BANK_SELECT, 7, 10, *range(91, 96)))
_PLACES_IN_A_CHANNEL = 128 + len(PEDALS)
HELD_SIZE = 16 * _PLACES_IN_A_CHANNEL


class ChannelMemory:
    """The latest program, controllers and bend of each channel."""

    def __init__(self) -> None:
        self._values: dict[bytes, bytes] = {}
        # A new bank or a sysex may have changed the sound, so only these programs are certain.
        self._certain_programs: set[int] = set()

    def has(self, data: bytes) -> bool:
        if data[0] & 0xF0 == PROGRAM and data[0] & 0x0F not in self._certain_programs:
            return False
        return self._values.get(setting_of(data) or b"") == data

    def remember(self, data: bytes) -> None:
        kind, channel = data[0] & 0xF0, data[0] & 0x0F
        if kind == PROGRAM:
            self._certain_programs.add(channel)
        elif data[0] == SYSEX:
            self._certain_programs.clear()
        elif kind == CONTROL and data[1] in BANK_SELECT and not self.has(data):
            self._certain_programs.discard(channel)
        elif kind == CONTROL and data[1] == RESET_CONTROLLERS:
            self._reset(channel)
        if setting := setting_of(data):
            self._values[setting] = data

    def messages(self, channel: int | None = None) -> list[bytes]:
        """What would bring a synth, or one channel of it, up to date."""
        return sorted(data for data in self._values.values() if channel in (None, data[0] & 0x0F))

    def _reset(self, channel: int) -> None:
        self._certain_programs.discard(channel)
        for setting in [setting for setting in self._values if setting[0] & 0x0F == channel]:
            kind = setting[0] & 0xF0
            if kind != PROGRAM and not (kind == CONTROL and setting[1] in _OUTLAST_A_RESET):
                del self._values[setting]


class Held:
    """The keys and pedals that are down at the far end of a cable.

    `flags` may be shared memory, which outlives a player that is killed.
    """

    def __init__(self, flags: memoryview | None = None) -> None:
        self._flags = memoryview(bytearray(HELD_SIZE)) if flags is None else flags

    def admit(self, data: bytes) -> bool:
        """Take note of a message. It is refused if it releases a key that is not down."""
        status = data[0]
        kind, first = status & 0xF0, (status & 0x0F) * _PLACES_IN_A_CHANNEL
        if kind == NOTE_ON and data[2]:
            self._flags[first + data[1]] = 1
        elif NOTE_OFF <= kind <= NOTE_ON:
            if not self._flags[first + data[1]]:
                return False
            self._flags[first + data[1]] = 0
        elif kind == CONTROL and data[1] in PEDALS:
            self._flags[first + 128 + PEDALS.index(data[1])] = data[2] > 0
        return True

    def doubt(self, data: bytes) -> None:
        """This message may not have arrived, so what it released may still be down."""
        if is_note_off(data):
            self.admit(bytes((NOTE_ON | data[0] & 0x0F, data[1], 127)))
        elif is_pedal(data):
            self.admit(bytes((data[0], data[1], 127)))

    def releases(self) -> list[bytes]:
        flags, messages = bytes(self._flags), []
        index = flags.find(1)
        while index >= 0:
            channel, place = divmod(index, _PLACES_IN_A_CHANNEL)
            is_key = place < 128
            messages.append(
                note_off(channel, place) if is_key else controller(channel, PEDALS[place - 128], 0)
            )
            index = flags.find(1, index + 1)
        return sorted(messages)
