"""Microtones by pitch bend, which moves a whole channel and so must wait for a quiet one."""

from typing import NamedTuple

from livescore.player.ports.channels import ChannelMemory
from livescore.player.protocol import PortSettings
from livescore.score.midi import (
    BEND,
    BEND_CENTRE,
    CHANNELS,
    CHOOSE_RPN,
    DATA_ENTRY,
    DRUM_CHANNEL,
    SYSEX,
    bend,
    channel_of,
    control,
    fourteen_bit_value,
    is_pedal,
    on_channel,
)

_HALF_A_CENT = 0.005


class Placement(NamedTuple):
    channel: int
    key: int
    # To be sent before the note.
    preparation: tuple[bytes, ...] = ()
    is_in_tune: bool = True


class _TunedChannel:
    def __init__(self, number: int) -> None:
        self.number = number
        # The channel whose notes it plays: its own, unless it is a spare that has been borrowed.
        self.home = number
        self.detune = 0.0
        self.written_bend = BEND_CENTRE
        self.knows_range = False
        self.notes = 0
        self.pedals: set[int] = set()
        self.rings_on = False

    def key_for(self, pitch: float) -> int:
        return nearest_key(pitch - self.detune)

    def fits(self, pitch: float) -> bool:
        return abs(pitch - self.detune - self.key_for(pitch)) < _HALF_A_CENT

    def is_free_for(self, home: int) -> bool:
        return not (self.notes or self.rings_on or (self.pedals and self.home != home))


def nearest_key(pitch: float) -> int:
    key = round(pitch)
    return key if 0 <= key <= 127 else min(127, max(0, key))


class Tuner:
    """Finds each note of one port a channel on which it is in tune."""

    def __init__(self, memory: ChannelMemory) -> None:
        self._memory = memory
        self._channels = {number: _TunedChannel(number) for number in CHANNELS}
        self._range = PortSettings().bend_range
        # The one that has rested longest comes first, so that a fading note is seldom bent.
        self._spares: list[_TunedChannel] = []

    def configure(self, settings: PortSettings) -> None:
        self._range = settings.bend_range
        self._spares = [self._channels[number] for number in settings.spare_channels]

    def place(self, home: int, pitch: float) -> Placement:
        own = self._channels[home]
        if own.home == home and (own.fits(pitch) or home == DRUM_CHANNEL):
            return Placement(home, own.key_for(pitch))
        for spare in self._spares:
            if spare.home == home and spare.fits(pitch):
                return Placement(spare.number, spare.key_for(pitch))
        is_plain = abs(pitch - round(pitch)) < _HALF_A_CENT
        for channel in [own, *self._spares] if is_plain else [*self._spares, own]:
            if channel.is_free_for(home):
                return self._retune(channel, home, pitch)
        return Placement(home, own.key_for(pitch), is_in_tune=False)

    def note_began(self, channel: int) -> None:
        self._channels[channel].notes += 1

    def note_ended(self, channel: int) -> None:
        state = self._channels[channel]
        state.notes -= 1
        state.rings_on = bool(state.pedals)

    def spread(self, data: bytes) -> list[bytes]:
        """A message as it must be sent: to the spares that its channel has borrowed, too."""
        if data[0] >= SYSEX:
            return [data]
        own = self._channels[channel_of(data)]
        channels = [own, *(s for s in self._spares if s.home == own.number and s is not own)]
        if data[0] & 0xF0 == BEND:
            own.written_bend = fourteen_bit_value(data)
            return [self._bend(channel) for channel in channels]
        copies = [on_channel(data, channel.number) for channel in channels]
        for copy in copies:
            self._watch_pedal(copy)
        return copies

    def recentre(self) -> list[bytes]:
        """Take the microtones out, so that the synth is left in tune."""
        detuned = [channel for channel in self._channels.values() if channel.detune]
        for channel in detuned:
            channel.detune = 0
        return [self._bend(channel) for channel in detuned]

    def _retune(self, channel: _TunedChannel, home: int, pitch: float) -> Placement:
        key, messages = nearest_key(pitch), []
        if channel.home != home:
            channel.home = home
            sound = (
                on_channel(data, channel.number) for data in self._memory.channels[home].messages()
            )
            messages += [data for data in sound if data[0] & 0xF0 != BEND]
            for data in messages:
                self._watch_pedal(data)
        if not channel.knows_range:
            channel.knows_range = True
            messages += self._range_messages(channel)
        if channel in self._spares:
            self._spares.remove(channel)
            self._spares.append(channel)
        channel.detune = pitch - key
        return Placement(channel.number, key, (*messages, self._bend(channel)))

    def _watch_pedal(self, data: bytes) -> None:
        if is_pedal(data):
            channel = self._channels[channel_of(data)]
            if data[2] >= 64:
                channel.pedals.add(data[1])
            else:
                channel.pedals.discard(data[1])
                channel.rings_on &= bool(channel.pedals)

    def _bend(self, channel: _TunedChannel) -> bytes:
        written = self._channels[channel.home].written_bend
        value = written + round(channel.detune / self._range * BEND_CENTRE)
        return bend(channel.number, min(2 * BEND_CENTRE - 1, max(0, value)))

    def _range_messages(self, channel: _TunedChannel) -> list[bytes]:
        """Registered parameter 0, and then no parameter, so that stray data entry is harmless."""
        steps = zip(
            (*CHOOSE_RPN, *DATA_ENTRY, *CHOOSE_RPN), (0, 0, self._range, 0, 127, 127), strict=True
        )
        return [control(channel.number, number, value) for number, value in steps]
