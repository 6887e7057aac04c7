"""Systems whose ports have a name and no address, so that two devices can be called the same."""

from collections import Counter
from itertools import count

from livescore.player.systems.binding import Direction
from livescore.player.systems.system import Hooks
from livescore.player.systems.through_rtmidi import RtMidiSystem


class UnaddressedSystem(RtMidiSystem):
    """Twins are `Synth #1` and `Synth #2`. A port keeps its label for as long as it is there."""

    def __init__(self, hooks: Hooks, *, lists_inputs: bool) -> None:
        super().__init__(hooks, lists_inputs=lists_inputs)
        self._labels: dict[Direction, dict[str, list[str]]] = {"in": {}, "out": {}}

    def _names(self, direction: Direction, raw_names: list[str]) -> list[str]:
        in_use = {device for way, device, _ in self._open.values() if way == direction}
        before = self._labels[direction]
        self._labels[direction] = {
            name: _relabelled(name, before.get(name, []), number, in_use)
            for name, number in Counter(filter(None, raw_names)).items()
        }
        labels = {name: iter(each) for name, each in self._labels[direction].items()}
        return [name and next(labels[name]) for name in raw_names]


def _relabelled(name: str, labels: list[str], number: int, in_use: set[str]) -> list[str]:
    if number == 1 and not labels:
        return [name]
    # Nothing tells which twin has gone. A guess that it is not ours cuts no note.
    kept = sorted(labels, key=lambda label: label not in in_use)[:number]
    fresh = (f"{name} #{serial}" for serial in count(2 if name in kept else 1))
    while len(kept) < number:
        kept.append(next(label for label in fresh if label not in kept))
    return sorted(kept, key=lambda label: (len(label), label))
