"""The words that fit inside AHS's braces."""

import re
from pathlib import Path

from livescore.dialects.ahs.guide import KEYWORDS
from livescore.instruments import InstrumentDefinition
from livescore.ui.control_words import Offer, control_names, instrument_named_in, value_names

_NEW_TRACK = re.compile(r"(?:^|\s)\\")
_COMPLETE_ALONE = ("loop", "swing")


def brace_words(text: str, instrument: InstrumentDefinition, folder: Path) -> Offer | None:
    """None if the text ends outside braces."""
    track = _NEW_TRACK.split(text)[-1]
    openings: list[int] = []
    for brace in re.finditer("[{}]", track):
        openings = [*openings, brace.end()] if brace[0] == "{" else openings[:-1]
    if not openings:
        return None
    inside = track[openings[0] :]
    instrument = instrument_named_in(track, folder) or instrument
    if transforms := re.search(r"\bwith\s", inside):
        from livescore.ui.pattern_words import pattern_words

        return pattern_words(inside[transforms.end() :], instrument, folder, has_source=False)
    *words, typed = re.split(r"\s+", inside)
    match words[-2:]:
        case _ if inside.count('"') % 2:
            return Offer(typed, {})
        case [*_, "cc"]:
            return Offer(typed, control_names(instrument, typed), is_unasked=bool(typed))
        case ["cc", control]:
            return Offer(typed, value_names(instrument, control))
        case [*_, command] if command in KEYWORDS and command not in _COMPLETE_ALONE:
            return Offer(typed, {})
    return Offer(typed, KEYWORDS)
