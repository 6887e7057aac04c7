"""A synth's controls and drums, found by name."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from livescore.instruments.controls import HIGHEST_7_BITS, STANDARD_CONTROLS, Control, controller
from livescore.instruments.names import listed, name_of
from livescore.score.errors import ScoreError, did_you_mean
from livescore.score.source import Span

# From here on the standard is a suggestion: most synths have their cutoff elsewhere than on 74.
_FIRST_SOUND_CONTROLLER = 70


class DrumKey(NamedTuple):
    key: int
    # None where the synth listens on whichever channel it is set to.
    channel: int | None


class ParameterRow(NamedTuple):
    name: str
    # With its section's name before it.
    full_name: str
    # None if neither a controller nor an NRPN reaches it.
    control: Control | None


class InstrumentDefinition:
    """`controls` lists each under a name that finds it alone. `drums` is by lower-case word."""

    def __init__(
        self, title: str, rows: Iterable[ParameterRow], drums: Mapping[str, DrumKey]
    ) -> None:
        self.title = title
        self.drums = drums
        rows = list(dict.fromkeys(rows))
        self._unreachable = {name for row in rows if not row.control for name in row[:2]}
        self._own = _told_apart([row for row in rows if row.control])
        self._standard = _standard_beside(self._own)
        self.controls = (*self._own.values(), *self._standard.values())
        # With the section's name, wherever that does not take it from another control.
        self.full_names = {
            control.name: row.full_name
            for row, control in self._own.items()
            if control.name == row.name
        }

    def control(self, at: Span) -> Control:
        """By a controller's number, a whole name, or a part of a name that fits only one."""
        if at.text.isascii() and at.text.isdigit():
            if len(at.text) > 9 or int(at.text) > HIGHEST_7_BITS:
                raise ScoreError(at, f"there is no controller {at.text}; use 0 to 127, or a name")
            return controller(int(at.text))
        word = name_of(at.text)
        found = self._named(word) if word else []
        if len({control._replace(name="") for control in found}) > 1:
            names = listed([control.name for control in found])
            raise ScoreError(at, f"{at.text} fits several controls; write {names}")
        if found:
            return found[0]
        if word in self._unreachable:
            raise ScoreError(
                at, f"{self.title} gives {word} no controller or NRPN; add one to its row"
            )
        names_known = (control.name for control in self.controls)
        hint = did_you_mean(word, names_known, "write its number, or see :controls")
        raise ScoreError(at, f"{self.title} has no control named {at.text}{hint}")

    def _named(self, word: str) -> list[Control]:
        own = self._own.items()
        found = [control for _, control in own if word == control.name]
        found = found or [control for row, control in own if word in row[:2]]
        if found or word in self._unreachable:
            return found
        found = [control for row, control in own if word in row.full_name or word in control.name]
        if not found and word in self._standard:
            return [self._standard[word]]
        return found or [control for name, control in self._standard.items() if word in name]


def _told_apart(rows: Sequence[ParameterRow]) -> dict[ParameterRow, Control]:
    """Each under its own name, or else with its section's, or else with a number too."""
    uses = Counter(name for row in rows for name in {row.name, row.full_name})
    short_uses = Counter(row.name for row in rows)
    numbers: Counter[str] = Counter()
    controls = {}
    for row in rows:
        name = row.name if short_uses[row.name] == 1 else row.full_name
        if short_uses[row.name] > 1 and uses[name] > 1:
            while name in uses:
                numbers[row.full_name] += 1
                name = f"{row.full_name}_{numbers[row.full_name]}"
        if row.control:
            controls[row] = row.control._replace(name=name)
    return controls


def _standard_beside(own: Mapping[ParameterRow, Control]) -> dict[str, Control]:
    """The standard controls that can be trusted on a synth that has these."""
    names = " ".join(row.full_name for row in own)
    taken = {number for c in own.values() if not c.choice for number in (c.coarse, c.fine)} - {None}
    return {
        control.name: control
        for control in STANDARD_CONTROLS
        if control.name not in names
        and (control.choice or control.coarse not in taken)
        and not (own and (control.coarse or 0) >= _FIRST_SOUND_CONTROLLER)
    }


NO_INSTRUMENT = InstrumentDefinition("standard MIDI", (), {})
