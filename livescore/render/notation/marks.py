"""FOMUS's marks as music21's signs, words and spanners."""

import re
from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import Any, NamedTuple

from music21 import articulations, dynamics, expressions, spanner

from livescore.dialects.writing.losses import Losses
from livescore.render.notation.voices import StaffChord, stated_voice
from livescore.score.source import printable
from livescore.score.time import Ticks

_ARTICULATIONS = {
    ".": articulations.Staccato,
    "!": articulations.Staccatissimo,
    "/.": articulations.DetachedLegato,
    "-": articulations.Tenuto,
    ">": articulations.Accent,
    "^": articulations.StrongAccent,
    "+": articulations.Stopped,
    "0": articulations.OpenString,
    "upbow": articulations.UpBow,
    "downbow": articulations.DownBow,
    "snappizz": articulations.SnapPizzicato,
    "snap": articulations.SnapPizzicato,
    **dict.fromkeys(["o", "natharm-sounding", "artharm-sounding"], articulations.Harmonic),
    **dict.fromkeys(["breath", "breath<", "breath>"], articulations.BreathMark),
}
_WORDS = {
    **{word: word for word in ("arco", "cuivre", "damp", "salt", "slap", "table")},
    **{word: f"{word}." for word in ("pizz", "ord", "vib", "flaut", "ric", "spic", "flt")},
    "bellsup": "bells up",
    "etouf": "étouffé",
    "leg": "legato",
    "legno": "col legno",
    "lv": "l.v.",
    "moltoleg": "molto legato",
    "moltovib": "molto vib.",
    "mute": "con sord.",
    "nonleg": "non legato",
    "nonvib": "non vib.",
    "pont": "sul pont.",
    "punta": "punta d'arco",
    "tall": "al tallone",
    "tasto": "sul tasto",
    "unmute": "senza sord.",
}
_PLACEMENT_OF_TEXT = {"x": "above", "x^": "above", "x!": "above", "x_": "below"}
_FERMATA_SHAPES = {
    "ferm": "normal",
    "ferm-short": "angled",
    "ferm-long": "square",
    "ferm-verylong": "square",
}
_ARPEGGIOS = {"arp": "normal", "arp^": "up", "arp_": "down"}
_GLIDES = {"gliss>": 1, "port>": 1, "gliss<": -1, "port<": -1}
# Drawn with the note itself: a slash through a grace note, and heads of their own.
HEAD_OF_MARK = {"artharm-touched": "diamond", "natharm-touched": "diamond"}
_DRAWN_ELSEWHERE = {"/", "longtr2", "artharm-base", *HEAD_OF_MARK}
_DYNAMIC = re.compile(r"p+|f+|m[pf]|s?f+z?p?|rfz?")
_SPANNER = re.compile(r"(\.{0,2})((?:dot|dash|grace)?[()]{1,2}|[<>]|ped|x[_^!])[rn1m|-]*(\.{0,2})")
_LINE_OF_SLUR = {"dot": "dotted", "dash": "dashed"}


class Drawn(NamedTuple):
    """A chord with the music21 objects of its first and last tied parts, and where it begins."""

    chord: StaffChord
    first: Any
    last: Any
    stream: Any


class _Open(NamedTuple):
    kind: str
    voice: int


def marks_of(chord: StaffChord) -> dict[str, str]:
    """Each mark with its text."""
    marks: dict[str, str] = {}
    for note in chord.notes:
        if note.written:
            marks = dict.fromkeys(note.written.marks, "") | marks | dict(note.written.mark_texts)
    return marks


def add_signs(drawn: Drawn, losses: Losses) -> None:
    """All the marks that belong to one chord alone."""
    for name, text in marks_of(drawn.chord).items():
        if name in _ARTICULATIONS:
            is_at_end = name in (".", "!") or name.startswith("breath")
            (drawn.last if is_at_end else drawn.first).articulations.append(_ARTICULATIONS[name]())
        elif name in _FERMATA_SHAPES:
            drawn.last.expressions.append(_fermata(name))
        elif ornament := _ornament(name, text):
            drawn.first.expressions.append(ornament)
        elif name == "*":
            _add_lyric(drawn.first, printable(text))
        elif direction := _direction(name, printable(text)):
            drawn.stream.insert(drawn.first.getOffsetBySite(drawn.stream), direction)
        elif not (name in _DRAWN_ELSEWHERE or name in _GLIDES or name == "tempo" or _span(name)):
            losses.add(f"the mark [{printable(name)}]")


