"""Devices on the PipeWire of scripts/beds/pipewire-run, through its JACK library."""

from tests.support.jack import Listener, Sender


class _Program:
    def cut(self):
        for other in self.client.get_all_connections(self.port):
            pair = (other, self.port) if self.port.is_input else (self.port, other)
            self.client.disconnect(*pair)

    @property
    def is_connected(self):
        return bool(self.client.get_all_connections(self.port))


class Synth(_Program, Listener):
    pass


class Keys(_Program, Sender):
    pass
