"""The table of sounding notes, and the order of messages at one instant."""

from collections.abc import Callable
from heapq import heappop, heappush
from itertools import count
from typing import NamedTuple, TypeAlias

from livescore.player.clock import NEVER
from livescore.player.ports.port import Port
from livescore.player.ports.tuning import nearest_key
from livescore.score.midi import (
    NOTE_ON,
    PROGRAM,
    channel_of,
    is_note_off,
    is_note_on,
    is_pedal,
    letting_go,
    note_off,
)
from livescore.score.time import Ticks


class Owner(NamedTuple):
    """A track of a loop, through all of that loop's versions."""

    loop: str
    label: str
    track: int
    # A line with no notes: it leaves the wheels where it puts them, for what is typed next.
    is_a_setting: bool = False


# A port, a message, its track, and a microtone's true pitch.
Outgoing: TypeAlias = tuple[Port, bytes, int, float | None]
# A port, a channel, and a key.
_Address: TypeAlias = tuple[Port, int, int]


class _Key:
    """A key that is down. A note sent as raw bytes has no end, until its raw note-off."""

    __slots__ = ("ends", "next_look", "track")

    def __init__(self, track: int) -> None:
        self.ends: dict[Owner, Ticks] = {}
        self.next_look = NEVER
        self.track = track


