"""Transforms over the tracks of any dialect, for `:with` and for `{ with }` in AHS."""

from collections.abc import Iterable
from importlib import import_module

from livescore.dialects.context import Context
from livescore.patterns.track import PatternTrack, overlaid
from livescore.score.endless import MAX_WORK_IN_A_BAR, ClockBar, Playback
from livescore.score.errors import ScoreError
from livescore.score.events import salt_of
from livescore.score.meter import meter_at
from livescore.score.score import Score
from livescore.score.source import Span
from livescore.score.time import Ticks

_MOST_WORK_TOGETHER = 2 * MAX_WORK_IN_A_BAR


def with_transforms(
    score: Score,
    text: Span,
    context: Context,
    *,
    length: Ticks,
    tracks: Iterable[int] | None = None,
    salt: int = 0,
) -> Score:
    """With the transforms in `text` over those tracks, or all, of a loop that is `length` long.

    Loops that share a seed need each their own `salt`, or they would throw the same dice.
    """
    # They are written in mini, which is reached by its name like any other dialect.
    reader = import_module("livescore.dialects.mini.reader")
    used = {event.track for events in (score.notes, score.messages) for event in events}
    used |= {number for number, track in enumerate(score.tracks) if track.pattern}
    numbers = sorted(used if tracks is None else tracks)
    if not numbers:
        # A silent Score is left as it is, but the text must still be right.
        reader.overlay(text, context, salt, score.tracks[0])
    for number in numbers:
        track = score.tracks[number]
        depth = len(track.pattern.overlays) if isinstance(track.pattern, PatternTrack) else 0
        dice = salt + salt_of(f"{track.name or number} with {depth}")
        overlay, remarks = reader.overlay(text, context, dice, track)
        score = overlaid(score, number, overlay, length)
        score = score._replace(remarks=tuple(dict.fromkeys((*score.remarks, *remarks))))
        context.breathe()
    try_first_bar(score, numbers, text)
    return score


def try_first_bar(score: Score, tracks: Iterable[int], at: Span) -> int:
    """Refuse at once patterns that cannot play. Returns the work that their first bar takes."""
    bar, work = ClockBar(0, 0, meter_at(score.meters, 0).bar), 0
    for track in tracks:
        if pattern := score.tracks[track].pattern:
            events = pattern.events(bar, Playback(is_opening=True), track)
            work += events.work + len(events.notes)
        if work > _MOST_WORK_TOGETHER:
            raise ScoreError(at, "together these tracks take too long to work out; thin some out")
    return work