def spanners(part: Sequence[Drawn]) -> Iterator[Any]:
    """The slurs, wedges, pedals and glides among the chords of one part, in order of time."""
    runs: dict[_Open, list[Drawn]] = {}
    for drawn in part:
        voice = stated_voice(drawn.chord.notes[0])
        for key, run in runs.items():
            if key.voice in (voice, 0):
                run.append(drawn)
        spans = sorted(filter(None, map(_span, marks_of(drawn.chord))))
        for kind, group in groupby(spans, lambda span: span[0]):
            key = _Open(kind, 0 if kind == "ped" else voice)
            yield from _at_mark(key, {role for _, role in group}, drawn, runs)
    for key, run in runs.items():
        yield from _spanner(key.kind, run)
    yield from _glides(part)


def words(text: str, placement: str = "above", style: str = "italic") -> Any:
    expression = expressions.TextExpression(text)
    expression.placement, expression.style.fontStyle = placement, style
    return expression


def tempo_words(chords: Sequence[StaffChord]) -> dict[Ticks, str]:
    """What tempo marks say beside their figures, for which `*` and `#` stand."""
    texts = ((chord.start, marks_of(chord).get("tempo", "")) for chord in chords)
    plain = ((time, re.split(r"[*#]|\b\d", text)[0].strip(" ,(")) for time, text in texts)
    return {time: printable(text) for time, text in plain if text}


def _span(name: str) -> tuple[str, str] | None:
    """The kind of a spanning mark, and whether it is a start, a middle or an end."""
    match = _SPANNER.fullmatch(name)
    role = match and {(0, 2): "start", (1, 1): "middle", (2, 0): "end", (2, 2): "both"}.get(
        (len(match[1]), len(match[3]))
    )
    return (match[2].replace(")", "("), role) if match and role else None


def _at_mark(
    key: _Open, roles: set[str], drawn: Drawn, runs: dict[_Open, list[Drawn]]
) -> Iterator[Any]:
    starts, ends = bool(roles & {"start", "both"}), bool(roles & {"end", "both"})
    was_open = key in runs
    if was_open and (starts or ends):
        # With no end of its own, it stops on the note before the next one.
        run = runs.pop(key)
        yield from _spanner(key.kind, run if ends else run[:-1])
    if starts and ends and not was_open:
        yield from _spanner(key.kind, [drawn])
    elif starts or (roles == {"middle"} and not was_open):
        runs[key] = [drawn]


def _spanner(kind: str, run: list[Drawn]) -> Iterator[Any]:
    if kind in "<>" and any(map(_DYNAMIC.fullmatch, marks_of(run[-1].chord))):
        # A wedge leads up to its dynamic, not through it.
        run = [drawn for drawn in run if drawn.chord.start < run[-1].chord.start] or run
    first, last = run[0].first, run[-1].last
    ends = [first] if first is last else [first, last]
    if kind in "<>":
        yield (dynamics.Crescendo if kind == "<" else dynamics.Diminuendo)(ends)
    elif kind == "ped":
        pedal = expressions.PedalMark(ends)
        pedal.pedalType = expressions.PedalType.Sustain
        pedal.pedalForm = expressions.PedalForm.Symbol
        yield pedal
    elif kind.endswith("(") and first is not last:
        slur = spanner.Slur(ends)
        slur.lineType = _LINE_OF_SLUR.get(kind.rstrip("("))
        yield slur


def _glides(part: Sequence[Drawn]) -> Iterator[Any]:
    for voice in {stated_voice(drawn.chord.notes[0]) for drawn in part}:
        line = [drawn for drawn in part if stated_voice(drawn.chord.notes[0]) == voice]
        firsts = {
            min(index, index + _GLIDES[name])
            for index, drawn in enumerate(line)
            for name in marks_of(drawn.chord).keys() & _GLIDES
        }
        for index in sorted(firsts & set(range(len(line) - 1))):
            yield spanner.Glissando([line[index].last, line[index + 1].first])


def _fermata(name: str) -> Any:
    fermata = expressions.Fermata()
    fermata.shape, fermata.type = _FERMATA_SHAPES[name], "upright"
    return fermata


def _ornament(name: str, text: str) -> Any:
    if name in _ARPEGGIOS:
        return expressions.ArpeggioMark(_ARPEGGIOS[name])
    if name == "trem":
        tremolo = expressions.Tremolo()
        tremolo.numberOfMarks = {"1/2": 1, "0.5": 1, "1/4": 2, "0.25": 2}.get(text, 3)
        return tremolo
    return expressions.Trill() if name in ("longtr", "~") else None


def _direction(name: str, text: str) -> Any:
    if _DYNAMIC.fullmatch(name):
        dynamic = dynamics.Dynamic(name)
        dynamic.placement = "below"
        return dynamic
    if name in _WORDS:
        return words(_WORDS[name])
    placement = _PLACEMENT_OF_TEXT.get(name[:2])
    return words(text, placement) if placement and text.strip() else None


def _add_lyric(note: Any, text: str) -> None:
    if syllable := text.rstrip("-_ "):
        note.addLyric(syllable, applyRaw=True)
        note.lyrics[-1].syllabic = "begin" if text.endswith("--") else "single"
