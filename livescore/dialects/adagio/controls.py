"""Control changes and the macros of `!DEF`, as MIDI messages."""

import re
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

from livescore.dialects.adagio import tokens
from livescore.dialects.adagio.parser import WordError
from livescore.score.errors import ScoreError, did_you_mean
from livescore.score.midi import END_OF_SYSEX, SYSEX, aftertouch, bend, control, program
from livescore.score.source import Span

_LONGEST_MESSAGE = 2**16
_PIECE = re.compile(rf"({tokens.HEX_DIGIT})|({tokens.PLACEHOLDER})|\S", re.IGNORECASE)
_DATA_BYTES_OF_STATUS = {
    **dict.fromkeys([*range(0x80, 0xC0), *range(0xE0, 0xF0), 0xF2], 2),
    **dict.fromkeys([*range(0xC0, 0xE0), 0xF1, 0xF3], 1),
    **dict.fromkeys([0xF6, 0xF8, 0xFA, 0xFB, 0xFC, 0xFE, 0xFF], 0),
}


class Sender(NamedTuple):
    """Makes a message of about `size` bytes from a voice and some values."""

    message: Callable[[int, Sequence[int]], bytes]
    size: int = 3


SENDER_OF_LETTER = {
    "K": Sender(lambda voice, values: control(voice, 65, values[0])),
    "M": Sender(lambda voice, values: control(voice, 1, values[0])),
    "O": Sender(lambda voice, values: aftertouch(voice, values[0])),
    "X": Sender(lambda voice, values: control(voice, 7, values[0])),
    "Y": Sender(lambda voice, values: bend(voice, values[0] * 64)),
    "Z": Sender(lambda voice, values: program(voice, values[0] - 1)),
}


class MessageMacro(NamedTuple):
    """A message with holes. Each is a byte's index, a parameter (0 for the voice) and a shift."""

    text: str
    template: bytes
    holes: tuple[tuple[int, int, int], ...]
    parameter_count: int

    def message(self, voice: int, values: Sequence[int]) -> bytes:
        data, fillings = bytearray(self.template), (voice - 1, *values)
        for index, parameter, shift in self.holes:
            data[index] |= fillings[parameter] >> shift & 0x7F
        return bytes(data)


def sender_named(name: str, values: Sequence[int], macros: Mapping[str, MessageMacro]) -> Sender:
    """What `~name(values)` sends with: a controller's number, or a macro."""
    if name.isdigit():
        number = int(name)
        if number > 127:
            raise WordError(f"no controller {name}; write ~0 to ~127")
        if len(values) != 1 or not 0 <= values[0] <= 127:
            raise WordError(f"controller {name} takes one value from 0 to 127, as in ~{name}(64)")
        return Sender(lambda voice, values: control(voice, number, values[0]))
    if name not in macros:
        hint = did_you_mean(name, macros, "define it with !DEF before it is used")
        raise WordError(f"no macro named {name}{hint}")
    macro = macros[name]
    if len(values) < macro.parameter_count:
        raise WordError(
            f"{name} uses parameter {macro.parameter_count} but is given {len(values)}; "
            f"add the rest for {macro.text}"
        )
    return Sender(macro.message, len(macro.template))


def read_macro(body: Span) -> MessageMacro:
    digits: list[str] = []
    holes: list[tuple[int, int, int]] = []
    for piece in _PIECE.finditer(body.source.text, body.start, body.end):
        index, is_mid_byte = divmod(len(digits), 2)
        if index >= _LONGEST_MESSAGE:
            raise ScoreError(body, f"a message has at most {_LONGEST_MESSAGE:,} bytes; split it")
        if piece[1]:
            digits.append(piece[1])
        elif piece[0] in "vV":
            digits += "0" if is_mid_byte else "00"
            holes.append((index, 0, 0))
        elif piece[2] and not is_mid_byte:
            digits += "00"
            holes.append((index, int(piece[2][1]), 7 if piece[2][0] == "^" else 0))
        else:
            raise ScoreError(
                Span(body.source, *piece.span()),
                f"{piece[0]} cannot stand here; a byte is two hexadecimal digits, "
                "a digit and v, or one of %1 to %9 and ^1 to ^9",
            )
    if len(digits) % 2:
        raise ScoreError(body, "this ends in half a byte; write two digits for each, as in 07")
    template = bytes.fromhex("".join(digits))
    with_holes = {index for index, _, _ in holes}
    if fault := _fault_in(template, with_holes):
        raise ScoreError(body, f"this is not one whole MIDI message: {fault}")
    parameter_count = max((parameter for _, parameter, _ in holes), default=0)
    return MessageMacro(" ".join(body.text.split()), template, tuple(holes), parameter_count)


def _fault_in(template: bytes, with_holes: set[int]) -> str | None:
    status, data = template[0], template[1:]
    if status >= SYSEX and 0 in with_holes:
        return "a system message has no channel; write its second digit in place of v"
    if status == SYSEX:
        if template[-1] != END_OF_SYSEX:
            return "end system exclusive with F7"
        data = data[:-1]
    elif status not in _DATA_BYTES_OF_STATUS:
        return "begin with a status byte, such as Bv or F0"
    elif len(data) != (wanted := _DATA_BYTES_OF_STATUS[status]):
        return f"the number of bytes after status {status:02X} must be {wanted}, not {len(data)}"
    if not data.isascii():
        return f"{max(data):02X} is no data byte; keep them within 00 to 7F"
    return None
