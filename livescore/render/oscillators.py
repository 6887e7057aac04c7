"""Every sounding oscillator as one row of a table, so that NumPy runs them all at once.

Envelopes are functions of the time in seconds, so a note starts and ends on its own sample
wherever that falls in a block.
"""

from math import inf
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from livescore.render.patches import Layer, Patch
from livescore.render.wavetables import (
    HARMONIC_COUNTS,
    NOISE_SIZE,
    NOISE_STARTS,
    TONE_SIZE,
    TONE_STARTS,
    Samples,
    wavetable,
)

Rows: TypeAlias = NDArray[Any]
Choice: TypeAlias = NDArray[np.bool_]

# A note takes up to three. Past this many the quietest are faded out to make room.
MOST_OSCILLATORS = 192
_STOLEN_AT_ONCE = 12
_CAPACITY = MOST_OSCILLATORS + 96
_FADE_SECONDS = 0.008
_SWEEP_SECONDS = 0.022
_VIBRATO_HZ = 5.3
_VIBRATO_ONSET_SECONDS = 0.5
# A decay is 65 dB down after this many of its time constants.
_DECAYS_TO_SILENCE = 7.5
_HIGHEST_SHARE_OF_SAMPLE_RATE = 0.46

_ROW = np.dtype(
    [(name, np.intp) for name in ("channel", "key", "wave", "size")]
    + [(name, np.float64) for name in ("pitch", "onset", "release", "end")]
    + [(name, np.float64) for name in ("position", "step", "last_step")]
    + [(name, np.float32) for name in ("level", "attack_rate", "decay_rate", "sustain")]
    + [(name, np.float32) for name in ("release_rate", "pan", "sweep", "vibrato")]
    + [("gains", np.float32, 3), ("is_down", np.bool_), ("is_new", np.bool_)],
    align=True,
)
# What the controllers of one channel add up to. Bend and vibrato are in semitones.
CONTROLS = np.dtype([(name, np.float64) for name in ("gain", "pan", "reverb", "bend", "vibrato")])


class Strike(NamedTuple):
    """How one note is played. `force` is from 0 to 1, and `register` is 1 at middle C."""

    seconds: float
    channel: int
    pitch: float
    hz: float
    force: float
    register: float


