"""The built-in synth: MIDI messages in, blocks of stereo samples out."""

from math import inf

import numpy as np

from livescore.render.effects import Limiter, Reverb
from livescore.render.filters import Filters
from livescore.render.kit import HI_HATS, drum
from livescore.render.oscillators import CONTROLS, Choice, Oscillators, Strike
from livescore.render.panel import ENVELOPE_CONTROLLERS, FILTER_CONTROLLERS, Panel
from livescore.render.patches import PATCH_OF_PROGRAM, Patch
from livescore.render.wavetables import Samples
from livescore.score.midi import (
    AFTERTOUCH,
    ALL_NOTES_OFF,
    ALL_SOUND_OFF,
    BEND,
    BEND_CENTRE,
    CONTROL,
    DRUM_CHANNEL,
    NOTE_OFF,
    NOTE_ON,
    PEDALS,
    PROGRAM,
    RESET_CONTROLLERS,
    SOSTENUTO_PEDAL,
    SUSTAIN_PEDAL,
)

_BLOCK_SECONDS = 0.005
_SIZE_OF_KIND = {NOTE_OFF: 3, NOTE_ON: 3, CONTROL: 3, BEND: 3, PROGRAM: 2, AFTERTOUCH: 2}


class Synth:
    """Give it all that happens before `horizon`, in order, then take the `next_block`.

    Times are in frames. Something that comes too late happens as soon as it can.
    """

    def __init__(self, sample_rate: int) -> None:
        self.sample_rate = sample_rate
        self.block_frames = round(sample_rate * _BLOCK_SECONDS)
        self._frame = 0
        self._oscillators = Oscillators(sample_rate, self.block_frames)
        self._filters = Filters(sample_rate, self.block_frames)
        self._reverb = Reverb(sample_rate, self.block_frames)
        self._limiter = Limiter(self.block_frames)
        self._silence = np.zeros((self.block_frames, 2), np.float32)
        self._panels = {number: Panel(is_drums=number == DRUM_CHANNEL) for number in range(1, 17)}
        self._controls = np.zeros(len(self._panels) + 1, CONTROLS)
        for number in self._panels:
            self._refresh(number)

    @property
    def horizon(self) -> int:
        return self._frame + self.block_frames

    @property
    def is_silent(self) -> bool:
        return not (
            len(self._oscillators.rows)
            or self._reverb.is_ringing
            or self._filters.is_ringing
            or self._limiter.holds_sound
        )

    def next_block(self) -> Samples:
        """Frames by two channels. The limiter looks ahead, so sound comes out one block late."""
        seconds, self._frame = self._frame / self.sample_rate, self.horizon
        if self.is_silent:
            return self._silence
        if self._filters.is_used:
            mix = self._filtered_mix(seconds)
        elif len(self._oscillators.rows):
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
            self._panels[number].patch = PATCH_OF_PROGRAM[data[1]]
        elif kind == BEND:
            self._panels[number].bend = (data[1] | data[2] << 7) / BEND_CENTRE - 1
            self._refresh(number)
        else:
            self._panels[number].pressure = data[1]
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
            patch = self._panels[channel].patch
            hz, register = 440 * 2 ** ((pitch - 69) / 12), 2 ** ((pitch - 60) / 30)
        strike = Strike(seconds, channel, pitch, hz, velocity / 127, register)
        self._oscillators.start(patch, strike)
        if envelope := self._panels[channel].envelope:
            self._oscillators.reshape(self._on(channel), envelope, self._seconds(0))

    def release(self, frame: int, channel: int, pitch: float) -> None:
        """Unlike a note-off, this spares a microtone that shares the key."""
        self._lift(frame, channel, self._oscillators.rows["pitch"] == pitch)

    def release_all(self, frame: int) -> None:
        """Let go of every note, whatever the pedals say."""
        everything = np.ones(len(self._oscillators.rows), np.bool_)
        self._oscillators.release(everything, self._seconds(frame))

    def _filtered_mix(self, seconds: float) -> Samples:
        rows = self._oscillators.rows
        apart = self._filters.busy_channels(rows["channel"].tolist())
        if len(rows):
            mixes = self._oscillators.render_apart(seconds, self._controls, apart)
        else:
            mixes = np.zeros((1 + len(apart), 3, self.block_frames), np.float32)
        return np.asarray(sum(map(self._filters.process, apart, mixes[1:]), mixes[0]))

    def _control(self, frame: int, channel: int, number: int, value: int) -> None:
        panel, rows = self._panels[channel], self._oscillators.rows
        was_catching = panel.is_down(SOSTENUTO_PEDAL)
        panel.set_control(number, value)
        self._refresh(channel)
        if number == ALL_SOUND_OFF:
            self._oscillators.fade(self._on(channel), self._seconds(frame))
        elif number >= ALL_NOTES_OFF:
            # The changes of mode, from 124 up, end all notes too.
            self._lift(frame, channel, self._on(channel))
        elif number in (*PEDALS, RESET_CONTROLLERS):
            if panel.is_down(SOSTENUTO_PEDAL) != was_catching:
                on = self._on(channel)
                rows["is_caught"][on] = rows["is_down"][on] & (not was_catching)
            self._damp(frame, channel)
        elif number in FILTER_CONTROLLERS:
            is_sounding = bool((self._on(channel) & ~rows["is_new"]).any())
            self._filters.adjust(channel, panel.filter_setting(), is_sounding=is_sounding)
        elif number in ENVELOPE_CONTROLLERS and panel.envelope:
            self._oscillators.reshape(self._on(channel), panel.envelope, self._seconds(0))

    def _lift(self, frame: int, channel: int, keys: Choice) -> None:
        self._oscillators.rows["is_down"][self._on(channel) & keys] = False
        self._damp(frame, channel)

    def _damp(self, frame: int, channel: int) -> None:
        if not self._panels[channel].is_down(SUSTAIN_PEDAL):
            rows = self._oscillators.rows
            lifted = self._on(channel) & ~(rows["is_down"] | rows["is_caught"])
            self._oscillators.release(lifted, self._seconds(frame))

    def _refresh(self, channel: int) -> None:
        self._controls[channel] = self._panels[channel].controls()

    def _on(self, channel: int) -> Choice:
        return np.asarray(self._oscillators.rows["channel"] == channel)

    def _seconds(self, frame: int) -> float:
        return max(frame, self._frame) / self.sample_rate
