"""The score and the orchestra: two parts of a .csd, or a .sco and the .orc beside it."""

import re

from livescore.dialects.context import Context
from livescore.score.errors import ScoreError, UnfinishedError
from livescore.score.source import Span

_OPENING_TAG = re.compile(r"<(CsoundSynthesi[sz]er|CsInstruments|CsScore)\b([^<>\n]*)>")


def score_of(text: Span) -> Span:
    """All of a .sco, or what a .csd has between its CsScore tags."""
    tags = _tags(text)
    if not tags:
        return text
    if not (tag := tags.get("CsScore")):
        if "</CsoundSynthesi" not in text.text:
            raise UnfinishedError(text._replace(end=text.start), "no <CsScore> here; add a score")
        return text._replace(start=text.end)
    at = Span(text.source, *tag.span())
    if "bin" in tag[2]:
        raise ScoreError(at, "this score is made by another program; run it and play its output")
    end = text.source.text.find("</CsScore>", tag.end(), text.end)
    if end < 0:
        raise UnfinishedError(at, "this score is never closed; add </CsScore>")
    return Span(text.source, tag.end(), end)


def orchestra_of(text: Span, context: Context) -> str:
    """The instruments that play this text, or nothing if they are not to be had."""
    if tag := _tags(text).get("CsInstruments"):
        return text.source.text[tag.end() : text.end].partition("</CsInstruments>")[0]
    path = text.source.path
    if not path:
        return ""
    try:
        return context.include(path.stem + (".ORC" if path.suffix.isupper() else ".orc"), text).text
    except ScoreError:
        return ""


def _tags(text: Span) -> dict[str, re.Match[str]]:
    """The first of each opening tag that is not in a comment."""
    tags: dict[str, re.Match[str]] = {}
    whole, previous, is_commented = text.source.text, text.start, False
    for tag in _OPENING_TAG.finditer(whole, text.start, text.end):
        _, newline, before = whole[previous : tag.start()].rpartition("\n")
        is_commented = ";" in before or "//" in before or (is_commented and not newline)
        previous = tag.end()
        if not is_commented:
            tags.setdefault(tag[1], tag)
    return tags
