"""The user's configuration file: their rig and their keys. docs/configuration.md lists it all."""

import os
import re
from collections.abc import Mapping
from pathlib import Path
from types import MappingProxyType
from typing import NamedTuple

from livescore.config.folders import configuration_file, working_folder
from livescore.config.toml import Table
from livescore.config.wiring import Wiring
from livescore.files import read_source
from livescore.player.protocol import PortSettings, Route, Settings
from livescore.score.errors import ScoreError
from livescore.score.midi import CONTROL, NOTE_ON
from livescore.score.source import Source

MOST_LATENCY_MS = 1000

_KEYS = ("port", "input", "keys", "clock", "aliases", "ports", "routes", "pads")
_PAD = r"(note|cc) +([0-9]{1,3})(?: +ch +([0-9]{1,2}))?"


class Pad(NamedTuple):
    """A key or a button on the input port. With no channel, any will do."""

    kind: int
    number: int
    channel: int | None


class Configuration(NamedTuple):
    player: Settings = Settings()
    routes: Mapping[str, Route] = MappingProxyType({})
    pads: Mapping[Pad, str] = MappingProxyType({})
    vi_keys: bool = False
    # The instrument file of each port that has one.
    instruments: Mapping[str, Path] = MappingProxyType({})

    @property
    def wiring(self) -> Wiring:
        return Wiring(self.instruments, self.player.aliases, self.routes, self.player.port)

    def entry_for(self, data: bytes) -> str | None:
        """What a message from the input is mapped to, whether it is a press or a release."""
        kind, channel = data[0] & 0xF0, (data[0] & 0x0F) + 1
        if len(data) < 3:
            return None
        return self.pads.get(Pad(kind, data[1], channel)) or self.pads.get(Pad(kind, data[1], None))


def load_configuration() -> Configuration:
    path = configuration_file()
    return read_configuration(read_source(path)) if path.exists() else Configuration()


def read_configuration(source: Source) -> Configuration:
    table = Table.parse(source)
    table.allow(_KEYS)
    clock, aliases, pads = table.table("clock"), table.table("aliases"), table.table("pads")
    clock.allow(("out", "in", "link"))
    if clock.get("in", str) and clock.get("link", bool):
        raise ScoreError(clock.place("link"), "there is one clock to follow; keep in or link")
    if table.get("keys", str) not in (None, "emacs", "vi"):
        raise ScoreError(table.place("keys"), 'keys is "emacs" or "vi"')
    player = Settings(
        port=table.get("port", str),
        aliases={alias: aliases.need(alias, str) for alias in aliases},
        ports={name: _port(port) for name, port in table.tables("ports")},
        clock_out=bool(clock.get("out", bool)),
        clock_in=clock.get("in", str),
        link=bool(clock.get("link", bool)),
        input_port=table.get("input", str),
    )
    return Configuration(
        player,
        read_routes(table),
        {_pad(key, pads): pads.need(key, str) for key in pads},
        table.get("keys", str) == "vi",
        {
            name: _instrument(port, source)
            for name, port in table.tables("ports")
            if "instrument" in port
        },
    )


def read_routes(table: Table) -> dict[str, Route]:
    return {name: read_route(route) for name, route in table.tables("routes")}


def read_route(table: Table) -> Route:
    table.allow(Route._fields)
    return Route(table.need("port", str), table.within("channel", int, 1, 16))


def _port(table: Table) -> PortSettings:
    table.allow((*PortSettings._fields, "instrument"))
    spare = table.get("spare_channels", list) or []
    if not all(type(channel) is int and 1 <= channel <= 16 for channel in spare):
        raise ScoreError(
            table.place("spare_channels"), "list channels from 1 to 16, as in [14, 15]"
        )
    return PortSettings(
        latency_ms=table.within("latency_ms", float, -MOST_LATENCY_MS, MOST_LATENCY_MS) or 0,
        clock_out=bool(table.get("clock_out", bool)),
        bend_range=table.within("bend_range", int, 1, 96) or PortSettings().bend_range,
        spare_channels=tuple(spare),
        din=bool(table.get("din", bool)),
        program_lead_ms=table.within("program_lead_ms", float, 0, MOST_LATENCY_MS) or 0,
    )


def _instrument(port: Table, source: Source) -> Path:
    """Beside the configuration, unless its path is whole."""
    folder = source.path.parent if source.path else Path()
    path = working_folder() / folder / os.path.expanduser(port.need("instrument", str))  # noqa: PTH111
    if source.path and not os.path.isfile(path):  # noqa: PTH113 - never raises
        way_out = "put the synth's CSV file there, or write one with livescore new synth.csv"
        raise ScoreError(port.place("instrument"), f"there is no file {path}; {way_out}")
    return path


def _pad(key: str, pads: Table) -> Pad:
    found = re.fullmatch(_PAD, key)
    if not found or int(found[2]) > 127 or not 1 <= int(found[3] or 1) <= 16:
        raise ScoreError(pads.place(key), 'name a pad as "note 36", "cc 20" or "note 36 ch 10"')
    kind = NOTE_ON if found[1] == "note" else CONTROL
    return Pad(kind, int(found[2]), int(found[3]) if found[3] else None)
