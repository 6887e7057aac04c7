"""Tempi as short decimals in plain steps, chosen so that their rounding never adds up."""

from collections.abc import Iterator
from fractions import Fraction
from itertools import pairwise

from livescore.dialects.writing.bars import BarLines
from livescore.score.limits import MAX_BPM, MIN_BPM
from livescore.score.score import Score
from livescore.score.tempo import Tempo
from livescore.score.time import BEAT, Ticks

_MOST_DRIFT_SECONDS = 0.0002
# Making up for drift may change a tempo by this share at most.
_MOST_CORRECTION = 0.01


def stepped_tempos(score: Score, places: int, whole_above: Fraction = MAX_BPM) -> tuple[Tempo, ...]:
    """From tick 0, each of at most `places` decimals. A glide gets a step at each of its events."""
    bars, tempo_map = BarLines(score.meters), score.tempo_map
    stretches = list(_stretches(score))[::-1]
    steps: list[Tempo] = []
    drift = 0.0
    while stretches:
        step, stop = stretches.pop()
        beats = (stop - step.start) / BEAT
        seconds = tempo_map.seconds(stop) - tempo_map.seconds(step.start)
        mean = Fraction(60 * beats / seconds) if step.glides and seconds > 0 else step.bpm
        bpm = _rounded(mean, 0 if mean > whole_above else places, beats, drift)
        drifted = drift + 60 * beats / float(bpm) - seconds
        middle = (step.start + stop) // 2
        line = bars.line_before(middle)
        middle = line if line > step.start else middle - middle % (BEAT // 8)
        if abs(drifted) > max(_MOST_DRIFT_SECONDS, abs(drift)) + 1e-6 and middle > step.start:
            stretches += [(step._replace(start=middle), stop), (step, middle)]
            continue
        drift = drifted
        if not steps or steps[-1].bpm != bpm:
            steps.append(Tempo(step.start, bpm))
    return tuple(steps)


def _stretches(score: Score) -> Iterator[tuple[Tempo, Ticks]]:
    """Each tempo with the time at which it stops, cut at every event where it glides."""
    changes = {tempo.start: tempo for tempo in (Tempo(0, score.default_bpm), *score.tempos)}
    events = {note.start for note in score.notes} | {message.start for message in score.messages}
    events |= {note.start + note.duration for note in score.notes}
    last = max(score.end, *changes, *events)
    tempo = changes[0]
    cuts: list[Tempo] = []
    for time in sorted(changes.keys() | events):
        tempo = changes.get(time, tempo)
        if tempo.glides or time in changes:
            cuts.append(tempo._replace(start=time))
    for cut, following in pairwise(cuts):
        yield cut, following.start
    yield cuts[-1], last


def _rounded(bpm: Fraction, places: int, beats: float, drift: float) -> Fraction:
    """The shortest decimal that keeps time, or else the one that best makes up for `drift`."""
    if round(bpm, places) == bpm or not beats:
        return round(bpm, places)
    seconds = 60 * beats / float(bpm)
    for digits in range(places + 1):
        short = round(bpm, digits)
        if short and abs(drift + 60 * beats / float(short) - seconds) <= _MOST_DRIFT_SECONDS:
            return min(max(short, MIN_BPM), MAX_BPM)
    limit = seconds * _MOST_CORRECTION
    wanted = Fraction(60 * beats / (seconds - min(max(drift, -limit), limit)))
    return min(max(round(wanted, places), MIN_BPM), MAX_BPM)
