"""How late before a bar line a set can be saved and still be heard on it."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from math import ceil, sqrt
from statistics import median
from time import perf_counter, sleep

from benchmarks.figures import Row, alternately, milliseconds
from benchmarks.scores import THIRTY_SECONDS, Tone, text_of, tune
from benchmarks.studio import Program, Studio

_NOTES = 2000
_TARGET_MS = 25
_BAR_SECONDS = 4 * 60 / THIRTY_SECONDS.bpm
_SHORTEST_MS, _LONGEST_MS = 3, 800
# Enough halvings to come within 9%.
_TRIES = 6
# The one note on this channel marks each bar line, and its key tells the version.
_MARKER_CHANNEL = 3
_FIRST_MARKER = 60


def save_to_sound(studio: Studio, rounds: int) -> Iterator[Row]:
    tones = tune(_NOTES, lengths=[1])
    path, patterns = studio.folder / "set.ahs", studio.folder / "patterns.py"
    trials = {
        "livescore": partial(
            _latest_save_ms,
            studio,
            partial(studio.livescore, "--watch", path),
            partial(_ahs_set, text_of(tones, "ahs")),
            path.write_text,
        ),
        "Subsequence": partial(
            _latest_save_ms,
            studio,
            partial(studio.peer, "Subsequence", patterns),
            partial(_subsequence_set, tones),
            patterns.write_text,
        ),
    }
    ours, theirs = map(median, alternately(trials, rounds).values())
    yield Row(
        f"save to sound, {_NOTES:,} notes",
        _lead(ours),
        f"Subsequence {_lead(theirs)}",
        f"{_TARGET_MS} ms",
        ours <= _TARGET_MS,
    )


def _lead(lead_ms: float) -> str:
    return f"over {_LONGEST_MS} ms" if lead_ms == _LONGEST_MS else milliseconds(lead_ms)


def _latest_save_ms(
    studio: Studio,
    start: Callable[[], Program],
    text_with: Callable[[int], str],
    save: Callable[[str], object],
) -> float:
    """Found by bisection, with one save a bar. It is a time from a save to its note at the port."""
    save(text_with(_FIRST_MARKER))
    too_late_ms, in_time_ms = float(_SHORTEST_MS), float(_LONGEST_MS)
    with start() as program:
        markers = partial(studio.arrivals, _MARKER_CHANNEL)
        program.wait_for(lambda: markers()[1:], "the second bar")
        for key in range(_FIRST_MARKER + 1, _FIRST_MARKER + 1 + _TRIES):
            text, lead_ms = text_with(key), sqrt(too_late_ms * in_time_ms)
            bar_line = _sleep_until_before_a_bar(markers()[-1].seconds, lead_ms / 1000)
            saved_at = perf_counter()
            save(text)
            since = bar_line - _BAR_SECONDS / 2
            downbeat = program.wait_for(partial(markers, since), "the next bar")[0]
            if downbeat.key == key and downbeat.seconds < since + _BAR_SECONDS:
                in_time_ms = (downbeat.seconds - saved_at) * 1000
            else:
                too_late_ms = lead_ms
    return in_time_ms


def _sleep_until_before_a_bar(last_bar_line: float, lead_seconds: float) -> float:
    bars = ceil((perf_counter() + lead_seconds - last_bar_line) / _BAR_SECONDS)
    bar_line = last_bar_line + bars * _BAR_SECONDS
    sleep(max(0, bar_line - lead_seconds - perf_counter()))
    return bar_line


def _ahs_set(notes: str, marker: int) -> str:
    downbeat = text_of([Tone(0, 4, marker)], "ahs")
    return (
        f"T{THIRTY_SECONDS.bpm} {{ ch 2 }} {notes}"
        f"\\ {{ ch {_MARKER_CHANNEL} loop }} {downbeat} r2.\n"
    )


def _subsequence_set(tones: Sequence[Tone], marker: int) -> str:
    """A pattern changes only between cycles, so each is a bar, built at the last moment."""
    bars = [[tone.key for tone in tones[first : first + 16]] for first in range(0, len(tones), 16)]
    return f"""
BARS = {bars}

@composition.pattern(channel=2, beats=4, reschedule_lookahead=0)
def tune(p):
    for step, key in enumerate(BARS[p.cycle % len(BARS)]):
        p.note(key, beat=step / 4)

@composition.pattern(channel={_MARKER_CHANNEL}, beats=4, reschedule_lookahead=0)
def marker(p):
    p.note({marker}, beat=0)
"""
