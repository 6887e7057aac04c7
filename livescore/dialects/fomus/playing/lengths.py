"""The lengths that depend on other events: dur +, dur -, dur 0 and fill."""

from bisect import bisect_right
from collections.abc import Callable
from itertools import groupby
from operator import itemgetter

from livescore.dialects.fomus.entering.events import Event, position, written_end
from livescore.dialects.fomus.entering.measures import Measures
from livescore.score.time import Ticks


def with_lengths(
    events: list[Event], earlier_end: Ticks, bars: Measures, last_tick: Callable[[], Ticks]
) -> list[Event]:
    """The events of one voice in playing order, each with its length settled."""
    events = sorted(events, key=itemgetter(0))
    if all(
        event.length and event.grace is None and not event.performer.style.fill for event in events
    ):
        return events
    onsets = [event.start for event in events]
    settled: list[Event] = []
    latest_end = earlier_end if earlier_end <= onsets[0] else 0
    for time, together in groupby(events, key=itemgetter(0)):
        index = bisect_right(onsets, time)
        following = onsets[index] if index < len(onsets) else bars.last_line(last_tick())
        chord = [_settled(event, latest_end, following, bars) for event in together]
        latest_end = max(latest_end, *map(written_end, chord))
        settled += chord
    return sorted(settled, key=position)


def _settled(event: Event, latest_end: Ticks, following: Ticks, bars: Measures) -> Event:
    start, end = event.start, event.start + event.length
    if event.grace is not None:
        return event
    if event.reach == "-":
        start = latest_end
    elif event.reach or event.performer.style.fill:
        end = following
    elif not event.length:
        end = min(following, bars.line_after(start))
    if end <= start:
        return event._replace(length=0, grace=0)
    return event._replace(start=start, length=end - start)
