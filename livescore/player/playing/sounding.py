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
    controller,
    is_note_off,
    is_note_on,
    is_pedal,
    note_off,
)
from livescore.score.time import Ticks


class Owner(NamedTuple):
    """A track of a loop, through all of that loop's versions."""

    loop: str
    label: str
    track: int


# A port, a message, its track, and a microtone's true pitch.
Outgoing: TypeAlias = tuple[Port, bytes, int, float | None]
# A port, a channel, and a key or a pedal.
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
        self._pedals: dict[_Address, set[Owner]] = {}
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
            self._tell_channel(port, data, owner.track, only_if_new=True)
        if not is_in_tune:
            port.complain(
                f"a chord on {port.name} needs more than one bend, so some of it is out of tune; "
                "grant the port spare_channels in the configuration"
            )
        self._strike(owner, (port, channel, key), velocity, end, None)

    def send(
        self, owner: Owner, port: Port, data: bytes, time: Ticks, *, only_if_new: bool = False
    ) -> None:
        if is_note_on(data):
            self._strike(owner, (port, data[0] & 0x0F, data[1]), data[2], NEVER, None)
        elif is_note_off(data):
            self._end_raw_note(owner, (port, data[0] & 0x0F, data[1]), data, time)
        else:
            if is_pedal(data) and data[2]:
                self._pedals.setdefault((port, data[0] & 0x0F, data[1]), set()).add(owner)
            elif is_pedal(data):
                self._pedals.pop((port, data[0] & 0x0F, data[1]), None)
            for copy in port.tuner.spread(data):
                self._tell_channel(port, copy, owner.track, only_if_new=only_if_new)

    def release_due(self, time: Ticks) -> None:
        while self._looks and self._looks[0][0] <= time:
            due, _, address = heappop(self._looks)
            key = self._keys.get(address)
            if key and key.next_look == due:
                key.next_look = NEVER
                self._review(address, key, time)

    def let_go(self, is_theirs: Callable[[Owner], bool], time: Ticks) -> None:
        """Lift their pedals and end their raw notes, which nothing else would ever end."""
        self._release(lambda owner, end: end == NEVER and is_theirs(owner), time)
        for address, owners in list(self._pedals.items()):
            if leaving := set(filter(is_theirs, owners)):
                owners -= leaving
                if not owners:
                    self.send(min(leaving), address[0], controller(*address[1:], 0), time)

    def cut_off(self, is_theirs: Callable[[Owner], bool], time: Ticks) -> None:
        """End all their notes now."""
        self._release(lambda owner, _: is_theirs(owner), time)
        self.let_go(is_theirs, time)
        if not self._keys:
            self._looks.clear()

    def recentre(self, port: Port) -> None:
        for data in port.tuner.recentre():
            self._tell_channel(port, data, 0, only_if_new=True)

    def _tell_channel(self, port: Port, data: bytes, track: int, *, only_if_new: bool) -> None:
        if not ((only_if_new or data[0] & 0xF0 == PROGRAM) and port.memory.has(data)):
            port.memory.remember(data)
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
        data = bytes((NOTE_ON | channel, number, velocity))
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
