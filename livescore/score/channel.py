"""The one model of a MIDI channel: what it has been told, and how to bring another up to it.

Synths differ over what a program change or a reset wipes out. So settings are kept in the order in
which they were last made, and that order is right for all of them.
"""

from collections.abc import Hashable, Iterable, Iterator, Set
from copy import copy
from itertools import takewhile
from typing import NamedTuple, TypeAlias

from livescore.score.midi import (
    AFTERTOUCH,
    ALL_NOTES_OFF,
    ALL_SOUND_OFF,
    BANK_SELECT,
    BEND,
    CHOOSE_NRPN,
    CHOOSE_RPN,
    CONTROL,
    DATA_ENTRY,
    DATA_STEPS,
    PROGRAM,
    RESET_CONTROLLERS,
    letting_go,
)

# What a setting is of: a kind of message, then a controller, then the number of a parameter.
Slot: TypeAlias = tuple[int, ...]

PROGRAM_SLOT: Slot = (PROGRAM,)
_RESET_SLOT: Slot = (CONTROL, RESET_CONTROLLERS)
_CHOOSERS = (*CHOOSE_NRPN, *CHOOSE_RPN)
# These do nothing alone: they decide what a later program change or data entry means.
PREFIX_CONTROLLERS = frozenset((*BANK_SELECT, *_CHOOSERS))
# These are acts, which leave no value to come back to.
_ACTS = frozenset((ALL_SOUND_OFF, ALL_NOTES_OFF))
# Omni off or on is one setting, and so is mono or poly.
_SAME_SETTING = {125: 124, 127: 126}
# Volume, pan, the sound controllers, effect depths and the modes, by RP-015.
_OUTLAST_A_RESET = frozenset((7, 39, 10, 42, *range(70, 80), *range(91, 96), 122, 124, 126))
_COARSE_TO_FINE = 32


class Setting(NamedTuple):
    # The bank of a program, or the choice of a parameter.
    prefix: tuple[bytes, ...]
    data: bytes


