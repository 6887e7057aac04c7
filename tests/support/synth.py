"""A synth as the MIDI rules have it, written apart from livescore's own model of a channel."""

from collections import defaultdict

OUTLAST_A_RESET = {7, 10, 39, 42, *range(70, 80), *range(91, 96)}
AT_REST = {1: 0, 64: 0, 66: 0, "bend": 8192, "pressure": 0}


class ModelChannel:
    def __init__(self, program_resets=True):
        self.program_resets = program_resets
        self.patch = None
        self.bank = (0, 0)
        self.values = {}
        self.parameters = {}
        self.numbers = {}
        self.kind = None

    @property
    def state(self):
        values = {key: value for key, value in self.values.items() if value != AT_REST.get(key)}
        return self.patch, self.bank, values, self.parameters, self.chosen

    @property
    def chosen(self):
        return self.kind and (self.kind, *(self.numbers.get(half) for half in self.kind))

    def hear(self, data):
        kind = data[0] & 0xF0
        if kind == 0xC0:
            self.patch = (*self.bank, data[1])
            if self.program_resets:
                self.values, self.parameters = {}, {}
        elif kind == 0xD0:
            self.values["pressure"] = data[1]
        elif kind == 0xE0:
            self.values["bend"] = data[1] | data[2] << 7
        elif kind == 0xB0:
            self._control(*data[1:])

    def _control(self, number, value):
        if number in (0, 32):
            self.bank = (self.bank[0], value) if number else (value, 0)
        elif 98 <= number <= 101:
            self.numbers[number] = value
            self.kind = (101, 100) if number >= 100 else (99, 98)
        elif number == 6 and self.chosen:
            self.parameters[self.chosen] = (value, 0)
        elif number == 38 and self.chosen:
            self.parameters[self.chosen] = (self.parameters.get(self.chosen, (0, 0))[0], value)
        elif number == 121:
            self.values = {key: old for key, old in self.values.items() if key in OUTLAST_A_RESET}
            self.numbers, self.kind = {}, None
        elif number not in (6, 38) and number < 120:
            self.values[number] = value
            if number < 32:
                self.values.pop(number + 32, None)


def synth_after(messages, program_resets=True):
    """Each channel that has been told anything, by its number from 1."""
    channels = defaultdict(lambda: ModelChannel(program_resets))
    for data in messages:
        if 0xB0 <= data[0] < 0xF0:
            channels[(data[0] & 0x0F) + 1].hear(data)
    return channels
