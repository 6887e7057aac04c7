"""Bringing a synth to the state that playing the text from its top would have left it in."""

from collections import defaultdict
from collections.abc import Collection, Iterable
from operator import attrgetter
from typing import NamedTuple

from livescore.player.playing.sounding import Owner, Sounding
from livescore.player.playing.track import TrackPlayer
from livescore.player.ports.port import Port
from livescore.score.channel import PROGRAM_SLOT, ChannelState
from livescore.score.midi import PROGRAM, channel_of
from livescore.score.time import Ticks


class _Written(NamedTuple):
    time: Ticks
    data: bytes
    owner: Owner


def catch_up(
    entering: Collection[TrackPlayer],
    playing: Iterable[TrackPlayer],
    written: Ticks,
    time: Ticks,
    sounding: Sounding,
) -> None:
    """All the tracks that share a channel with one that enters have their say in its state."""
    texts: dict[tuple[Port, int], list[_Written]] = defaultdict(list)
    touched: dict[tuple[Port, int], None] = {}
    for player in playing if any(each.playhead.has_messages for each in entering) else ():
        for at, data in player.settings_until(written):
            for port in player.destination.ports:
                texts[port, channel_of(data)].append(_Written(at, data, player.owner))
                if player not in entering:
                    continue
                touched[port, channel_of(data)] = None
                is_missed_program = at < written and data[0] & 0xF0 == PROGRAM
                if is_missed_program and player.is_new and not player.has_entered:
                    port.memory.channels[channel_of(data)].doubt(PROGRAM_SLOT)
    owners = {player.owner for player in entering}
    for port, channel in touched:
        text = sorted(texts[port, channel], key=attrgetter("time"))
        messages, standing = _way(port.memory.channels[channel], text, owners, written)
        for data in messages:
            sounding.send(standing.get(data, text[-1].owner), port, data, time, insists=True)
        for data, owner in standing.items():
            sounding.hold(owner, port, data)


def _way(
    state: ChannelState, text: list[_Written], owners: set[Owner], written: Ticks
) -> tuple[list[bytes], dict[bytes, Owner]]:
    """What to send, and whose each setting is. What this instant sets is played in its turn."""
    before = ChannelState()
    for each in text:
        if each.time < written:
            before.apply(each.data)
    after = before.copy()
    for each in text:
        if each.time >= written:
            after.apply(each.data)
    set_now = {slot for slot, new in after.settings.items() if before.settings.get(slot) is not new}
    # Even a repeat of the program is needed if it wipes out something stale.
    if PROGRAM_SLOT in set_now and after.settings[PROGRAM_SLOT].data in state.way_to(after, owners):
        state.doubt(PROGRAM_SLOT)
    owner_of = {each.data: each.owner for each in text}
    kept = (setting.data for slot, setting in before.settings.items() if slot not in set_now)
    return state.way_to(before, owners, set_now), {data: owner_of[data] for data in kept}
