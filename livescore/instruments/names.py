"""Titles as names that can be typed."""

import re
from collections.abc import Sequence
from unicodedata import combining, normalize

_MOST_LISTED = 8


def name_of(title: str) -> str:
    """`LFO 1: Rate` is `lfo_1_rate`."""
    if not title.isascii():
        title = "".join(c for c in normalize("NFKD", title) if not combining(c))
    return "_".join(re.findall(r"[^\W_]+", title.lower()))


def listed(names: Sequence[str]) -> str:
    more = len(names) - _MOST_LISTED
    if more > 1:
        return f"{', '.join(names[:_MOST_LISTED])} or {more} more"
    return " or ".join(filter(None, [", ".join(names[:-1]), names[-1]]))
