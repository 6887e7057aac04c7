"""A Score as sound: a WAV file, or samples made by the synth or by the caller's functions."""

import io
import wave
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from heapq import heappop, heappush, merge
from math import inf
from operator import attrgetter
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from livescore.render.synth import Synth
from livescore.render.wavetables import Samples
from livescore.score.errors import LivescoreError
from livescore.score.events import Message, Note
from livescore.score.midi import AFTERTOUCH, BEND, CONTROL, PROGRAM
from livescore.score.passes import unrolled
from livescore.score.score import Score

SAMPLE_RATE = 44_100

# Each function may return samples, mono or frames by two, to be mixed in at its time.
Sound: TypeAlias = ArrayLike | None
# Time in seconds, channel, pitch, velocity, duration in seconds.
NoteFunction: TypeAlias = Callable[[float, int, float, int, float], Sound]
# Time in seconds, channel, controller, value.
ControlFunction: TypeAlias = Callable[[float, int, int, int], Sound]
# Time in seconds, channel, and the bend (0 to 16383), pressure or program.
ValueFunction: TypeAlias = Callable[[float, int, int], Sound]

_SAMPLE_RATES = range(8_000, 384_001)
_LONGEST_TAIL_SECONDS = 30
# A WAV file counts its bytes in 32 bits, and a frame takes four.
_MOST_FRAMES = 2**30 - 16
_BLOCKS_PER_REPORT = 50


class _Action(NamedTuple):
    seconds: float
    act: Callable[[int], None]


def write_wav(score: Score, on_progress: Callable[[float], object] | None = None) -> bytes:
    """A whole 16-bit stereo WAV file."""
    file = io.BytesIO()
    frames = _length_in_frames(score, SAMPLE_RATE)
    with wave.open(file, "wb") as wav:
        wav.setparams((2, 2, SAMPLE_RATE, 0, "NONE", ""))
        for number, block in enumerate(_synthesised(score, SAMPLE_RATE, frames)):
            wav.writeframesraw(np.rint(block * 32767).astype(np.int16).tobytes())
            if on_progress and number % _BLOCKS_PER_REPORT == 0 and wav.tell() < frames:
                on_progress(wav.tell() / frames)
    if on_progress:
        on_progress(1.0)
    return file.getvalue()


def render(
    score: Score,
    *,
    sample_rate: int = SAMPLE_RATE,
    note: NoteFunction | None = None,
    control: ControlFunction | None = None,
    bend: ValueFunction | None = None,
    aftertouch: ValueFunction | None = None,
    program: ValueFunction | None = None,
) -> Samples:
    """One pass of the Score as float32 samples, frames by two channels.

    Each function given takes its kind of event away from the built-in synth. They are called
    in order of time, and at one time notes come last.
    """
    if sample_rate not in _SAMPLE_RATES:
        raise LivescoreError(f"no sample rate of {sample_rate}; use 8000 to 384000")
    score = unrolled(score)
    frames = _length_in_frames(score, sample_rate)
    given = {CONTROL: control, BEND: bend, AFTERTOUCH: aftertouch, PROGRAM: program}
    functions = {kind: function for kind, function in given.items() if function}
    for_synth = score._replace(
        notes=() if note else score.notes,
        messages=tuple(message for message in score.messages if message.kind not in functions),
    )
    mix = np.concatenate(list(_synthesised(for_synth, sample_rate, frames)))
    sounds = (
        (round(seconds * sample_rate), _stereo(sound))
        for seconds, sound in _called(score, note, functions)
        if sound is not None
    )
    return _mixed(mix, sounds)


