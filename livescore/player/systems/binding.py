"""RtMidi, through whichever of its two Python bindings is installed."""

import os
from collections.abc import Callable
from contextlib import suppress
from importlib import import_module
from typing import Any, Literal, TypeAlias

from livescore.player.ports.devices import VIRTUAL_PORT
from livescore.player.systems.system import DownError
from livescore.score.errors import LivescoreError

Direction: TypeAlias = Literal["in", "out"]

_MODULES = {"python-rtmidi": "rtmidi", "supriya-midi": "supriya_midi"}


class Binding:
    """LIVESCORE_RTMIDI may name the one to use."""

    def __init__(self) -> None:
        asked = os.environ.get("LIVESCORE_RTMIDI", "")
        names = [name for name, module in _MODULES.items() if asked in (name, module)]
        faults = []
        for self.name in names or _MODULES:
            try:
                self.module = import_module(_MODULES[self.name])
                break
            except ImportError as error:
                faults.append(str(error))
        else:
            raise _failure_to_load(" or ".join(names or _MODULES), faults)
        self.is_supriya = self.name == "supriya-midi"
        compiled = (
            self.module.get_compiled_apis if self.is_supriya else self.module.get_compiled_api
        )
        # By RtMidi's names for the systems.
        self.apis: dict[str, Any] = {self.module.get_api_name(api): api for api in compiled()}


class Client:
    """One RtMidi object: a client of the system, which lists its ports or serves one."""

    def __init__(
        self, binding: Binding, api: str, direction: Direction, name: str = VIRTUAL_PORT
    ) -> None:
        self._faults: list[str] = []
        # python-rtmidi takes names for Latin-1 or MacRoman, though they are UTF-8.
        self._encoding = {} if binding.is_supriya else {"encoding": "utf-8"}
        make = binding.module.MidiIn if direction == "in" else binding.module.MidiOut
        try:
            self.midi = make(binding.apis[api], name)
            # supriya-midi's constructor keeps quiet about a JACK server that is down.
            if binding.is_supriya:
                self.midi.get_port_count()
        except Exception as error:
            raise LivescoreError(str(error)) from None
        self.midi.set_error_callback(lambda _, text, faults: faults.append(text), self._faults)

    def call(self, action: Callable[..., Any], *arguments: object, **options: object) -> Any:
        """RtMidi tells of most failures by callback, and carries on as if all were well."""
        try:
            result = action(*arguments, **options)
        except Exception as error:
            self._faults.append(str(error))
        if self._faults:
            fault = self._faults[0]
            self._faults.clear()
            raise LivescoreError(fault)
        return result

    def names(self) -> list[str]:
        """By index."""
        # A port can vanish between being counted and being named.
        for _ in range(3):
            with suppress(LivescoreError):
                return [name or "" for name in self.call(self.midi.get_ports, **self._encoding)]
        # One name that is not UTF-8 must not hide the others.
        names = [""] * self.midi.get_port_count()
        for index in range(len(names)):
            with suppress(LivescoreError):
                names[index] = self.call(self.midi.get_port_name, index) or ""
        return names

    def close(self) -> None:
        try:
            self.call(self.midi.close_port)
        except LivescoreError:
            import ctypes

            # WinMM has freed the buffers by now, and even deleting the client would do so again.
            ctypes.pythonapi.Py_IncRef(ctypes.py_object(self.midi))
        else:
            self.midi.delete()


def _failure_to_load(name: str, faults: list[str]) -> DownError:
    if fault := next((fault for fault in faults if "libasound" in fault), None):
        return DownError(f"{name} cannot be loaded ({fault})", "install ALSA's library, libasound2")
    return DownError(f"{name} cannot be loaded ({faults[0]})", "install livescore again")
