"""What a synth calls its controls and drums: the standard names, and MIDI Guide's CSV files."""

from livescore.instruments.controls import Control, bank, controller, nrpn, rpn
from livescore.instruments.instrument import NO_INSTRUMENT, DrumKey, InstrumentDefinition
from livescore.instruments.reader import STARTER, read_instrument

__all__ = [
    "NO_INSTRUMENT",
    "STARTER",
    "Control",
    "DrumKey",
    "InstrumentDefinition",
    "bank",
    "controller",
    "nrpn",
    "read_instrument",
    "rpn",
]
