"""How long each note sounds: staccato, tenuto and slurs."""

from collections.abc import Callable

from livescore.dialects.fomus.playing.memory import Slurs
from livescore.dialects.fomus.playing.voice import EARLIER, Extent, Voice
from livescore.score.time import Ticks

_TWELFTHS_SOUNDED = {".": 6, "spic": 6, "!": 3, "/.": 9, "^": 8}
_HELD = ("-", "leg")


def articulate(voice: Voice, extents: list[Extent], overlap: Callable[[Ticks], Ticks]) -> Slurs:
    """Shorten and lengthen the notes, and return the slurs that are left open."""
    for index in voice.marked(*_TWELFTHS_SOUNDED):
        twelfths = min(_TWELFTHS_SOUNDED.get(name, 12) for name in voice.marks[index])
        voice.durations[index] = voice.durations[index] * twelfths // 12
    slurred, still_open = _slurred(voice, [each for each in extents if each.kind.endswith("(")])
    for index in slurred.union(voice.marked(*_HELD)):
        voice.durations[index] += overlap(voice.onsets[index])
    return still_open


def _slurred(voice: Voice, slurs: list[Extent]) -> tuple[set[int], Slurs]:
    """Every note under a slur but its last."""
    carried, still_open = dict(voice.memory.slurs), {}
    slurred: set[int] = set()
    for kind, first, last in slurs:
        since = carried.pop(kind, None) if first == EARLIER else voice.onsets[first]
        if since is None:
            continue
        start = voice.between(since, since).start if first == EARLIER else first
        slurred.update(range(start, len(voice.events) if last is None else last))
        if last is None:
            still_open[kind] = since
    return slurred, tuple(still_open.items())
