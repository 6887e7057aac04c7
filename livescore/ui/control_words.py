"""The names of a track's controls and of their values, for completion in any dialect."""

import re
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from livescore.dialects.controls import instrument_in
from livescore.files import read_source
from livescore.instruments import InstrumentDefinition
from livescore.score.errors import LivescoreError
from livescore.score.source import Source


class Offer(NamedTuple):
    """The word at the cursor, and all that could stand there, each with its help."""

    typed: str
    choices: Mapping[str, str]
    # Whether a menu of them would help rather than be in the way.
    is_unasked: bool = False


def control_names(instrument: InstrumentDefinition, typed: str) -> dict[str, str]:
    """Each once: under its section's name too, if that is what has been begun."""
    full_names = instrument.full_names
    return {
        c.name if c.name.startswith(typed) else full_names.get(c.name, c.name): c.summary
        for c in instrument.controls
    }


def value_names(instrument: InstrumentDefinition, control: str) -> dict[str, str]:
    with suppress(LivescoreError):
        found = instrument.control(Source("", control).span)
        return {name: f"{found.name} {value}" for name, value in found.named_values}
    return {}


def instrument_named_in(text: str, folder: Path) -> InstrumentDefinition | None:
    names = re.findall(r'\binstrument\s+"([^"\n]+)"', text)
    return instrument_at(folder / names[-1]) if names else None


def instrument_at(path: Path) -> InstrumentDefinition | None:
    with suppress(LivescoreError):
        return instrument_in(read_source(path))
    return None