class Sounding:
    """Gathers all that happens at an instant, from every loop, until `take` puts it in order."""

    def __init__(self) -> None:
        self._keys: dict[_Address, _Key] = {}
        # Who holds each pedal, wheel or pressure, and where, by the message that lets it go.
        self._gestures: dict[tuple[Port, bytes], dict[Owner, bytes]] = {}
        # Let go at this instant, unless another version takes hold before it is over.
        self._loose: dict[tuple[Port, bytes], Owner] = {}
        self._looks: list[tuple[Ticks, int, _Address]] = []
        self._serials = count()
        self._offs: list[Outgoing] = []
        self._controls: list[Outgoing] = []
        self._ons: dict[_Address, Outgoing] = {}

    @property
    def is_silent(self) -> bool:
        return not self._keys

    @property
    def next_time(self) -> Ticks:
        return self._looks[0][0] if self._looks else NEVER

    def take(self) -> list[Outgoing]:
        """Note-offs, then programs and controls, then note-ons."""
        if self._loose:
            self._drop_loose()
        messages = [*self._offs, *self._controls, *self._ons.values()]
        self._offs, self._controls, self._ons = [], [], {}
        return messages

    def play(
        self, owner: Owner, port: Port, channel: int, pitch: float, velocity: int, end: Ticks
    ) -> None:
        if port.plays_microtones:
            address = (port, channel, nearest_key(pitch))
            self._strike(owner, address, velocity, end, pitch if pitch % 1 else None)
            return
        channel, key, preparation, is_in_tune = port.tuner.place(channel, pitch)
        for data in preparation:
            self._tell_channel(port, data, only_if_new=True, track=owner.track)
        if not is_in_tune:
            port.complain(
                f"a chord on {port.name} needs more than one bend, so some of it is out of tune; "
                "grant the port spare_channels in the configuration"
            )
        self._strike(owner, (port, channel, key), velocity, end, None)

    def send(
        self, owner: Owner, port: Port, data: bytes, time: Ticks, *, insists: bool = False
    ) -> None:
        """A program that the channel has already is dropped, unless it `insists`."""
        if is_note_on(data):
            self._strike(owner, (port, channel_of(data), data[1]), data[2], NEVER, None)
        elif is_note_off(data):
            self._end_raw_note(owner, (port, channel_of(data), data[1]), data, time)
        else:
            self.hold(owner, port, data)
            only_if_new = data[0] & 0xF0 == PROGRAM and not insists
            for copy in port.tuner.spread(data):
                self._tell_channel(port, copy, only_if_new=only_if_new, track=owner.track, by=owner)

    def hold(self, owner: Owner, port: Port, data: bytes) -> None:
        """If the message moves a pedal, a wheel or the pressure, that goes back when they leave."""
        rest = letting_go(data)
        if rest is None:
            return
        self._loose.pop((port, rest), None)
        holders = self._gestures.pop((port, rest), {})
        if data != rest and (is_pedal(data) or not owner.is_a_setting):
            holders.pop(owner, None)
            self._gestures[port, rest] = {**holders, owner: data}

    def release_due(self, time: Ticks) -> None:
        while self._looks and self._looks[0][0] <= time:
            due, _, address = heappop(self._looks)
            key = self._keys.get(address)
            if key and key.next_look == due:
                key.next_look = NEVER
                self._review(address, key, time)

    def let_go(self, is_theirs: Callable[[Owner], bool], time: Ticks) -> None:
        """End their raw notes and their gestures, which nothing else would ever end."""
        self._release(lambda owner, end: end == NEVER and is_theirs(owner), time)
        for gesture, holders in self._gestures.items():
            for owner in list(filter(is_theirs, holders)):
                del holders[owner]
                self._loose[gesture] = owner

    def cut_off(self, is_theirs: Callable[[Owner], bool], time: Ticks) -> None:
        """End all their notes now."""
        self._release(lambda owner, _: is_theirs(owner), time)
        self.let_go(is_theirs, time)
        if not self._keys:
            self._looks.clear()

    def recentre(self, port: Port) -> None:
        self._drop_loose()
        for data in port.tuner.recentre():
            self._tell_channel(port, data, only_if_new=True)

    def put_at_rest(self, port: Port) -> None:
        """Even what lines have set for good."""
        for rest in port.memory.releases():
            self._put(port, rest, 0)

    def _drop_loose(self) -> None:
        """Each goes to where another still holds it, or else to rest."""
        loose, self._loose = self._loose, {}
        for (port, rest), owner in loose.items():
            self._put(port, [rest, *self._gestures[port, rest].values()][-1], owner.track)

    def _put(self, port: Port, data: bytes, track: int) -> None:
        for copy in port.tuner.spread(data):
            self._tell_channel(port, copy, only_if_new=True, track=track)

    def _tell_channel(
        self, port: Port, data: bytes, *, only_if_new: bool, track: int = 0, by: Owner | None = None
    ) -> None:
        if not (only_if_new and port.memory.has(data)):
            port.memory.remember(data, by)
            self._controls.append((port, data, track, None))

    def _strike(
        self, owner: Owner, address: _Address, velocity: int, end: Ticks, microtone: float | None
    ) -> None:
        port, channel, number = address
        key = self._keys.get(address)
        if key is None:
            key = self._keys[address] = _Key(owner.track)
            port.tuner.note_began(channel)
        elif address in self._ons:
            # A unison is one stroke, as loud as the louder.
            velocity = max(velocity, self._ons[address][1][2])
        else:
            self._offs.append((port, note_off(channel, number), key.track, None))
            key.track = owner.track
        data = bytes((NOTE_ON | channel - 1, number, velocity))
        self._ons[address] = (port, data, key.track, microtone)
        key.ends[owner] = max(end, key.ends.get(owner, end))
        self._look_again(address, key, end)

    def _end_raw_note(self, owner: Owner, address: _Address, data: bytes, time: Ticks) -> None:
        key = self._keys.get(address)
        if key is None:
            return
        holders = [holder for holder, end in key.ends.items() if end == NEVER]
        for holder in [owner] if owner in holders else holders:
            # One that began at this very instant must sound before it ends.
            key.ends[holder] = time + (address in self._ons)
        self._review(address, key, time, data)

    def _release(self, is_over: Callable[[Owner, Ticks], bool], time: Ticks) -> None:
        for address, key in list(self._keys.items()):
            key.ends = {owner: end for owner, end in key.ends.items() if not is_over(owner, end)}
            self._review(address, key, time)

    def _review(self, address: _Address, key: _Key, time: Ticks, off: bytes = b"") -> None:
        """Only the latest of its notes' ends releases a key."""
        end = max(key.ends.values(), default=time)
        if end > time:
            self._look_again(address, key, end)
            return
        port, channel, number = address
        del self._keys[address]
        port.tuner.note_ended(channel)
        self._offs.append((port, off or note_off(channel, number), key.track, None))

    def _look_again(self, address: _Address, key: _Key, time: Ticks) -> None:
        if time < key.next_look:
            key.next_look = time
            heappush(self._looks, (time, next(self._serials), address))
