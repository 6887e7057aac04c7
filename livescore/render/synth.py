"""The built-in synth: MIDI messages in, blocks of stereo samples out."""

from math import inf

import numpy as np

from livescore.render.effects import Limiter, Reverb
from livescore.render.kit import HI_HATS, drum
from livescore.render.oscillators import CONTROLS, Choice, Oscillators, Strike
from livescore.render.patches import PATCH_OF_PROGRAM, Patch
from livescore.render.wavetables import Samples
from livescore.score.midi import (
    AFTERTOUCH,
    BEND,
    BEND_CENTRE,
    CONTROL,
    DRUM_CHANNEL,
    NOTE_OFF,
    NOTE_ON,
    PROGRAM,
    SUSTAIN_PEDAL,
)

_BLOCK_SECONDS = 0.005
_MASTER_GAIN = 0.4

_MODULATION = 1
_DATA_ENTRY = 6
_VOLUME = 7
_PAN = 10
_EXPRESSION = 11
_DATA_ENTRY_FINE = 38
_REVERB = 91
_NRPN = (98, 99)
_RPN = (100, 101)
_ALL_SOUND_OFF = 120
_RESET_CONTROLLERS = 121
# The changes of mode, from 124 up, end all notes too.
_ALL_NOTES_OFF = 123

_RESET_VALUES = {_MODULATION: 0, _EXPRESSION: 127, SUSTAIN_PEDAL: 0, **dict.fromkeys(_RPN, 127)}
_SIZE_OF_KIND = {NOTE_OFF: 3, NOTE_ON: 3, CONTROL: 3, BEND: 3, PROGRAM: 2, AFTERTOUCH: 2}


class _Channel:
    def __init__(self) -> None:
        self.patch = PATCH_OF_PROGRAM[0]
        self.values = {_VOLUME: 100, _PAN: 64, _REVERB: 40, **_RESET_VALUES}
        self.bend = 0.0
        self.bend_semitones = 2.0
        self.pressure = 0

    @property
    def is_pedalled(self) -> bool:
        return self.values[SUSTAIN_PEDAL] >= 64

    def set_control(self, number: int, value: int) -> None:
        self.values[number] = value
        sets_bend_range = not any(self.values[half] for half in _RPN)
        if number == _DATA_ENTRY and sets_bend_range:
            self.bend_semitones = value
        elif number == _DATA_ENTRY_FINE and sets_bend_range:
            self.bend_semitones = int(self.bend_semitones) + min(value, 99) / 100
        elif number in _NRPN:
            self.values.update(dict.fromkeys(_RPN, 127))
        elif number == _RESET_CONTROLLERS:
            self.values.update(_RESET_VALUES)
            self.bend, self.pressure = 0.0, 0

    def controls(self, *, is_drums: bool) -> tuple[float, ...]:
        values = self.values
        return (
            _MASTER_GAIN * (values[_VOLUME] * values[_EXPRESSION] / 127**2) ** 2,
            max(-1.0, (values[_PAN] - 64) / 63),
            values[_REVERB] / 127 * (0.25 if is_drums else 0.7),
            self.bend * self.bend_semitones,
            0.5 * max(values[_MODULATION], self.pressure) / 127,
        )


