"""How long each note sounds: staccato, tenuto and slurs."""

from collections.abc import Callable

from livescore.dialects.fomus.voice import Stretch, Voice
from livescore.score.time import Ticks

_TWELFTHS_SOUNDED = {".": 6, "spic": 6, "!": 3, "/.": 9, "^": 8}
_HELD = ("-", "leg")
_Slurs = tuple[tuple[str, Ticks], ...]


def articulate(voice: Voice, stretches: list[Stretch], overlap: Callable[[Ticks], Ticks]) -> _Slurs:
    """Shorten and lengthen the notes, and return the slurs that are left open."""
    for index in voice.marked(*_TWELFTHS_SOUNDED):
        twelfths = min(_TWELFTHS_SOUNDED.get(name, 12) for name in voice.marks[index])
        voice.durations[index] = voice.durations[index] * twelfths // 12
    slurred, still_open = _slurred(voice, [each for each in stretches if each.kind.endswith("(")])
    for index in slurred.union(voice.marked(*_HELD)):
        voice.durations[index] += overlap(voice.onsets[index])
    return still_open


def _slurred(voice: Voice, slurs: list[Stretch]) -> tuple[set[int], _Slurs]:
    """Every note under a slur but its last."""
    carried, still_open = dict(voice.memory.slurs), {}
    slurred: set[int] = set()
    for kind, first, last in slurs:
        since = carried.pop(kind, None)
        if since is not None:
            slurred.update(
                voice.between(since, voice.onsets[first if first >= 0 else last or 0] - 1)
            )
        if first < 0:
            continue
        if last is None:
            still_open[kind] = voice.onsets[first]
        else:
            under = voice.between(voice.onsets[first], voice.onsets[last])
            slurred.update(index for index in under if _is_under(voice, index, first, last))
    still_open |= carried
    for since in still_open.values():
        slurred.update(voice.between(since, voice.onsets[-1]))
    return slurred, tuple(still_open.items())


def _is_under(voice: Voice, index: int, first: int, last: int) -> bool:
    """Grace notes come before the main note at their time, in order of offset."""
    opening, this, closing = (
        (event.start, event.grace is None, event.grace or 0)
        for event in (voice.events[first], voice.events[index], voice.events[last])
    )
    return opening <= this < closing
