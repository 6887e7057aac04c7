"""What it costs to work patterns out: `python -m benchmarks.patterns` needs no JACK server."""

from collections.abc import Iterator
from functools import partial
from statistics import median
from time import process_time

from benchmarks.figures import Row, alternately, markdown
from livescore.dialects.context import Context
from livescore.dialects.reading import read_score
from livescore.score.endless import ClockBar, Playback
from livescore.score.score import Score
from livescore.score.source import Source
from livescore.score.time import WHOLE_NOTE

_BARS = 16
_SECONDS_TO_A_BAR = 2
_FAR_BAR = 100_000
# Each is played twice, for sixteen tracks of three transforms.
_CHAINS = (
    "bd*4, [~ sd]*2, hh*8? | lastOf 4 (ply 2) | vel [110 70]*4 | swing 56",
    "hh*16 | degradeBy 0.2 | vel (sine 40 110) | sometimes (ply 2)",
    "0(5,16) | add <0 0 5 3> | scale c2:minor | cc 74 (sine 20 110 | slow 8)",
    "<c4'm7 f3'm9> | arp updown | fast 2 | ch 3",
    "{0 2 4 7 9}%16 | scale c4:dorian | every 4 rev | off 3/16 (add 12 | gain 0.5)",
    "c4 [e4 g4] a4*3 <b4 d5> | iter 4 | echo 3 1/8 0.6 | legato 0.5",
    "run 16 | shuffle 4 | scale a3:minor:pentatonic | chunk 4 (add 12)",
    "<c3'maj9 a2'm9> | struct [x ~ x x]*2 | superimpose (late 1/16) | humanize 8 10",
)


def pattern_cost(_: object, rounds: int) -> Iterator[Row]:
    score = read_score(Source("sixteen.mini", "\n".join(_CHAINS * 2)), Context(), "mini")
    seconds = alternately({bar: partial(_seconds, score, bar) for bar in (0, _FAR_BAR)}, rounds)
    near, far = median(seconds[0]), median(seconds[_FAR_BAR])
    percent = 100 * near / (_BARS * _SECONDS_TO_A_BAR)
    what = "Sixteen patterns of three transforms at 120 bpm"
    yield Row(what, f"{percent:.1f}% of a core", target="at most 5%", is_met=percent <= 5)
    ratio = far / near
    what = f"Those patterns at bar {_FAR_BAR:,}, against bar 1"
    yield Row(what, f"{ratio:.2f} times", target="at most 1.2", is_met=ratio <= 1.2)


def _seconds(score: Score, first: int) -> float:
    started = process_time()
    for number in range(first, first + _BARS):
        bar = ClockBar(number, number * WHOLE_NOTE, WHOLE_NOTE)
        for index, track in enumerate(score.tracks):
            assert track.pattern
            track.pattern.events(bar, Playback(), index)
    return process_time() - started


if __name__ == "__main__":
    print("\n".join(markdown(pattern_cost(None, 5))))