class Synth:
    """Give it all that happens before `horizon`, in order, then take the `next_block`.

    Times are in frames. Something that comes too late happens as soon as it can.
    """

    def __init__(self, sample_rate: int) -> None:
        self.sample_rate = sample_rate
        self.block_frames = round(sample_rate * _BLOCK_SECONDS)
        self._frame = 0
        self._oscillators = Oscillators(sample_rate, self.block_frames)
        self._reverb = Reverb(sample_rate, self.block_frames)
        self._limiter = Limiter(self.block_frames)
        self._silence = np.zeros((self.block_frames, 2), np.float32)
        self._channels = {number: _Channel() for number in range(1, 17)}
        self._controls = np.zeros(len(self._channels) + 1, CONTROLS)
        for number in self._channels:
            self._refresh(number)

    @property
    def horizon(self) -> int:
        return self._frame + self.block_frames

    @property
    def is_silent(self) -> bool:
        return not (
            len(self._oscillators.rows) or self._reverb.is_ringing or self._limiter.holds_sound
        )

    def next_block(self) -> Samples:
        """Frames by two channels. The limiter looks ahead, so sound comes out one block late."""
        seconds, self._frame = self._frame / self.sample_rate, self.horizon
        if self.is_silent:
            return self._silence
        if len(self._oscillators.rows):
            mix = self._oscillators.render(seconds, self._controls)
        else:
            mix = np.zeros((3, self.block_frames), np.float32)
        return self._limiter.process(mix[:2] + self._reverb.process(mix[2])).T

    def send(self, frame: int, data: bytes) -> None:
        """Take one MIDI message. What it has no use for is passed over."""
        if not data or _SIZE_OF_KIND.get(data[0] & 0xF0) != len(data) or max(data[1:]) > 127:
            return
        kind, number = data[0] & 0xF0, (data[0] & 0x0F) + 1
        if kind == NOTE_ON and data[2]:
            self.strike(frame, number, data[1], data[2])
        elif kind in (NOTE_ON, NOTE_OFF):
            self._lift(frame, number, self._oscillators.rows["key"] == data[1])
        elif kind == CONTROL:
            self._control(frame, number, data[1], data[2])
        elif kind == PROGRAM:
            self._channels[number].patch = PATCH_OF_PROGRAM[data[1]]
        elif kind == BEND:
            self._channels[number].bend = (data[1] | data[2] << 7) / BEND_CENTRE - 1
            self._refresh(number)
        else:
            self._channels[number].pressure = data[1]
            self._refresh(number)

    def strike(self, frame: int, channel: int, pitch: float, velocity: int) -> None:
        seconds, rows = self._seconds(frame), self._oscillators.rows
        if channel == DRUM_CHANNEL:
            if round(pitch) in HI_HATS:
                is_hi_hat = (rows["key"][:, None] == HI_HATS).any(axis=1)
                self._oscillators.fade(self._on(channel) & is_hi_hat, seconds)
            patch, hz, register = Patch(drum(round(pitch)), inf), 1.0, 1.0
        else:
            self._oscillators.fade(self._on(channel) & (rows["pitch"] == pitch), seconds)
            patch = self._channels[channel].patch
            hz, register = 440 * 2 ** ((pitch - 69) / 12), 2 ** ((pitch - 60) / 30)
        strike = Strike(seconds, channel, pitch, hz, velocity / 127, register)
        self._oscillators.start(patch, strike)

    def release(self, frame: int, channel: int, pitch: float) -> None:
        """Unlike a note-off, this spares a microtone that shares the key."""
        self._lift(frame, channel, self._oscillators.rows["pitch"] == pitch)

    def release_all(self, frame: int) -> None:
        """Let go of every note, whatever the pedals say."""
        everything = np.ones(len(self._oscillators.rows), np.bool_)
        self._oscillators.release(everything, self._seconds(frame))

    def _control(self, frame: int, channel: int, number: int, value: int) -> None:
        self._channels[channel].set_control(number, value)
        self._refresh(channel)
        if number == _ALL_SOUND_OFF:
            self._oscillators.fade(self._on(channel), self._seconds(frame))
        elif number >= _ALL_NOTES_OFF:
            self._lift(frame, channel, self._on(channel))
        elif number in (SUSTAIN_PEDAL, _RESET_CONTROLLERS):
            self._damp(frame, channel)

    def _lift(self, frame: int, channel: int, keys: Choice) -> None:
        self._oscillators.rows["is_down"][self._on(channel) & keys] = False
        self._damp(frame, channel)

    def _damp(self, frame: int, channel: int) -> None:
        if not self._channels[channel].is_pedalled:
            lifted = self._on(channel) & ~self._oscillators.rows["is_down"]
            self._oscillators.release(lifted, self._seconds(frame))

    def _refresh(self, channel: int) -> None:
        self._controls[channel] = self._channels[channel].controls(is_drums=channel == DRUM_CHANNEL)

    def _on(self, channel: int) -> Choice:
        return np.asarray(self._oscillators.rows["channel"] == channel)

    def _seconds(self, frame: int) -> float:
        return max(frame, self._frame) / self.sample_rate
