"""The real MIDI systems, whichever are up, as one list of ports. Each has a file of its own."""

import io
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import NamedTuple

from livescore.player.ports.devices import VIRTUAL_PORT, Input, Output, PortList
from livescore.player.systems import jack_library
from livescore.player.systems.alsa import Alsa
from livescore.player.systems.binding import Binding
from livescore.player.systems.bridges import without_bridged
from livescore.player.systems.coremidi import CoreMidi
from livescore.player.systems.jack import Jack
from livescore.player.systems.jack_by_rtmidi import JackByRtMidi
from livescore.player.systems.system import DownError, Hooks, MidiSystem
from livescore.player.systems.virtual import EverySystem
from livescore.player.systems.winmm import WinMm
from livescore.score.errors import LivescoreError

_SCANS_BETWEEN_KNOCKS = 5


class Finding(NamedTuple):
    """A system's ports, or else why it has none."""

    system: str
    found: PortList | DownError


def list_ports() -> PortList:
    with _for_a_look() as systems:
        return systems.scan()


def survey() -> list[Finding]:
    with _for_a_look() as systems:
        systems.scan()
        return [Finding(*each) for each in systems.findings.items()]


class Systems:
    """It may wait, and only the thread that made it may use it."""

    def __init__(self, hooks: Hooks, *, lists_inputs: bool = True) -> None:
        self.findings: dict[str, PortList | DownError] = {}
        self._hooks = hooks
        self._lists_inputs = lists_inputs
        self._kinds = self._kinds_here()
        self._up: dict[str, MidiSystem] = {}
        self._scans = 0

    @property
    def is_beyond_repair(self) -> bool:
        return any(system.is_beyond_repair for system in self._up.values())

    def scan(self) -> PortList:
        for kind in self._kinds:
            self._scan(kind)
        self._scans += 1
        lists = [found for found in self.findings.values() if isinstance(found, PortList)]
        bridges = {k: v for system in self._up.values() for k, v in system.bridges().items()}
        outputs, other_outputs = without_bridged([n for x in lists for n in x.outputs], bridges)
        inputs, other_inputs = without_bridged([n for x in lists for n in x.inputs], bridges)
        for found in lists:
            other_outputs |= found.other_output_names
            other_inputs |= found.other_input_names
        standing = frozenset(name for found in lists for name in found.standing)
        advice = None if lists else self._advice()
        return PortList(outputs, inputs, advice, standing, other_outputs, other_inputs)

    def open_output(self, name: str) -> Output:
        if name == VIRTUAL_PORT:
            return self._open_virtual()
        return self._system_with(name, "outputs").open_output(name)

    def open_input(self, name: str) -> Input:
        return self._system_with(name, "inputs").open_input(name)

    def close(self) -> None:
        while self._up:
            self._up.popitem()[1].close()

    def _kinds_here(self) -> list[type[MidiSystem]]:
        """LIVESCORE_JACK=rtmidi reaches JACK as ALSA, macOS and Windows are reached."""
        has_own_jack = sys.platform == "linux" and os.environ.get("LIVESCORE_JACK") != "rtmidi"
        if sys.platform == "linux":
            with suppress(DownError):
                jack_library.load_for_all()
        try:
            apis = Binding().apis
        except DownError as error:
            self.findings["RtMidi"], apis = error, {}
        kinds: list[type[MidiSystem]] = [k for k in (Alsa, CoreMidi, WinMm) if k.api in apis]
        if has_own_jack:
            return [*kinds, Jack]
        return [*kinds, JackByRtMidi] if JackByRtMidi.api in apis else kinds

    def _scan(self, kind: type[MidiSystem]) -> None:
        try:
            if kind.name not in self._up:
                is_time = self._scans % _SCANS_BETWEEN_KNOCKS == 0
                if self._scans and not (is_time and kind.may_have_come_up()):
                    return
                self._up[kind.name] = kind(self._hooks, lists_inputs=self._lists_inputs)
            self.findings[kind.name] = self._up[kind.name].scan()
        except DownError as error:
            self.findings[kind.name] = error
            if system := self._up.pop(kind.name, None):
                system.close()

    def _system_with(self, name: str, direction: str) -> MidiSystem:
        for system in self._up.values():
            if name in getattr(self.findings[system.name], direction):
                return system
        raise LivescoreError("it has gone")

    def _open_virtual(self) -> Output:
        outputs, fault = [], LivescoreError(self._advice())
        for system in self._up.values():
            try:
                outputs.append(system.open_virtual())
            except LivescoreError as error:
                fault = error
        if not outputs:
            raise fault
        return outputs[0] if len(outputs) == 1 else EverySystem(outputs)

    def _advice(self) -> str:
        if "RtMidi" in self.findings:
            return str(self.findings["RtMidi"])
        remedies = [each.remedy for each in self.findings.values() if isinstance(each, DownError)]
        return f"no MIDI system is up; {', or '.join(remedies) or 'install livescore again'}"


@contextmanager
def _for_a_look() -> Iterator[Systems]:
    """ALSA and JACK complain straight to the process's standard error, which is shut meanwhile."""
    sys.stderr.flush()
    terminal = os.dup(2)
    with io.FileIO(os.devnull, "w") as nowhere:
        os.dup2(nowhere.fileno(), 2)
    try:
        systems = Systems(Hooks())
        try:
            yield systems
        finally:
            systems.close()
    finally:
        os.dup2(terminal, 2)
        os.close(terminal)
