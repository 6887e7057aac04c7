"""Where the controls of one of the synth's channels stand, and what that does to its sound."""

from livescore.instruments.controls import STANDARD_CONTROLLERS
from livescore.render.filters import FilterSetting
from livescore.render.oscillators import EnvelopeChange
from livescore.render.patches import PATCH_OF_PROGRAM
from livescore.score.midi import (
    CHOOSE_NRPN,
    CHOOSE_RPN,
    DATA_ENTRY,
    RESET_CONTROLLERS,
    SOSTENUTO_PEDAL,
    SUSTAIN_PEDAL,
)

_MOD, _VOLUME, _PAN, _EXPRESSION, _SOFT, _REVERB = (
    STANDARD_CONTROLLERS[name] for name in ("mod", "volume", "pan", "expression", "soft", "reverb")
)
_CUTOFF, _RESONANCE = FILTER_CONTROLLERS = [
    STANDARD_CONTROLLERS[name] for name in ("cutoff", "resonance")
]
_ATTACK, _DECAY, _RELEASE = ENVELOPE_CONTROLLERS = [
    STANDARD_CONTROLLERS[name] for name in ("attack", "decay", "release")
]
_VIBRATO_DEPTH = STANDARD_CONTROLLERS["vibrato_depth"]
_COARSE_DATA, _FINE_DATA = DATA_ENTRY

_RESET_VALUES = {
    **dict.fromkeys((_MOD, SUSTAIN_PEDAL, SOSTENUTO_PEDAL, _SOFT), 0),
    **dict.fromkeys((_EXPRESSION, *CHOOSE_RPN), 127),
}
_MASTER_GAIN = 0.4
_SOFT_GAIN = 0.6
_LOWEST_CUTOFF_HZ, _HIGHEST_CUTOFF_HZ = 110, 18_000
# General MIDI files send 64 to mean "as it is", so there it has to leave the sound nearly whole.
_MIDDLE_CUTOFF_HZ, _MIDDLE_CUTOFF_HZ_OF_DRUMS = 4_000, 14_000
_FLAT_DAMPING = 0.707


class Panel:
    def __init__(self, *, is_drums: bool) -> None:
        self.patch = PATCH_OF_PROGRAM[0]
        self.bend = 0.0
        self.pressure = 0
        # None until one of its controllers has moved.
        self.envelope: EnvelopeChange | None = None
        self._is_drums = is_drums
        self._values = {_VOLUME: 100, _PAN: 64, _REVERB: 40, **_RESET_VALUES}
        self._bend_semitones = 2.0

    def is_down(self, pedal: int) -> bool:
        return self._values[pedal] >= 64

    def set_control(self, number: int, value: int) -> None:
        self._values[number] = value
        sets_bend_range = not any(self._values[half] for half in CHOOSE_RPN)
        if number == _COARSE_DATA and sets_bend_range:
            self._bend_semitones = value
        elif number == _FINE_DATA and sets_bend_range:
            self._bend_semitones = int(self._bend_semitones) + min(value, 99) / 100
        elif number in CHOOSE_NRPN:
            self._values.update(dict.fromkeys(CHOOSE_RPN, 127))
        elif number == RESET_CONTROLLERS:
            self._values.update(_RESET_VALUES)
            self.bend, self.pressure = 0.0, 0
        elif number in ENVELOPE_CONTROLLERS:
            self.envelope = self._envelope()

    def controls(self) -> tuple[float, ...]:
        """A row of `oscillators.CONTROLS`."""
        values = self._values
        gain = _MASTER_GAIN * (values[_VOLUME] * values[_EXPRESSION] / 127**2) ** 2
        return (
            gain * _SOFT_GAIN if self.is_down(_SOFT) else gain,
            max(-1.0, (values[_PAN] - 64) / 63),
            values[_REVERB] / 127 * (0.25 if self._is_drums else 0.7),
            self.bend * self._bend_semitones,
            0.5 * max(values[_MOD] / 127, self.pressure / 127, self._turn(_VIBRATO_DEPTH)),
            # Little of most sounds lies above the middle cutoff, so there it adds what it can.
            1.5 * max(self._turn(_CUTOFF), 0),
        )

    def filter_setting(self) -> FilterSetting:
        cutoff, resonance = self._turn(_CUTOFF), self._turn(_RESONANCE)
        middle = _MIDDLE_CUTOFF_HZ_OF_DRUMS if self._is_drums else _MIDDLE_CUTOFF_HZ
        end = _HIGHEST_CUTOFF_HZ if cutoff > 0 else _LOWEST_CUTOFF_HZ
        damping = _FLAT_DAMPING * (0.1 if resonance > 0 else 1.3) ** abs(resonance)
        return FilterSetting(middle * (end / middle) ** abs(cutoff), damping)

    def _envelope(self) -> EnvelopeChange:
        attack = self._turn(_ATTACK)
        return EnvelopeChange(
            attack_scale=32 ** min(attack, 0),
            # No multiple of a piano's attack is a swell.
            extra_attack_seconds=2 * max(attack, 0) ** 2,
            decay_scale=8 ** self._turn(_DECAY),
            release_scale=24 ** self._turn(_RELEASE),
        )

    def _turn(self, number: int) -> float:
        """From -1 to 1, for a controller that changes nothing at 64."""
        return max(-1.0, (self._values.get(number, 64) - 64) / 63)
