"""The facts of MIDI, and its messages as bytes."""

from collections.abc import Iterator

from livescore.score.time import BEAT

NOTE_OFF = 0x80
NOTE_ON = 0x90
CONTROL = 0xB0
PROGRAM = 0xC0
AFTERTOUCH = 0xD0
BEND = 0xE0
SYSEX = 0xF0
END_OF_SYSEX = 0xF7

BEND_CENTRE = 8192
SUSTAIN_PEDAL = 64
DRUM_CHANNEL = 10

_MELODIC_CHANNELS = tuple(channel for channel in range(1, 17) if channel != DRUM_CHANNEL)

PULSE = b"\xf8"
START = b"\xfa"
CONTINUE = b"\xfb"
STOP = b"\xfc"
SONG_POSITION = 0xF2
PULSE_LENGTH = BEAT // 24
# The unit of a Song Position.
SIXTEENTH = BEAT // 4

CHANNELS = range(16)
BANK_SELECT = (0, 32)
SOSTENUTO_PEDAL = 66
PEDALS = (SUSTAIN_PEDAL, SOSTENUTO_PEDAL)
_ALL_SOUND_OFF = 120
RESET_CONTROLLERS = 121
_ALL_NOTES_OFF = 123

# Data entry means nothing out of its sequence, and the mode messages are acts, not values.
_PASSING_CONTROLLERS = frozenset((6, 38, *range(96, 102), *range(120, 128)))
_RELEASE_VELOCITY = 64


def control(channel: int, number: int, value: int) -> bytes:
    return bytes((CONTROL | channel - 1, number, value))


def program(channel: int, number: int) -> bytes:
    return bytes((PROGRAM | channel - 1, number))


def aftertouch(channel: int, value: int) -> bytes:
    return bytes((AFTERTOUCH | channel - 1, value))


def bend(channel: int, value: int) -> bytes:
    return bytes((BEND | channel - 1, value & 0x7F, value >> 7))


def melodic_channel(index: int) -> int:
    """Channels as they are handed out from index 0: in order, round and round, but not drums."""
    return _MELODIC_CHANNELS[index % len(_MELODIC_CHANNELS)]


def is_note_on(data: bytes) -> bool:
    return data[0] & 0xF0 == NOTE_ON and data[2] > 0


def is_note_off(data: bytes) -> bool:
    kind = data[0] & 0xF0
    return kind == NOTE_OFF or (kind == NOTE_ON and data[2] == 0)


def is_pedal(data: bytes) -> bool:
    return data[0] & 0xF0 == CONTROL and data[1] in PEDALS


def is_clock(data: bytes) -> bool:
    return data[0] >= PULSE[0] or data[0] == SONG_POSITION


def note_off(channel: int, key: int) -> bytes:
    return bytes((NOTE_OFF | channel, key, _RELEASE_VELOCITY))


def controller(channel: int, number: int, value: int) -> bytes:
    return bytes((CONTROL | channel, number, value))


def fourteen_bits(status: int, value: int) -> bytes:
    return bytes((status, value & 0x7F, value >> 7))


def fourteen_bit_value(data: bytes) -> int:
    return data[1] | data[2] << 7


def on_channel(data: bytes, channel: int) -> bytes:
    return bytes((data[0] & 0xF0 | channel, *data[1:])) if data[0] < SYSEX else data


def panic_messages() -> Iterator[bytes]:
    """Pedals first, as All Notes Off spares the notes that they hold."""
    for channel in CHANNELS:
        for number in (*PEDALS, _ALL_NOTES_OFF, _ALL_SOUND_OFF, RESET_CONTROLLERS):
            yield controller(channel, number, 0)
        yield fourteen_bits(BEND | channel, BEND_CENTRE)


def setting_of(data: bytes) -> bytes | None:
    """Which lasting value of which channel a message sets, if it sets one.

    Settings sort in the order to send them: controllers and bank, then program, then bend.
    """
    kind = data[0] & 0xF0
    if kind == CONTROL:
        return None if data[1] in _PASSING_CONTROLLERS else data[:2]
    return data[:1] if kind in (PROGRAM, AFTERTOUCH, BEND) else None
