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
    # Programs that are in force already when the loop comes round, and so are sent only once.
    steady_programs: Runs
    # Each program change where it is written, as against its copies in a repeat.
    written_programs: frozenset[int]

    def message(self, index: int) -> bytes:
        return bytes(self.data[self.data_bounds[index] : self.data_bounds[index + 1]])

    def lasting(self, end: int, pass_number: int) -> list[int]:
        """Of the messages before index `end` in a pass, those that decide the state it leaves."""
        found = {
            *self._latest(self.settings, end, pass_number),
            *self._latest(self.contexts, end, pass_number),
            *(() if pass_number else self._latest(self.steady_programs, end, pass_number)),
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
    steady: dict[Hashable, list[int]] = defaultdict(list)
    changes = _changes_of_program(contents, sorted(chain(programs, *contexts.values())))
    first = {(contents[index], messages[index].span): index for index in reversed(programs)}
    written = frozenset(first.values())
    for index in programs:
        if index in changes or index in written:
            (settings if index in changes else steady)[contents[index][0]].append(index)
    return Messages(
        starts,
        laps,
        array("B", b"".join(contents)),
        array("q", accumulate(map(len, contents), initial=0)),
        _runs(settings),
        _runs(contexts),
        _runs(steady),
        written,
    )


def _changes_of_program(contents: list[bytes], indexes: list[int]) -> set[int]:
    """The program changes that still change something on a second pass."""
    channels: dict[int, ChannelState] = defaultdict(ChannelState)
    changes = set()
    for is_second_pass in (False, True):
        for index in indexes:
            data = contents[index]
            if is_second_pass and not channels[channel_of(data)].has(data):
                changes.add(index)
            channels[channel_of(data)].apply(data)
    return changes


def _runs(lists: dict[Hashable, list[int]]) -> Runs:
    return Runs(
        array("q", chain.from_iterable(lists.values())),
        array("q", accumulate(map(len, lists.values()), initial=0)),
    )


def _is_context(data: bytes) -> bool:
    return data[0] & 0xF0 == CONTROL and data[1] in _CONTEXT_CONTROLLERS


def _needs_context(data: bytes) -> bool:
    return data[0] & 0xF0 == PROGRAM or (data[0] & 0xF0 == CONTROL and data[1] in DATA_ENTRY)
