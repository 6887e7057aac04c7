"""The tokens of MUS, for the parser and the lexer both."""

import re

# A word takes in whatever clings to it, so that `g4.` is refused whole and not read as `g4`.
_CLINGING = r"[\w#',.]*+"
_LENGTHS = rf"(?:(?::(?!\|)|/(?!\*)){_CLINGING})*+"

_KINDS = {
    "word": rf"[A-Za-z]{_CLINGING}{_LENGTHS}",
    "parallel": "<<",
    "parallel_end": ">>",
    "chord": "<",
    "chord_end": f">{_LENGTHS}",
    "brace": r"\{",
    "brace_end": r"\}",
    "repeat": r"\|:",
    "repeat_end": r":\|",
    "command": r"\\[A-Za-z]*+",
    "definition": r"&<[^\s<>]*+>",
    "insertion": r"\*<[^\s<>]*+>",
    "comment": r"%\{?|/\*",
    "number": r"[0-9][\w.]*+",
    "string": r'"[^"\n]*+"',
    "sign": "[=/()]",
    "end": r"\Z",
    "other": r"\S",
}
TOKEN = re.compile(
    r"\s*+(?:" + "|".join(f"(?P<{kind}>{pattern})" for kind, pattern in _KINDS.items()) + ")"
)

PITCH = re.compile(r"(?P<letter>[A-Ga-g])(?P<accidentals>[#b]*+)(?P<octave>[0-9]|[',]*+)")
NOTE = re.compile(rf"(?:(?P<pitch>{PITCH.pattern})(?=[:/]|\Z)|[Rr](?=[:/0-9]|\Z))(?P<length>.*)")

COMMANDS = {
    r"\tempo": r"crotchets a minute, for all voices: \tempo 96, or \tempo 8 = 180",
    r"\triplet": r"three notes in the time of two: \triplet{c d e}",
    r"\swung": r"two notes, long then short: \swung{c d}",
    r"\voice": r"the MIDI channel, 1 to 16: \voice 2, or \voice 2 { ... }",
    r"\instrument": r'a MIDI program, 1 to 128 or by name: \instrument 33, or \instrument "cello"',
    r"\time": r"the time signature: \time 6/8",
    r"\key": r"the key signature, which alters no note: \key f#m",
    r"\clef": r"the voice's clef: \clef bass",
    r"\include": r'play a file of any dialect, or a MIDI file: \include "drums.mid"',
}
SYNONYMS = {r"\timesig": r"\time", r"\keysig": r"\key"}
CLEFS = ("treble", "bass", "alto", "tenor")


class Comments:
    """Finds where the comments of one text end, in linear time however many are left open."""

    def __init__(self, text: str, start: int, end: int) -> None:
        self._text = text
        self._end = end
        self._last = {closer: text.rfind(closer, start, end) for closer in ("%}", "*/", "\n")}

    def end_of_block(self, opener: str, after: int) -> int | None:
        """None for a line comment, and for a block that is never closed."""
        return None if opener == "%" else self._past("*/" if opener == "/*" else "%}", after)

    def end_of_line(self, after: int) -> int:
        return self._past("\n", after) or self._end

    def _past(self, closer: str, after: int) -> int | None:
        if self._last[closer] < after:
            return None
        return self._text.find(closer, after) + len(closer)
