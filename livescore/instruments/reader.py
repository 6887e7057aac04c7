"""An instrument file in MIDI Guide's format: a row for each parameter, or for each drum."""

import re

from livescore.instruments.controls import (
    HIGHEST_7_BITS,
    HIGHEST_14_BITS,
    Control,
    controller,
    nrpn,
)
from livescore.instruments.instrument import DrumKey, InstrumentDefinition, ParameterRow
from livescore.instruments.names import name_of
from livescore.instruments.table import TableRow, table_rows
from livescore.score.errors import ScoreError
from livescore.score.source import Source, printable

STARTER = """\
section,parameter_name,cc_msb,cc_lsb,cc_min_value,cc_max_value,\
nrpn_msb,nrpn_lsb,nrpn_min_value,nrpn_max_value,usage,notes
Filter,Cutoff,74,,0,127,,,,,,Replace these rows with those of your synth's MIDI chart
Filter,Resonance,71,,0,127,,,,,,
Oscillator,Wave,70,,0,127,,,,,0-42: Saw; 43-85: Square; 86-127: Triangle,Values with names
Oscillator,Pitch,16,48,0,16383,,,,,,A coarse and a fine controller
LFO 1,Rate,,,,,1,20,0,16383,,An NRPN
"""

_PARAMETER, _SOUND = "parameter_name", "sound_name"
# `0-63: Off` names its values, but `0~63: Depth` only describes a sweep.
_NAMED_VALUE = re.compile(r"(?:^|[;\n])\s*([0-9]{1,5})(?:\s*-\s*([0-9]{1,5}))?\s*:([^;\n]*)")


def read_instrument(source: Source) -> InstrumentDefinition:
    title = ""
    parameters: list[ParameterRow] = []
    drums: dict[str, DrumKey] = {}
    for row in table_rows(source, (_PARAMETER, _SOUND)):
        title = title or " ".join(printable(row.text("device")).split())
        section = row.text("section")
        if name := name_of(row.text(_PARAMETER)):
            # A bare number always means that controller.
            name = f"parameter_{name}" if name.isdigit() else name
            parameters.append(ParameterRow(name, name_of(f"{section} {name}"), _control(row)))
        elif (name := name_of(row.text(_SOUND))) and (drum := _drum(row)):
            drums.setdefault(name, drum)
            drums.setdefault(name_of(f"{section} {name}"), drum)
    if not drums and not any(row.control for row in parameters):
        raise ScoreError(
            source.span.line,
            "no row has both a name and a number; fill in cc_msb, or nrpn_msb and nrpn_lsb, "
            "or for a drum note_number_default_value",
        )
    return InstrumentDefinition(title or source.name, parameters, drums)


def _control(row: TableRow) -> Control | None:
    if (coarse := row.number("cc_msb", HIGHEST_7_BITS)) is not None:
        low, high = _range(row, "cc")
        control = controller(coarse, row.number("cc_lsb", HIGHEST_7_BITS), high)
    else:
        upper, lower = (row.number(f"nrpn_{half}", HIGHEST_7_BITS) for half in ("msb", "lsb"))
        if upper is None and lower is None:
            return None
        low, high = _range(row, "nrpn")
        control = nrpn(upper or 0, lower or 0, high)
    low = min(low, control.high)
    values: dict[str, int] = {}
    for first, last, title in _NAMED_VALUE.findall(row.text("usage")):
        value, name = max(int(first), low), name_of(title)
        if name and not name.isdigit() and value <= min(int(last or first), control.high):
            values.setdefault(name, value)
    return control._replace(low=low, named_values=tuple(values.items()))


def _range(row: TableRow, kind: str) -> tuple[int, int]:
    low = row.number(f"{kind}_min_value", HIGHEST_14_BITS) or 0
    high = row.number(f"{kind}_max_value", HIGHEST_14_BITS, low)
    if high is None:
        high = HIGHEST_7_BITS if low <= HIGHEST_7_BITS else HIGHEST_14_BITS
    return low, high


def _drum(row: TableRow) -> DrumKey | None:
    keys = (row.number(f"note_number_{k}_value", HIGHEST_7_BITS) for k in ("default", "min", "max"))
    key = next((key for key in keys if key is not None), None)
    is_fixed = row.text("midi_channel").lower() not in ("basic", "auto")
    channel = row.number("midi_channel", 16, 1) if is_fixed else None
    return None if key is None else DrumKey(key, channel)
