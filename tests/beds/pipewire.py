"""Devices on the PipeWire of scripts/beds/pipewire-run, through its JACK library."""

from tests.support.jack import Listener, Sender


class _Program:
    @property
    def is_connected(self):
        return bool(self.client.get_all_connections(self.port))


class Synth(_Program, Listener):
    pass


class Keys(_Program, Sender):
    pass
