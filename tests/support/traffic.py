"""What has arrived at a port, real or simulated, as a test wants to look at it."""

from typing import NamedTuple

PEDALS = (64, 66)


class Arrival(NamedTuple):
    at_ns: int
    data: bytes

    @property
    def seconds(self):
        return self.at_ns / 1e9

    @property
    def channel(self):
        return (self.data[0] & 0x0F) + 1

    @property
    def is_on(self):
        return self.data[0] & 0xF0 == 0x90 and self.data[2] > 0

    @property
    def is_off(self):
        return self.data[0] & 0xE0 == 0x80 and not self.is_on


class Traffic:
    def __init__(self):
        self.arrivals = []

    def clear(self):
        self.arrivals.clear()

    def messages(self):
        return [arrival.data for arrival in list(self.arrivals)]

    def ons(self):
        return [arrival for arrival in list(self.arrivals) if arrival.is_on]

    def pitches(self):
        return [arrival.data[1] for arrival in self.ons()]

    def onsets(self):
        """The second at which each note began."""
        return [arrival.seconds for arrival in self.ons()]

    def times_of(self, data):
        return [arrival.seconds for arrival in list(self.arrivals) if arrival.data == data]

    def hanging(self):
        """Each (channel, key) that has had no off of its own, and each (channel, "pedal N")."""
        down = set()
        for arrival in list(self.arrivals):
            data = arrival.data
            if arrival.is_on or arrival.is_off:
                held, is_down = (arrival.channel, data[1]), arrival.is_on
            elif data[0] & 0xF0 == 0xB0 and data[1] in PEDALS:
                held, is_down = (arrival.channel, f"pedal {data[1]}"), data[2] >= 64
            else:
                continue
            (down.add if is_down else down.discard)(held)
        return down