def _length_in_frames(score: Score, sample_rate: int) -> int:
    """Up to the written end or the last release, whichever is later."""
    ends = (note.start + note.duration for note in score.notes)
    end = max(score.end, max(ends, default=0), *(m.start for m in score.messages[-1:]))
    seconds = score.tempo_map.seconds(end)
    most_seconds = _MOST_FRAMES / sample_rate - _LONGEST_TAIL_SECONDS
    if seconds > most_seconds:
        raise LivescoreError(
            f"this lasts {seconds / 3600:,.1f} hours, and audio can hold "
            f"{most_seconds / 3600:.1f}; take a part of it with --bars"
        )
    return round(seconds * sample_rate)


def _synthesised(score: Score, sample_rate: int, frames: int) -> Iterator[Samples]:
    """Blocks for at least `frames` frames, and on until the last note has died away."""
    synth = Synth(sample_rate)
    blocks = _blocks(synth, _actions(score, synth), frames)
    # The first is only the limiter's delay.
    next(blocks)
    return blocks


def _blocks(synth: Synth, actions: Iterable[_Action], frames: int) -> Iterator[Samples]:
    for seconds, act in actions:
        frame = round(seconds * synth.sample_rate)
        while synth.horizon <= frame:
            yield synth.next_block()
        act(frame)
    while synth.horizon <= frames:
        yield synth.next_block()
    synth.release_all(frames)
    yield synth.next_block()
    yield synth.next_block()
    while not synth.is_silent:
        yield synth.next_block()


def _in_order(score: Score) -> Iterator[Message | Note]:
    return merge(score.messages, score.notes, key=attrgetter("start"))


def _actions(score: Score, synth: Synth) -> Iterator[_Action]:
    """At one time, releases come first. Of a pitch that overlaps itself, the last end counts."""
    seconds = score.tempo_map.seconds
    ends: list[tuple[int, int, float]] = []
    holders: dict[tuple[int, float], int] = {}

    def releases(until: float) -> Iterator[_Action]:
        while ends and ends[0][0] <= until:
            end, channel, pitch = heappop(ends)
            holders[channel, pitch] -= 1
            if not holders[channel, pitch]:
                yield _Action(seconds(end), partial(synth.release, channel=channel, pitch=pitch))

    for event in _in_order(score):
        yield from releases(event.start)
        if isinstance(event, Message):
            yield _Action(seconds(event.start), partial(synth.send, data=event.data))
            continue
        channel, pitch = event.channel, event.pitch
        holders[channel, pitch] = holders.get((channel, pitch), 0) + 1
        heappush(ends, (event.start + event.duration, channel, pitch))
        strike = partial(synth.strike, channel=channel, pitch=pitch, velocity=event.velocity)
        yield _Action(seconds(event.start), strike)
    yield from releases(inf)


def _called(
    score: Score, note: NoteFunction | None, functions: dict[int, ControlFunction | ValueFunction]
) -> Iterator[tuple[float, Sound]]:
    seconds = score.tempo_map.seconds
    for event in _in_order(score):
        time = seconds(event.start)
        if isinstance(event, Note):
            duration = seconds(event.start + event.duration) - time
            if note:
                yield time, note(time, event.channel, event.pitch, event.velocity, duration)
        elif event.kind in functions and event.channel:
            data = event.data
            values = [data[1] | data[2] << 7] if event.kind == BEND else data[1:]
            yield time, functions[event.kind](time, event.channel, *values)


def _stereo(sound: Sound) -> Samples:
    samples = np.asarray(sound, np.float32)
    if not samples.ndim or samples.shape[1:] not in ((), (1,), (2,)):
        raise LivescoreError(
            f"a function returned samples of shape {samples.shape}; "
            "return (frames,), (frames, 2) or None"
        )
    return samples[:, None] if samples.ndim == 1 else samples


def _mixed(mix: Samples, sounds: Iterable[tuple[int, Samples]]) -> Samples:
    length = len(mix)
    for start, samples in sounds:
        length = max(length, start + len(samples))
        if length > len(mix):
            mix = np.pad(mix, ((0, length + length // 8 - len(mix)), (0, 0)))
        mix[start : start + len(samples)] += samples
    return mix[:length]
