"""What AHS has for the things that Tidal and Strudel players type by habit."""

import re

from livescore.patterns.drums import DRUMS
from livescore.score.source import Span

_NAMES = ("c", "c#", "d", "e&", "e", "f", "f#", "g", "a&", "a", "b&", "b")
_DRUM_OCTAVE = 3
_REACH = 80

_STEP = r"(?P<step>\b[a-gr][#&]?[',]*[0-9]{0,2}|<[^<>]*>|\$[\w-]+)"
_DRUM = re.compile(rf"\b(?:{'|'.join(DRUMS)})\b")
_REPEAT = re.compile(rf"{_STEP}\*(?P<times>[0-9]+)")
_CHANCE = re.compile(rf"{_STEP}\?(?P<dropped>0?\.[0-9]+)?")
_EUCLID = re.compile(rf"{_STEP}\((?P<numbers>[0-9]+(?: *, *[0-9]+){{1,2}})\)")
_DRUMS = re.compile(rf"{_DRUM.pattern}(?: +{_DRUM.pattern})*(?:\*(?P<times>[0-9]+)|[?(][0-9]*)?")


def equivalent(stray: Span) -> str | None:
    """The way out, if the character that AHS cannot read is part of some mini-notation."""
    first, last = max(stray.line.start, stray.start - _REACH), stray.line.end
    for habit, in_ahs in _HABITS:
        for found in habit.finditer(stray.source.text, first, min(last, stray.end + _REACH)):
            if found.start() <= stray.start < found.end():
                return (
                    f"{found[0]} is mini-notation; in AHS write {in_ahs(found)}, "
                    "or switch with :dialect mini"
                )
    return None


def _chance(found: re.Match[str]) -> str:
    kept = 100 - 100 * float(found["dropped"] or 0.5)
    return f"{{ chance {kept:g} }} {found['step']}"


def _euclid(found: re.Match[str]) -> str:
    numbers = " ".join(re.findall("[0-9]+", found["numbers"]))
    return f"{{ euclid {numbers} }} {found['step']}"


def _drums(found: re.Match[str]) -> str:
    keys = (divmod(DRUMS[word], 12) for word in _DRUM.findall(found[0]))
    notes = [_NAMES[key] + "'" * (octave - _DRUM_OCTAVE) for octave, key in keys]
    if found["times"]:
        notes[-1] = f"({notes[-1]})*{found['times']}"
    return f"{{ ch 10 }} o{_DRUM_OCTAVE} {' '.join(notes)}"


_HABITS = (
    (_DRUMS, _drums),
    (_REPEAT, lambda found: f"({found['step']})*{found['times']}"),
    (_CHANCE, _chance),
    (_EUCLID, _euclid),
)
