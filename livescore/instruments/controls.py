"""One thing on a synth that can be turned: its range, its named values and its bytes."""

import re
from typing import NamedTuple

from livescore.instruments.names import listed, name_of
from livescore.score import midi
from livescore.score.errors import ScoreError
from livescore.score.source import Span

HIGHEST_7_BITS = 2**7 - 1
HIGHEST_14_BITS = 2**14 - 1

_NUMBER = re.compile(r"[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)")


class Control(NamedTuple):
    name: str
    # The controller that carries the value, or its upper seven bits. None is channel pressure.
    coarse: int | None
    fine: int | None = None
    # For an NRPN or an RPN, the controllers and values that choose it.
    choice: tuple[tuple[int, int], ...] = ()
    low: int = 0
    high: int = HIGHEST_7_BITS
    named_values: tuple[tuple[str, int], ...] = ()

    @property
    def summary(self) -> str:
        """For a list of controls, and for completion."""
        route = "pressure" if self.coarse is None else f"cc {self.coarse}"
        if self.choice:
            (first, upper), (_, lower) = self.choice
            route = f"{'nrpn' if first in midi.CHOOSE_NRPN else 'rpn'} {upper} {lower}"
        elif self.fine is not None:
            route += f"+{self.fine}"
        return f"{route}, {self._takes}"

    def messages(self, channel: int, value: float) -> tuple[bytes, ...]:
        """To be sent in order. A ramp's or a signal's value is rounded and held to the range."""
        whole = int(min(max(value, self.low), self.high) + 0.5)
        if self.coarse is None:
            return (midi.aftertouch(channel, whole),)
        data = [(self.coarse, whole)]
        if self.fine is not None:
            data = [(self.coarse, whole >> 7), (self.fine, whole & HIGHEST_7_BITS)]
        return tuple(midi.control(channel, *pair) for pair in (*self.choice, *data))

    def value(self, at: Span) -> float:
        """A number in its range, or one of its named values."""
        value = float(at.text) if _NUMBER.fullmatch(at.text) else self.named_value(at)
        if value is None or not self.low <= value <= self.high:
            raise ScoreError(at, f"{self.name} has no value {at.text}; it takes {self._takes}")
        return value

    def named_value(self, at: Span) -> int | None:
        """By a whole name or a unique part of one. None if it is a number, or fits no name."""
        word, values = name_of(at.text), dict(self.named_values)
        if not word or _NUMBER.fullmatch(at.text):
            return None
        names = [word] if word in values else [name for name in values if word in name]
        if len(names) > 1:
            raise ScoreError(at, f"{at.text} fits several values; write {listed(names)}")
        return values[names[0]] if names else None

    @property
    def _takes(self) -> str:
        names = [name for name, _ in self.named_values]
        return f"{self.low} to {self.high}" + (f", or {listed(names)}" if names else "")


def controller(number: int, fine: int | None = None, high: int | None = None) -> Control:
    """The `fine` controller is sent only if `high` needs it, as it does unless it is given."""
    if fine is None or (high is not None and high <= HIGHEST_7_BITS):
        highest = HIGHEST_7_BITS if high is None else min(high, HIGHEST_7_BITS)
        return Control(f"controller {number}", number, high=highest)
    return Control(f"controller {number}", number, fine, high=high or HIGHEST_14_BITS)


def nrpn(upper: int, lower: int, high: int = HIGHEST_14_BITS) -> Control:
    return _parameter("nrpn", midi.CHOOSE_NRPN, upper, lower, high)


def rpn(upper: int, lower: int, high: int = HIGHEST_14_BITS) -> Control:
    return _parameter("rpn", midi.CHOOSE_RPN, upper, lower, high)


def bank(channel: int, upper: int, lower: int = 0) -> tuple[bytes, ...]:
    """A synth acts on it at the next program change."""
    coarse, fine = midi.BANK_SELECT
    return midi.control(channel, coarse, upper), midi.control(channel, fine, lower)


def _parameter(kind: str, choosers: tuple[int, int], upper: int, lower: int, high: int) -> Control:
    choice = tuple(zip(choosers, (upper, lower), strict=True))
    return controller(*midi.DATA_ENTRY, high)._replace(
        name=f"{kind} {upper} {lower}", choice=choice
    )


STANDARD_CONTROLLERS = {
    "mod": 1,
    "breath": 2,
    "foot": 4,
    "portamento_time": 5,
    "volume": 7,
    "balance": 8,
    "pan": 10,
    "expression": 11,
    "sustain": 64,
    "portamento": 65,
    "sostenuto": 66,
    "soft": 67,
    "legato": 68,
    "resonance": 71,
    "release": 72,
    "attack": 73,
    "cutoff": 74,
    "decay": 75,
    "vibrato_rate": 76,
    "vibrato_depth": 77,
    "vibrato_delay": 78,
    "reverb": 91,
    "tremolo": 92,
    "chorus": 93,
    "detune": 94,
    "phaser": 95,
}
_SWITCH = (("off", 0), ("on", 127))
_NAMED_VALUES = {
    **dict.fromkeys(("sustain", "portamento", "sostenuto", "soft", "legato"), _SWITCH),
    **dict.fromkeys(
        ("pan", "balance"), (("left", 0), ("centre", 64), ("center", 64), ("right", 127))
    ),
}
STANDARD_CONTROLS = (
    *(
        Control(name, number, named_values=_NAMED_VALUES.get(name, ()))
        for name, number in STANDARD_CONTROLLERS.items()
    ),
    Control("pressure", None),
    rpn(0, 0, HIGHEST_7_BITS)._replace(name="bend_range"),
)
