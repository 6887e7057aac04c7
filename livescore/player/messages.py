"""A track's programs, controllers and other messages as flat arrays, indexed for catching up."""

from array import array
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from itertools import accumulate, chain, pairwise
from typing import NamedTuple

from livescore.score.channel import PREFIX_CONTROLLERS, ChannelState
from livescore.score.events import Message
from livescore.score.midi import CONTROL, DATA_ENTRY, PROGRAM, RESET_CONTROLLERS, channel_of
from livescore.score.time import Ticks

_CONTEXT_CONTROLLERS = PREFIX_CONTROLLERS | {RESET_CONTROLLERS}
# A bank at the end of the first pass is taken up by a program in the second.
_PASSES_TO_SETTLE = 2


class Runs(NamedTuple):
    """Lists of message indexes, end to end. The messages of one list all set the same thing."""

    indexes: Sequence[int]
    bounds: Sequence[int]


class Messages(NamedTuple):
    """Columns, in order of their start within the cycle. `laps` is as for notes."""

    starts: Sequence[Ticks]
    laps: Sequence[int]
    data: Sequence[int]
    data_bounds: Sequence[int]
    settings: Runs
    # Banks and choices of a parameter, on which the meaning of later messages hangs.
    contexts: Runs
    # The program changes that are sent on the first pass, on the second, and on every later one.
    programs: tuple[Runs, ...]
    # Each program change where it is written, as against its copies in a repeat.
    written_programs: frozenset[int]

    def message(self, index: int) -> bytes:
        return bytes(self.data[self.data_bounds[index] : self.data_bounds[index + 1]])

    def lasting(self, end: int, pass_number: int) -> list[int]:
        """Of the messages before index `end` in a pass, those that decide the state it leaves."""
        found = {
            *self._latest(self.settings, end, pass_number),
            *self._latest(self.contexts, end, pass_number),
            *self._latest(self.programs[min(pass_number, _PASSES_TO_SETTLE)], end, pass_number),
        }
        if self.contexts.indexes:
            for index in [index for index in found if _needs_context(self.message(index))]:
                found.update(self._latest(self.contexts, index, pass_number))
        return sorted(found)

    def _latest(self, runs: Runs, end: int, pass_number: int) -> Iterator[int]:
        for first, last in pairwise(runs.bounds):
            for place in reversed(range(first, bisect_left(runs.indexes, end, first, last))):
                if not self.laps or self.laps[runs.indexes[place]] <= pass_number:
                    yield runs.indexes[place]
                    break


def encode_messages(
    messages: Sequence[Message], starts: Sequence[Ticks], laps: Sequence[int]
) -> Messages:
    contents = [message.data for message in messages]
    channels: dict[int, ChannelState] = defaultdict(ChannelState)
    settings: dict[Hashable, list[int]] = defaultdict(list)
    contexts: dict[Hashable, list[int]] = defaultdict(list)
    programs = []
    for index, data in enumerate(contents):
        channel = channel_of(data)
        if _is_context(data):
            channels[channel].apply(data)
            contexts[data[:2]].append(index)
        elif data[0] & 0xF0 == PROGRAM:
            programs.append(index)
        elif slot := channels[channel].slot_of(data):
            settings[channel, slot].append(index)
    first = {(contents[index], messages[index].span): index for index in reversed(programs)}
    written = frozenset(first.values())
    bearing = sorted(chain(programs, *contexts.values())) if programs else []
    return Messages(
        starts,
        laps,
        array("B", b"".join(contents)),
        array("q", accumulate(map(len, contents), initial=0)),
        _runs(settings),
        _runs(contexts),
        tuple(map(_runs, _programs_sent(contents, bearing, written))),
        written,
    )


def _programs_sent(
    contents: list[bytes], indexes: list[int], written: frozenset[int]
) -> Iterator[dict[Hashable, list[int]]]:
    """For each pass, by channel. One that is in force is sent only when it is first read."""
    channels: dict[int, ChannelState] = defaultdict(ChannelState)
    for pass_number in range(_PASSES_TO_SETTLE + 1):
        sent: dict[Hashable, list[int]] = defaultdict(list)
        for index in indexes:
            data = contents[index]
            state, is_first = channels[channel_of(data)], not pass_number and index in written
            if data[0] & 0xF0 == PROGRAM and (is_first or not state.has(data)):
                sent[data[0]].append(index)
            state.apply(data)
        yield sent


def _runs(lists: dict[Hashable, list[int]]) -> Runs:
    return Runs(
        array("q", chain.from_iterable(lists.values())),
        array("q", accumulate(map(len, lists.values()), initial=0)),
    )


def _is_context(data: bytes) -> bool:
    return data[0] & 0xF0 == CONTROL and data[1] in _CONTEXT_CONTROLLERS


def _needs_context(data: bytes) -> bool:
    return data[0] & 0xF0 == PROGRAM or (data[0] & 0xF0 == CONTROL and data[1] in DATA_ENTRY)
