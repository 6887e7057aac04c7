"""Every sounding oscillator as one row of a table, so that NumPy runs them all at once.

Envelopes are functions of the time in seconds, so a note starts and ends on its own sample
wherever that falls in a block.
"""

from collections.abc import Sequence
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
_SHORTEST_ATTACK_SECONDS = 0.001
_SHORTEST_RELEASE_SECONDS, _LONGEST_RELEASE_SECONDS = 0.004, 2.0

_ROW = np.dtype(
    [(name, np.intp) for name in ("channel", "key", "wave", "size")]
    + [(name, np.float64) for name in ("pitch", "onset", "release", "end")]
    + [(name, np.float64) for name in ("position", "step", "last_step")]
    + [(name, np.float32) for name in ("level", "attack_rate", "decay_rate", "sustain")]
    + [(name, np.float32) for name in ("release_rate", "pan", "sweep", "vibrato")]
    # The patch's own times, which `reshape` starts from, and when a fade ends.
    + [(name, np.float32) for name in ("attack", "decay", "release_seconds", "brightness")]
    + [("cut", np.float64)]
    # Added to its age, so that an envelope carries on from where it is at a new rate.
    + [(name, np.float32) for name in ("attack_shift", "decay_shift")]
    + [("gains", np.float32, 3)]
    + [(name, np.bool_) for name in ("is_down", "is_caught", "is_new")],
    align=True,
)
# What the controllers of one channel add up to. Bend and vibrato are in semitones, and glare
# is how many times the bright layers are doubled.
CONTROLS = np.dtype(
    [(name, np.float64) for name in ("gain", "pan", "reverb", "bend", "vibrato", "glare")]
)


class EnvelopeChange(NamedTuple):
    """How a channel stretches the times of its sound."""

    attack_scale: float
    extra_attack_seconds: float
    decay_scale: float
    release_scale: float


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
        self._is_reshaped = False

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
        ends[chosen] = self.rows["cut"][chosen] = np.minimum(ends[chosen], seconds + _FADE_SECONDS)

    def reshape(self, chosen: Choice, change: EnvelopeChange, seconds: float) -> None:
        """Each envelope goes on at its new pace from the level that it has at `seconds`."""
        self._is_reshaped = True
        chosen = chosen & (self.rows["end"] > seconds + _FADE_SECONDS)
        rows = self.rows[chosen]
        age = np.maximum(seconds - rows["onset"], 0)
        attack = rows["attack"] * change.attack_scale + change.extra_attack_seconds
        attack = np.maximum(attack, _SHORTEST_ATTACK_SECONDS)
        decay = rows["decay"] * change.decay_scale
        for stage, time in (("attack", attack), ("decay", decay)):
            done = (age + rows[f"{stage}_shift"]) * rows[f"{stage}_rate"]
            rows[f"{stage}_shift"] = done * np.where(time < inf, time, 0) - age
            rows[f"{stage}_rate"] = 1 / time
        # A drum has no release, and is given none.
        release = rows["release_seconds"] * change.release_scale
        usual = np.clip(release, _SHORTEST_RELEASE_SECONDS, _LONGEST_RELEASE_SECONDS)
        release = np.where(release < inf, usual, inf)
        past = rows["release"] < seconds
        done = (seconds - rows["release"][past]) * rows["release_rate"][past]
        rows["release"][past] = seconds - done * release[past]
        rows["release_rate"] = 1 / release
        decayed = rows["onset"] + attack + decay * _DECAYS_TO_SILENCE - rows["decay_shift"]
        end = np.minimum(rows["release"] + release * _DECAYS_TO_SILENCE, rows["cut"])
        end = np.where(rows["sustain"] > 0, end, np.minimum(end, decayed))
        rows["end"] = np.maximum(end, seconds + _FADE_SECONDS)
        self.rows[chosen] = rows

    def render(self, seconds: float, channels: Rows) -> Samples:
        """The block that starts at `seconds`, as left, right and the send to the reverb."""
        controls = channels[self.rows["channel"]]
        signals = self._signals(seconds, controls)
        before, change = self._gains(controls, self.rows["level"])
        return self._mixed(seconds, signals, before, change)

    def render_apart(self, seconds: float, channels: Rows, apart: Sequence[int]) -> Samples:
        """Such a block for all the other channels, and then one for each of `apart`."""
        rows = self.rows
        controls = channels[rows["channel"]]
        signals = self._signals(seconds, controls)
        levels = rows["level"] * np.exp2(rows["brightness"] * controls["glare"])
        before, change = self._gains(controls, levels)
        places = np.zeros(len(channels), np.intp)
        places[list(apart)] = range(1, len(apart) + 1)
        shares = places[rows["channel"]] == np.arange(len(apart) + 1)[:, None, None]
        return self._mixed(seconds, signals, before * shares, change * shares)

    def _signals(self, seconds: float, controls: Rows) -> Samples:
        rows = self.rows
        ages = self._since(rows["onset"], seconds)
        signals = self._waves(rows, self._steps(rows, controls, seconds), ages)
        signals *= self._envelopes(rows, ages, seconds)
        return signals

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
            *(layer.attack, decay, patch.release_seconds, layer.brightness, inf, 0.0, 0.0),
            *(0.0, True, False, True),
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
        decay_ages = ages
        if self._is_reshaped:
            decay_ages = ages + rows["decay_shift"][:, None]
            ages = ages + rows["attack_shift"][:, None]
        levels = np.exp(decay_ages * -rows["decay_rate"][:, None])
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

    def _gains(self, controls: Rows, levels: Rows) -> tuple[Samples, Samples]:
        """For each bus and row: as the block begins, and what is added by its end."""
        rows = self.rows
        # A sound's own width shrinks towards the side, so that hard left is silent on the right.
        pan = controls["pan"] + rows["pan"] * (1 - np.abs(controls["pan"]))
        angle = (pan + 1) * (np.pi / 4)
        gains = np.array([np.cos(angle), np.sin(angle), controls["reverb"]], np.float32)
        gains *= controls["gain"] * levels
        before = np.where(rows["is_new"], gains, rows["gains"].T)
        # Gains glide, as a jump in volume or pan would click.
        change = (gains - before) * np.float32(0.6)
        change[np.abs(change) < 1e-9] = 0
        rows["gains"], rows["is_new"] = (before + change).T, False
        return before, change

    def _mixed(self, seconds: float, signals: Samples, before: Samples, change: Samples) -> Samples:
        self._keep(self.rows["end"] > seconds + self._block_frames / self._sample_rate)
        return np.asarray(before @ signals + (change @ signals) * self._ramp)


def _eased(progress: Samples) -> Samples:
    """From 0 to 1 with no corner at either end."""
    progress = np.minimum(progress, 1)
    return np.asarray(progress * progress * (3 - 2 * progress))