class Oscillators:
    def __init__(self, sample_rate: int, block_frames: int) -> None:
        self._sample_rate = sample_rate
        self._table = wavetable(sample_rate)
        self._block_frames = block_frames
        frames = np.arange(block_frames)
        self._seconds = (frames / sample_rate).astype(np.float32)
        self._ramp = ((frames + 1) / block_frames).astype(np.float32)
        # What a position, a speed and a change of speed each add at every frame.
        self._motion = np.array([frames**0, frames, frames**2 / (2 * block_frames)], np.float32)
        self._rows = np.zeros(_CAPACITY, _ROW)
        self._count = 0

    @property
    def rows(self) -> Rows:
        return self._rows[: self._count]

    def start(self, patch: Patch, strike: Strike) -> None:
        if self._count + len(patch.layers) > MOST_OSCILLATORS:
            self._steal(strike.seconds)
        for layer in patch.layers[: _CAPACITY - self._count]:
            self._rows[self._count] = self._row(layer, patch, strike)
            self._count += 1

    def release(self, chosen: Choice, seconds: float) -> None:
        rows = self.rows
        chosen = chosen & (rows["release"] == inf) & (rows["release_rate"] > 0)
        rows["release"][chosen] = seconds
        silent_at = seconds + _DECAYS_TO_SILENCE / rows["release_rate"][chosen].astype(float)
        rows["end"][chosen] = np.minimum(rows["end"][chosen], silent_at)

    def fade(self, chosen: Choice | NDArray[np.intp], seconds: float) -> None:
        """Stop them as fast as can be done without a click."""
        ends = self.rows["end"]
        ends[chosen] = np.minimum(ends[chosen], seconds + _FADE_SECONDS)

    def render(self, seconds: float, channels: Rows) -> Samples:
        """The block that starts at `seconds`, as left, right and the send to the reverb."""
        rows = self.rows
        controls = channels[rows["channel"]]
        ages = self._since(rows["onset"], seconds)
        signals = self._waves(rows, self._steps(rows, controls, seconds), ages)
        signals *= self._envelopes(rows, ages, seconds)
        mix = self._mixed(rows, controls, signals)
        self._keep(rows["end"] > seconds + self._block_frames / self._sample_rate)
        return mix

    def _row(self, layer: Layer, patch: Patch, strike: Strike) -> tuple[object, ...]:
        onset = strike.seconds + layer.delay
        if layer.wave in TONE_STARTS:
            wave, size = TONE_STARTS[layer.wave], TONE_SIZE
            step = strike.hz * layer.ratio * TONE_SIZE / self._sample_rate
        else:
            wave, size, step = NOISE_STARTS[layer.wave], NOISE_SIZE, 1.0
        decay = layer.decay / strike.register
        end = inf if layer.sustain else onset + layer.attack + decay * _DECAYS_TO_SILENCE
        glare = (strike.force / max(1.0, strike.register)) ** layer.brightness
        return (
            *(strike.channel, round(strike.pitch), wave, size),
            *(strike.pitch, onset, inf, end),
            *(0.0, step, step),
            *(layer.level * strike.force**1.6 * glare, 1 / layer.attack, 1 / decay, layer.sustain),
            *(1 / patch.release_seconds, layer.pan, layer.sweep, patch.vibrato_semitones),
            *(0.0, True, True),
        )

    def _steal(self, seconds: float) -> None:
        rows = self.rows
        lasting = np.flatnonzero(rows["end"] > seconds + _FADE_SECONDS)
        if len(lasting) < MOST_OSCILLATORS:
            return
        rivals = rows[lasting]
        decayed = np.exp(np.minimum(rivals["onset"] - seconds, 0) * rivals["decay_rate"])
        released = np.exp(np.minimum(rivals["release"] - seconds, 0) * rivals["release_rate"])
        loudness = rivals["level"] * np.maximum(decayed, rivals["sustain"]) * released
        self.fade(lasting[np.argsort(loudness, kind="stable")[:_STOLEN_AT_ONCE]], seconds)

    def _keep(self, chosen: Choice) -> None:
        if not chosen.all():
            kept = self.rows[chosen]
            self._count = len(kept)
            self._rows[: self._count] = kept

    def _since(self, moments: NDArray[np.float64], seconds: float) -> Samples:
        """For each row and frame, the seconds since that row's moment, or 0 before it."""
        elapsed = (seconds - moments).astype(np.float32)[:, None] + self._seconds
        return np.asarray(np.maximum(elapsed, 0, out=elapsed))

    def _steps(self, rows: Rows, controls: Rows, seconds: float) -> Rows:
        """How far each moves through its wave in a frame. Noise has no pitch to bend."""
        age = seconds - rows["onset"]
        depth = rows["vibrato"] * np.minimum(age / _VIBRATO_ONSET_SECONDS, 1) + controls["vibrato"]
        semitones = controls["bend"] + depth * np.sin(2 * np.pi * _VIBRATO_HZ * age)
        return np.where(rows["size"] == TONE_SIZE, rows["step"] * np.exp2(semitones / 12), 1.0)

    def _waves(self, rows: Rows, steps: Rows, ages: Samples) -> Samples:
        # A new tone is wound back, so that its cycle begins at its onset.
        wound = steps * self._sample_rate * (self._seconds[-1] - ages[:, -1]) * rows["is_new"]
        first = (rows["position"] - wound) % rows["size"]
        # Pitch glides over the block, so that a bend has no steps in it.
        before = np.where(rows["is_new"], steps, rows["last_step"])
        positions = np.array([first, before, steps - before], np.float32).T @ self._motion
        rows["position"] = first + (before + steps) / 2 * self._block_frames
        rows["last_step"] = steps
        if len(swept := np.flatnonzero(rows["sweep"])):
            reach = (rows["sweep"] * steps)[swept] * _SWEEP_SECONDS * self._sample_rate
            positions[swept] -= reach[:, None] * np.expm1(ages[swept] / -_SWEEP_SECONDS)
        whole = np.floor(positions)
        positions -= whole
        indices = whole.astype(np.intp)
        indices &= rows["size"][:, None] - 1
        indices += self._band_limited(rows, steps)[:, None]
        points = self._table.take(indices)
        positions *= points.imag
        positions += points.real
        return np.asarray(positions)

    def _band_limited(self, rows: Rows, steps: Rows) -> Rows:
        """Where the richest version of each wave begins that cannot alias at its pitch."""
        room = _HIGHEST_SHARE_OF_SAMPLE_RATE * TONE_SIZE / steps
        version = HARMONIC_COUNTS.searchsorted(room, side="right") - 1
        return np.asarray(rows["wave"] + version * TONE_SIZE * (rows["size"] == TONE_SIZE))

    def _envelopes(self, rows: Rows, ages: Samples, seconds: float) -> Samples:
        sustain = rows["sustain"][:, None]
        levels = np.exp(ages * -rows["decay_rate"][:, None])
        levels *= 1 - sustain
        levels += sustain
        if len(released := np.flatnonzero(rows["release"] < inf)):
            since = self._since(rows["release"][released], seconds)
            levels[released] *= np.exp(since * -rows["release_rate"][released, None])
        if len(rising := np.flatnonzero(ages[:, 0] * rows["attack_rate"] < 1)):
            levels[rising] *= _eased(ages[rising] * rows["attack_rate"][rising, None])
        fade_from = rows["end"] - _FADE_SECONDS
        if len(fading := np.flatnonzero(fade_from < seconds + self._seconds[-1])):
            levels[fading] *= 1 - _eased(self._since(fade_from[fading], seconds) / _FADE_SECONDS)
        return np.asarray(levels)

    def _mixed(self, rows: Rows, controls: Rows, signals: Samples) -> Samples:
        # A sound's own width shrinks towards the side, so that hard left is silent on the right.
        pan = controls["pan"] + rows["pan"] * (1 - np.abs(controls["pan"]))
        angle = (pan + 1) * (np.pi / 4)
        gains = np.array([np.cos(angle), np.sin(angle), controls["reverb"]], np.float32)
        gains *= controls["gain"] * rows["level"]
        before = np.where(rows["is_new"], gains, rows["gains"].T)
        # Gains glide, as a jump in volume or pan would click.
        change = (gains - before) * np.float32(0.6)
        change[np.abs(change) < 1e-9] = 0
        rows["gains"], rows["is_new"] = (before + change).T, False
        return np.asarray(before @ signals + (change @ signals) * self._ramp)


def _eased(progress: Samples) -> Samples:
    """From 0 to 1 with no corner at either end."""
    progress = np.minimum(progress, 1)
    return np.asarray(progress * progress * (3 - 2 * progress))
