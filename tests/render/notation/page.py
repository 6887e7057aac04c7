"""MusicXML read back, by the rules of the format and with no help from music21."""

from fractions import Fraction
from importlib.util import find_spec
from xml.etree import ElementTree

import pytest

from livescore.render.notation import musicxml
from livescore.score.events import Written
from tests.render.music import note

needs_notation = pytest.mark.skipif(
    not all(map(find_spec, ["music21", "verovio"])),
    reason="needs the notation extra",
)

_SEMITONES = dict(zip("CDEFGAB", (0, 2, 4, 5, 7, 9, 11), strict=True))
_TYPES = ["breve", "whole", "half", "quarter", "eighth", *(f"{2**n}th" for n in range(4, 12))]
_VALUES = {name.replace("32th", "32nd"): Fraction(8, 2**n) for n, name in enumerate(_TYPES)}


def marked(beat, beats, pitch, *marks, voice=1, grace=None, **fields):
    """A mark with text is a pair."""
    plain = note(beat, beats, pitch, **fields)
    texts = tuple(mark for mark in marks if isinstance(mark, tuple))
    names = tuple(mark[0] if mark in texts else mark for mark in marks)
    return plain._replace(written=Written(plain.start, "solo", (voice,), names, texts, grace))


class Page:
    def __init__(self, score):
        data, self.losses = musicxml(score)
        self.root = ElementTree.fromstring(data)

    def all(self, path):
        return self.root.findall(f".//{path}")

    def texts(self, path):
        return [element.text for element in self.all(path)]

    def names(self):
        return [
            pitch.findtext("step") + {0: "", 1: "#", -1: "b", 0.5: "+", -0.5: "d"}[_alter(pitch)]
            for pitch in self.all("pitch")
        ]

    def rhythm(self):
        """Such as `4. 8~ | 8 r8 3:4`, where 3: marks a note of a triplet."""
        bars = (bar.findall("note") for bar in self.all("measure"))
        return " | ".join(" ".join(_figure(n) for n in bar if not _has(n, "chord")) for bar in bars)

    def notes(self):
        """Each start, length and pitch, with ties joined."""
        found = []
        for part in self.root.findall("part"):
            tied = {}
            for start, length, element in self._timed(part):
                if (pitch := element.find("pitch")) is None:
                    continue
                key = 12 * int(pitch.findtext("octave")) + 12 + _SEMITONES[pitch.findtext("step")]
                key += _alter(pitch)
                place = (element.findtext("staff"), element.findtext("voice"), key)
                if _has(element, "tie[@type='stop']"):
                    begun, so_far = tied.pop(place)
                    assert begun + so_far == start
                    start, length = begun, so_far + length
                if _has(element, "tie[@type='start']"):
                    tied[place] = start, length
                else:
                    found.append((start, length, key))
            assert not tied
        return sorted(found)

    def _timed(self, part):
        divisions = int(part.findtext(".//divisions"))
        time = start = latest = Fraction(0)
        for bar in part:
            time = latest
            for element in bar:
                length = Fraction(int(element.findtext("duration", 0)), divisions)
                if element.tag == "note":
                    if length and not _has(element, "rest[@measure='yes']"):
                        assert length == _drawn_length(element)
                    start = start if _has(element, "chord") else time
                    time = start + length
                    yield start, length, element
                else:
                    time += -length if element.tag == "backup" else length
                latest = max(latest, time)


def _has(element, path):
    return element.find(path) is not None


def _alter(pitch):
    return float(pitch.findtext("alter", 0))


def _drawn_length(element):
    dotted = 2 - Fraction(1, 2 ** len(element.findall("dot")))
    normal, actual = (int(element.findtext(f".//{side}-notes", 1)) for side in ("normal", "actual"))
    return _VALUES[element.findtext("type")] * dotted * normal / actual


def _figure(element):
    if _has(element, "rest[@measure='yes']"):
        return "R"
    tuplet = element.findtext(".//actual-notes")
    return "".join(
        [
            f"{tuplet}:" if tuplet else "",
            "g" * _has(element, "grace") + "r" * _has(element, "rest"),
            str(4 / _VALUES[element.findtext("type")]),
            "." * len(element.findall("dot")) + "~" * _has(element, "tie[@type='start']"),
        ]
    )
