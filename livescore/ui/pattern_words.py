"""The words that fit at the end of a pattern or a chain of transforms, by the table of them."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

from livescore.dialects.mini.guide import KEYWORDS
from livescore.dialects.mini.tokens import SETTINGS, Lexeme, lexemes
from livescore.instruments import InstrumentDefinition
from livescore.patterns.drums import DRUMS
from livescore.patterns.pitch import ARPEGGIOS, SCALES
from livescore.patterns.table import NOTES, SOURCES, TRANSFORMS, Slot, Takes, Transform
from livescore.score.pitch import CHORDS
from livescore.ui.control_words import Offer, control_names, instrument_named_in, value_names

_TRANSFORM = Slot("F", Takes.TRANSFORM)
_OPENERS, _CLOSERS = tuple("[<{("), tuple("]>})")
_HEADS = ("track", "definition", "setting")
# Stands for the rest of the word at the cursor, so that there always is one.
_CURSOR = "x"


@dataclass
class _Level:
    """A link of a chain, or the inside of a bracket."""

    slot: Slot
    is_chain: bool = True
    is_empty: bool = True
    row: Transform | None = None
    arguments: list[str] = field(default_factory=list)
    # The word that names the control whose values these are.
    control: str = ""

    def take(self, token: Lexeme, *, is_touching: bool) -> None:
        rows = TRANSFORMS if self.slot.takes is Takes.TRANSFORM else SOURCES
        if self.is_chain and self.is_empty:
            self.row = next(
                (r for r in rows.values() if r.name.lower() == token.text.lower()), None
            )
        elif self.row and not is_touching:
            self.arguments.append(token.text)
        self.is_empty = False

    def inside(self, *, is_chain: bool) -> "_Level | None":
        """The place of the last argument, or None if that is one too many."""
        if not self.row or not self.arguments:
            return _Level(self.slot, is_chain, control=self.control)
        slot = self.row.slot(len(self.arguments) - 1)
        control = self.arguments[0] if self.row.name == "cc" else ""
        return slot and _Level(slot, is_chain, control=control)


def pattern_words(
    text: str, instrument: InstrumentDefinition, folder: Path, *, has_source: bool
) -> Offer:
    """With no source it is transforms alone, as after `:with`."""
    *before, last = _last_line(text + _CURSOR)
    typed = last.text.removesuffix(_CURSOR)
    if last.kind != "word" or (before and before[0].kind == "setting"):
        return Offer(typed, {})
    instrument = instrument_named_in(text[[*before, last][0].start :], folder) or instrument
    level = _level_after(before, _Level(NOTES if has_source else _TRANSFORM))
    if not level:
        return Offer(typed, {})
    is_opening = level.is_chain and level.is_empty
    if not is_opening:
        level.take(last, is_touching=before[-1].end == last.start)
    place = level.inside(is_chain=is_opening or bool(level.row))
    choices = _words_for(place, typed, instrument, is_opening=is_opening) if place else {}
    if has_source and not before:
        choices = {**choices, **_described(SETTINGS)}
    is_name = bool(place and place.slot.takes in (Takes.TRANSFORM, Takes.CONTROL, Takes.SCALES))
    return Offer(typed, choices, is_unasked=is_name and bool(typed))


def _last_line(text: str) -> list[Lexeme]:
    """With the lines that it continues."""
    line: list[Lexeme] = []
    depth = 0
    for token in lexemes(text, 0, len(text)):
        goes_on = depth > 0 or token.text == "|" or (line and line[-1].text == "|")
        if token.kind in _HEADS or (token.is_at_margin and not goes_on):
            line, depth = [], 0
        depth += (token.text in _OPENERS) - (token.text in _CLOSERS)
        if token.kind != "comment" or token.end == len(text):
            line.append(token)
    return line


def _level_after(tokens: list[Lexeme], outermost: _Level) -> _Level | None:
    levels: list[_Level | None] = [outermost]
    end = -1
    for token in tokens:
        level, is_touching, end = levels[-1], token.start == end, token.end
        if token.text in _CLOSERS:
            levels = levels[:-1] or levels
        elif token.text == "|":
            levels[-1] = _Level(_TRANSFORM) if level and level.is_chain else level
        elif token.kind not in _HEADS:
            is_euclid = token.text == "(" and is_touching and level and not level.is_empty
            if level:
                level.take(token, is_touching=is_touching)
            if token.text in _OPENERS:
                inner = level and level.inside(is_chain=token.text == "(")
                levels.append(None if is_euclid else inner)
    return levels[-1]


def _words_for(
    place: _Level, typed: str, instrument: InstrumentDefinition, *, is_opening: bool
) -> Mapping[str, str]:
    # Outside parentheses, an argument can only be a name that takes no arguments itself.
    def named(rows: Mapping[str, Transform]) -> dict[str, str]:
        return {
            name: KEYWORDS[name]
            for name, row in rows.items()
            if place.is_chain and (is_opening or all(slot.is_optional for slot in row.slots))
        }

    match place.slot.takes:
        case Takes.TRANSFORM:
            return named(TRANSFORMS)
        case Takes.CONTROL:
            return control_names(instrument, typed) if place.control else {}
        case Takes.SETTINGS:
            return {**value_names(instrument, place.control), **named(SOURCES)}
        case Takes.SCALES:
            root, colon, _ = typed.partition(":")
            root = root + colon if colon and not any(s.startswith(typed) for s in SCALES) else ""
            return {root + name: "a scale" for name in SCALES}
        case Takes.ARPEGGIOS:
            return _described(tuple(ARPEGGIOS))
        case Takes.NOTES if "'" in typed:
            root = typed.partition("'")[0]
            return {f"{root}'{name}": "a chord" for name in CHORDS if name}
        case Takes.NOTES:
            own = {name: f"a drum, key {drum.key}" for name, drum in instrument.drums.items()}
            return _described(tuple(DRUMS)) | own | (named(SOURCES) if is_opening else {})
        case Takes.NUMBERS:
            return named(SOURCES)
    return {}


def _described(words: tuple[str, ...]) -> dict[str, str]:
    return {word: KEYWORDS[word] for word in words}
