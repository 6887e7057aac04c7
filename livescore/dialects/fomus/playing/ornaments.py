"""Grace notes, rolled chords, trills and tremolos."""

from collections.abc import Iterator
from math import ceil, floor, inf
from typing import NamedTuple

from livescore.dialects.builder import check_time
from livescore.dialects.fomus.entering.events import written_end
from livescore.dialects.fomus.entering.measures import Measures
from livescore.dialects.fomus.playing.voice import Voice
from livescore.score.errors import ScoreError
from livescore.score.limits import MAX_MESSAGES_PER_SECOND
from livescore.score.pitch import MAJOR_SCALE
from livescore.score.tempo import TempoMap
from livescore.score.time import BEAT, Exact, Ticks, ticks

_ROLLS = ("arp", "arp^", "arp_")
_STROKE = BEAT // 6


class Shake(NamedTuple):
    """A trill or a tremolo of one written note, which has every `every`th stroke from `turn`."""

    note: int
    step: Ticks
    strokes: int
    turn: int
    every: int
    # The scale step above, for a trill that has no second note.
    upper: float | None = None


def play_graces(voice: Voice) -> None:
    groups: dict[Ticks, dict[Exact, list[int]]] = {}
    for index, event in enumerate(voice.events):
        if event.grace is not None and event.pitch is not None:
            groups.setdefault(event.start, {}).setdefault(event.grace, []).append(index)
    for time, by_offset in groups.items():
        ahead: list[list[int]] = []
        on_beat: list[list[int]] = []
        for _, chord in sorted(by_offset.items()):
            is_slashed = any("/" in voice.marks.get(index, ()) for index in chord)
            (ahead if is_slashed and _gap_before(voice, time) else on_beat).append(chord)
        if ahead:
            step = _step(voice, ahead[0][0], len(ahead), _gap_before(voice, time))
            _lay_out(voice, ahead, time - step * len(ahead), step)
            _cut_short(voice, time, time - step * len(ahead))
        if on_beat:
            step = _step(voice, on_beat[0][0], len(on_beat), _gap_after(voice, time))
            _lay_out(voice, on_beat, time, step)
            for index in voice.chord(time):
                _move_start(voice, index, time + step * len(on_beat))


def roll_chords(voice: Voice) -> None:
    """The last note of a roll falls on the beat, unless there is no time before it."""
    rolls = {voice.onsets[index]: index for index in voice.marked(*_ROLLS)}
    for time, marked in rolls.items():
        chord = sorted(voice.chord(time), key=lambda index: voice.events[index].pitch or 0)
        if len(chord) < 2:
            continue
        if "arp_" in voice.marks[marked]:
            chord.reverse()
        start, leading = voice.starts[chord[0]], len(chord) - 1
        gap = _gap_before(voice, time) if start == time else 0
        step = _step(voice, marked, leading, gap or min(voice.durations[i] for i in chord))
        if gap:
            start -= step * leading
            _cut_short(voice, time, start)
        for place, index in enumerate(chord):
            _move_start(voice, index, start + place * step)


def shakes_in(voice: Voice, bars: Measures) -> Iterator[Shake]:
    """Planned apart from their playing, so that their strokes can be counted first."""
    for name, second_name in (("longtr", "longtr2"), ("trem", "trem2")):
        for time in dict.fromkeys(voice.onsets[index] for index in voice.marked(name)):
            chord = {index: voice.marks.get(index, {}) for index in voice.chord(time)}
            seconds = [index for index, marks in chord.items() if second_name in marks]
            firsts = [
                index
                for index, marks in chord.items()
                if name in marks and second_name not in marks
                if name == "longtr" or marks.keys().isdisjoint(("longtr", "longtr2"))
            ]
            if firsts:
                yield from _shakes(voice, name, firsts, seconds, bars)


