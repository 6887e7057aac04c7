"""The facts of MIDI, and its messages as bytes. Channels count from 1."""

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
# On a five-pin cable.
BYTES_PER_SECOND = 3125

_MELODIC_CHANNELS = tuple(channel for channel in range(1, 17) if channel != DRUM_CHANNEL)

PULSE = b"\xf8"
START = b"\xfa"
CONTINUE = b"\xfb"
STOP = b"\xfc"
SONG_POSITION = 0xF2
PULSE_LENGTH = BEAT // 24
# The unit of a Song Position.
SIXTEENTH = BEAT // 4

CHANNELS = range(1, 17)
BANK_SELECT = (0, 32)
MODULATION = 1
DATA_ENTRY = (6, 38)
DATA_STEPS = (96, 97)
SOSTENUTO_PEDAL = 66
PEDALS = (SUSTAIN_PEDAL, SOSTENUTO_PEDAL)
# Each pair is the coarse and the fine half of a parameter's number.
CHOOSE_NRPN = (99, 98)
CHOOSE_RPN = (101, 100)
ALL_SOUND_OFF = 120
RESET_CONTROLLERS = 121
ALL_NOTES_OFF = 123

_RELEASE_VELOCITY = 64


def control(channel: int, number: int, value: int) -> bytes:
    return bytes((CONTROL | channel - 1, number, value))


def program(channel: int, number: int) -> bytes:
    return bytes((PROGRAM | channel - 1, number))


def aftertouch(channel: int, value: int) -> bytes:
    return bytes((AFTERTOUCH | channel - 1, value))


def bend(channel: int, value: int) -> bytes:
    return fourteen_bits(BEND | channel - 1, value)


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


def is_choice_of_sound(data: bytes) -> bool:
    kind = data[0] & 0xF0
    return kind == PROGRAM or (kind == CONTROL and data[1] in BANK_SELECT)


def is_clock(data: bytes) -> bool:
    return data[0] >= PULSE[0] or data[0] == SONG_POSITION


def note_off(channel: int, key: int) -> bytes:
    return bytes((NOTE_OFF | channel - 1, key, _RELEASE_VELOCITY))


def fourteen_bits(status: int, value: int) -> bytes:
    return bytes((status, value & 0x7F, value >> 7))


def fourteen_bit_value(data: bytes) -> int:
    return data[1] | data[2] << 7


def channel_of(data: bytes) -> int:
    return (data[0] & 0x0F) + 1


def on_channel(data: bytes, channel: int) -> bytes:
    return bytes((data[0] & 0xF0 | channel - 1, *data[1:])) if data[0] < SYSEX else data


def gestures_at_rest(channel: int) -> tuple[bytes, ...]:
    """What a player's hands and feet hold, each as it is when let go."""
    controls = (control(channel, number, 0) for number in (*PEDALS, MODULATION))
    return *controls, aftertouch(channel, 0), bend(channel, BEND_CENTRE)


def letting_go(data: bytes) -> bytes | None:
    """If this moves a pedal, a wheel or the pressure, the message that puts it back."""
    return _AT_REST.get(_address(data))


def panic_messages() -> Iterator[bytes]:
    """Pedals first, as All Notes Off spares the notes that they hold."""
    for channel in CHANNELS:
        for number in (*PEDALS, ALL_NOTES_OFF, ALL_SOUND_OFF, RESET_CONTROLLERS):
            yield control(channel, number, 0)
        yield bend(channel, BEND_CENTRE)


def _address(data: bytes) -> bytes:
    return data[:2] if data[0] & 0xF0 == CONTROL else data[:1]


_AT_REST = {_address(data): data for channel in CHANNELS for data in gestures_at_rest(channel)}