class ChannelState:
    def __init__(self, messages: Iterable[bytes] = ()) -> None:
        self.settings: dict[Slot, Setting] = {}
        self.authors: dict[Slot, Hashable] = {}
        self._bank: tuple[bytes, ...] = ()
        self._choice: tuple[bytes, ...] = ()
        self._is_sure_of_choice = False
        self._doubted: set[Slot] = set()
        for data in messages:
            self.apply(data)

    def slot_of(self, data: bytes) -> Slot | None:
        """Which lasting setting a message would make now, if any."""
        kind = data[0] & 0xF0
        if kind != CONTROL:
            return (kind,) if kind in (PROGRAM, AFTERTOUCH, BEND) else None
        number = data[1]
        if number in DATA_ENTRY and self._choice:
            return CONTROL, number, *b"".join(half[1:] for half in sorted(self._parameter))
        if number in PREFIX_CONTROLLERS or number in _ACTS:
            return None
        # With no parameter chosen, some synths use the data controllers like any other.
        if number in DATA_STEPS and self._choice:
            return None
        return CONTROL, _SAME_SETTING.get(number, number)

    def has(self, data: bytes) -> bool:
        """Whether the message would only repeat what is in force."""
        slot = self.slot_of(data)
        if slot not in self.settings or slot in self._doubted:
            return False
        return self.settings[slot] == self._setting(slot, data) and not self._wipers_of(slot)

    def apply(self, data: bytes, author: Hashable = None) -> None:
        slot = self.slot_of(data)
        if slot is None:
            if data[0] & 0xF0 == CONTROL:
                self._apply_passing(data)
            return
        setting = self._setting(slot, data)
        if slot == _RESET_SLOT:
            self._choice = ()
            self.settings = {s: old for s, old in self.settings.items() if not letting_go(old.data)}
        self.settings.pop(slot, None)
        self.settings[slot], self.authors[slot] = setting, author
        self._doubted.discard(slot)
        self._is_sure_of_choice &= slot != PROGRAM_SLOT

    def doubt(self, slot: Slot | None = None) -> None:
        """Count on a setting no longer, or with none on any, as after a sysex."""
        self._doubted.update([slot] if slot else self.settings)

    def copy(self) -> "ChannelState":
        twin = copy(self)
        twin.settings, twin.authors = dict(self.settings), dict(self.authors)
        twin._doubted = set(self._doubted)
        return twin

    def messages(self) -> list[bytes]:
        """What brings a synth here, whatever it has been told."""
        return ChannelState().way_to(self)

    def way_to(
        self,
        wanted: "ChannelState",
        authors: Set[Hashable] = frozenset(),
        but: Set[Slot] = frozenset(),
    ) -> list[bytes]:
        """The messages that lead from here to `wanted`, `but` for some, with no needless one.

        What the `authors` set before and `wanted` lacks goes too, if `wanted` would wipe it out.
        """
        return list(self.copy()._become(wanted, authors, but))

    def _become(
        self, wanted: "ChannelState", authors: Set[Hashable], but: Set[Slot]
    ) -> Iterator[bytes]:
        # What must be wiped out if it can be: what is stale, and then what has gone before.
        earlier = [
            slot
            for slot, setting in self.settings.items()
            if self.authors[slot] in authors
            and slot not in wanted.settings
            and slot not in but
            and not letting_go(setting.data)
        ]
        for slot, setting in wanted.settings.items():
            if slot in but:
                continue
            if not self._holds(slot, wanted) or self._would_wipe(slot, earlier):
                cleared = self._later_bank(wanted) if slot == PROGRAM_SLOT else ()
                yield from self._prepare((*cleared, *setting.prefix))
                self.apply(setting.data)
                yield setting.data
            earlier.append(slot)
        yield from self._prepare(wanted._bank)
        if wanted._is_sure_of_choice or not _ends_with(self._choice, wanted._choice):
            yield from self._prepare(wanted._choice)

    def _later_bank(self, wanted: "ChannelState") -> tuple[bytes, ...]:
        """Zeros for the halves of a bank that `wanted` has set only since its program."""
        stated = {half[1] for half in wanted.settings[PROGRAM_SLOT].prefix}
        later = {half[1] for half in wanted._bank} - stated
        return tuple(
            half[:2] + b"\0" for half in sorted(self._bank) if half[1] in later and half[2]
        )

    @property
    def _parameter(self) -> tuple[bytes, ...]:
        """The messages that chose the parameter: of RPN and NRPN, the last to be touched."""
        pair = CHOOSE_RPN if self._choice[-1][1] in CHOOSE_RPN else CHOOSE_NRPN
        return tuple(half for half in self._choice if half[1] in pair)

    def _setting(self, slot: Slot, data: bytes) -> Setting:
        if slot == PROGRAM_SLOT:
            return Setting(self._bank, data)
        return Setting(self._parameter if len(slot) > 2 else (), data)

    def _holds(self, slot: Slot, wanted: "ChannelState") -> bool:
        mine, other = self.settings.get(slot), wanted.settings[slot]
        if not mine or mine.data != other.data or slot in self._doubted:
            return False
        if slot == PROGRAM_SLOT and not _ends_with(mine.prefix, other.prefix):
            return False
        return self._wipers_of(slot) <= wanted._wipers_of(slot)

    def _wipers_of(self, slot: Slot) -> set[Slot]:
        """The settings made since this one that may have wiped it out."""
        later = takewhile(slot.__ne__, reversed(self.settings))
        return {other for other in later if _wipes(other, slot)}

    def _would_wipe(self, slot: Slot, others: Iterable[Slot]) -> bool:
        return any(
            _wipes(slot, other) and other in self.settings and slot not in self._wipers_of(other)
            for other in others
        )

    def _prepare(self, prefix: tuple[bytes, ...]) -> Iterator[bytes]:
        if not prefix:
            return
        if prefix[0][1] in BANK_SELECT:
            is_ready = _ends_with(self._bank, prefix)
        else:
            is_ready = self._is_sure_of_choice and _ends_with(self._choice, prefix)
        for data in () if is_ready else prefix:
            self.apply(data)
            yield data

    def _apply_passing(self, data: bytes) -> None:
        number = data[1]
        if number in BANK_SELECT:
            self._bank = _with_latest(self._bank, data)
        elif number in _CHOOSERS:
            self._choice = _with_latest(self._choice, data)
            self._is_sure_of_choice = True
            # Sent again now, these would land on the parameter.
            for stray in (*DATA_ENTRY, *DATA_STEPS):
                self.settings.pop((CONTROL, stray), None)
        elif number in DATA_STEPS:
            self._doubted.update(slot for slot in self.settings if len(slot) > 2)


def _with_latest(halves: tuple[bytes, ...], data: bytes) -> tuple[bytes, ...]:
    return *(half for half in halves if half[1] != data[1]), data


def _ends_with(messages: tuple[bytes, ...], tail: tuple[bytes, ...]) -> bool:
    return not tail or messages[-len(tail) :] == tail


def _wipes(slot: Slot, earlier: Slot) -> bool:
    if slot == PROGRAM_SLOT:
        return True
    if slot == _RESET_SLOT:
        return (
            earlier[1] not in _OUTLAST_A_RESET if earlier[0] == CONTROL else earlier != PROGRAM_SLOT
        )
    is_coarse = slot[0] == CONTROL and slot[1] < _COARSE_TO_FINE
    return is_coarse and earlier == (CONTROL, slot[1] + _COARSE_TO_FINE, *slot[2:])