def check_shakes(shakes: list[tuple[Voice, Shake]], tempo_map: TempoMap) -> None:
    """Refuse strokes that go on too long or come too thick, before any is built."""
    first, last, messages = inf, 0.0, 0
    for voice, shake in shakes:
        start, at = voice.starts[shake.note], voice.events[shake.note].span
        end = start + voice.durations[shake.note]
        check_time(end - shake.step * shake.every, at)
        first, last = min(first, tempo_map.seconds(start)), max(last, tempo_map.seconds(end))
        messages += 2 * (shake.strokes // shake.every)
        if messages > MAX_MESSAGES_PER_SECOND * max(1, ceil(last - first)):
            raise ScoreError(
                at,
                f"these strokes come to more than {MAX_MESSAGES_PER_SECOND:,} messages a second; "
                "make them longer, as in [trem 1/8]",
            )


def play_shake(voice: Voice, shake: Shake) -> None:
    """The written note is its first stroke, and the last stroke takes what time is left."""
    index, step = shake.note, shake.step
    start, end = voice.starts[index], voice.starts[index] + voice.durations[index]
    pitch = voice.events[index].pitch or 0
    for stroke in range(shake.turn, shake.strokes, shake.every):
        time = start + stroke * step
        duration = step if stroke < shake.strokes - 1 else max(1, end - time)
        if stroke == shake.turn:
            voice.starts[index], voice.durations[index] = time, duration
        else:
            sounding = shake.upper if shake.upper and stroke % 2 else pitch
            voice.strokes.append((index, time, duration, sounding))


def _shakes(
    voice: Voice, name: str, firsts: list[int], seconds: list[int], bars: Measures
) -> Iterator[Shake]:
    beats = voice.marks[firsts[0]][name].number
    pace = abs(ticks(beats)) if beats else _STROKE
    alternates = bool(seconds) or name == "longtr"
    for turn, notes in enumerate((firsts, seconds)):
        for index in notes:
            event = voice.events[index]
            length = max(2, min(voice.durations[index], written_end(event) - voice.starts[index]))
            step = max(1, min(pace, length // (1 + alternates)))
            upper = None
            if alternates and not seconds:
                sharps, _ = (
                    bars.style_at(event.start).keysig or event.performer.style.keysig or (0, 0)
                )
                upper = _step_above(event.pitch or 0, sharps)
            yield Shake(index, step, round(length / step), turn, 2 if seconds else 1, upper)


def _step_above(pitch: float, sharps: int) -> int:
    lowest = floor(pitch + 1.5)
    return next(key for key in (lowest, lowest + 1) if (key - 7 * sharps) % 12 in MAJOR_SCALE)


def _step(voice: Voice, index: int, count: int, gap: Ticks | None) -> Ticks:
    """The time for each of `count` quick notes, which together take at most half the gap."""
    step = ticks(voice.events[index].performer.style.midiout_gracedur)
    return step if gap is None else min(step, gap // (2 * count))


def _gap_before(voice: Voice, time: Ticks) -> Ticks:
    if first := voice.between(time, time).start:
        return time - voice.onsets[first - 1]
    return time - (voice.memory.last_onset if voice.memory.last_onset < time else 0)


def _gap_after(voice: Voice, time: Ticks) -> Ticks | None:
    following = voice.between(time, time).stop
    gaps = [voice.events[index].length for index in voice.chord(time)]
    return min(
        gaps or [onset - time for onset in voice.onsets[following : following + 1]], default=None
    )


def _lay_out(voice: Voice, chords: list[list[int]], start: Ticks, step: Ticks) -> None:
    for place, chord in enumerate(chords):
        for index in chord:
            voice.starts[index], voice.durations[index] = start + place * step, step


def _move_start(voice: Voice, index: int, start: Ticks) -> None:
    voice.durations[index] = max(1, voice.durations[index] + voice.starts[index] - start)
    voice.starts[index] = start


def _cut_short(voice: Voice, time: Ticks, end: Ticks) -> None:
    """End the notes before `time` early, but not those that are written to be held over it."""
    if first := voice.between(time, time).start:
        for index in voice.chord(voice.onsets[first - 1]):
            if written_end(voice.events[index]) <= time:
                room = max(1, end - voice.starts[index])
                voice.durations[index] = min(voice.durations[index], room)
