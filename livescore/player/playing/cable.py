"""A five-pin MIDI cable carries 3,125 bytes a second, so on one the ramps give way to the notes."""

from livescore.player.clock import MILLISECOND, NEVER, SECOND
from livescore.player.ports.devices import VIRTUAL_PORT, Parcel
from livescore.player.ports.port import Port
from livescore.score.midi import (
    AFTERTOUCH,
    BANK_SELECT,
    BEND,
    BYTES_PER_SECOND,
    CHOOSE_NRPN,
    CHOOSE_RPN,
    CONTROL,
    DATA_ENTRY,
    DATA_STEPS,
    NOTE_OFF,
    NOTE_ON,
    PEDALS,
    SYSEX,
)

# A tenth is left over for the clock, which does not pass through here.
_BYTE_NS = SECOND * 10 // (9 * BYTES_PER_SECOND)
# A value that follows another this soon is a step of a ramp.
_STEP_NS = 100 * MILLISECOND
_NEVER_THINNED = frozenset((*BANK_SELECT, *PEDALS, *DATA_STEPS, *range(120, 128)))
_FINE = range(32, 64)


class Cable:
    """Of each ramp only the latest step waits, and the ramps take turns in the gaps."""

    def __init__(self, port: Port) -> None:
        self._port = port
        self._free_ns = 0
        # By what they set, which begins with its status byte: the messages of one step.
        self._waiting: dict[bytes, list[Parcel]] = {}
        self._last_ns: dict[bytes, int] = {}
        # By status byte, the messages that chose the parameter for data entry.
        self._choices: dict[int, list[Parcel]] = {}
        self._second_ns = self._bytes_this_second = 0

    @property
    def next_ns(self) -> int:
        return self._free_ns if self._waiting else NEVER

    def post(self, parcel: Parcel) -> None:
        if not self._port.settings.din:
            self._count(parcel)
            self._port.post(parcel)
            return
        data = parcel.data
        kind = data[0] & 0xF0
        if kind == CONTROL and data[1] in (*CHOOSE_NRPN, *CHOOSE_RPN):
            self._choose(parcel)
        elif kind in (BEND, AFTERTOUCH) or (kind == CONTROL and data[1] not in _NEVER_THINNED):
            self._set(parcel)
        else:
            self._flush_before(parcel)
            is_data = kind == CONTROL and data[1] in DATA_STEPS
            self._carry(
                [*(self._choices.get(data[0], ()) if is_data else ()), parcel], parcel.at_ns
            )

    def drain(self, until_ns: int) -> None:
        """Fill the time before then with steps that wait."""
        while self._waiting and self._free_ns < until_ns:
            step = self._waiting.pop(next(iter(self._waiting)))
            self._carry(step, max(self._free_ns, step[-1].at_ns))

    def flush(self, at_ns: int) -> None:
        for key in list(self._waiting):
            self._carry(self._waiting.pop(key), at_ns)

    def _choose(self, parcel: Parcel) -> None:
        """It goes with its data, or last of all if none follows."""
        status, number = parcel.data[:2]
        pair = CHOOSE_RPN if number in CHOOSE_RPN else CHOOSE_NRPN
        others = [old for old in self._choices.get(status, ()) if old.data[1] in {*pair} - {number}]
        self._choices[status] = choice = [*others, parcel]
        self._waiting.pop(bytes([status]), None)
        self._waiting[bytes([status])] = choice

    def _set(self, parcel: Parcel) -> None:
        status, number = parcel.data[:2]
        is_control = status & 0xF0 == CONTROL
        is_fine = is_control and number in _FINE
        key = bytes([status, number - _FINE.start * is_fine] if is_control else [status])
        choice = self._choices.get(status, []) if is_control and number in DATA_ENTRY else []
        if choice:
            key += b"".join(sorted(half.data for half in choice))
            self._waiting.pop(bytes([status]), None)
        # A fine byte joins the coarse one that waits, and a coarse one starts afresh.
        kept = self._waiting.get(key, choice) if is_fine else choice
        step = [*(old for old in kept if old.data[1] != number), parcel]
        half = key + bytes([is_fine])
        is_step = parcel.at_ns - self._last_ns.get(half, -NEVER) < _STEP_NS
        self._last_ns[half] = parcel.at_ns
        if is_step:
            self._waiting[key] = step
        else:
            self._waiting.pop(key, None)
            self._carry(step, parcel.at_ns)

    def _flush_before(self, parcel: Parcel) -> None:
        """A note waits only for its tuning; a program or a reset for all that it may wipe out."""
        status = parcel.data[0]
        kind, channel = status & 0xF0, status & 0x0F
        if kind == NOTE_OFF or (kind == CONTROL and parcel.data[1] in PEDALS):
            return
        for key in list(self._waiting):
            is_here = kind == SYSEX or key[0] & 0x0F == channel
            if is_here and (kind != NOTE_ON or key[0] & 0xF0 == BEND):
                self._carry(self._waiting.pop(key), parcel.at_ns)

    def _carry(self, parcels: list[Parcel], at_ns: int) -> None:
        for parcel in parcels:
            self._free_ns = max(self._free_ns, at_ns) + len(parcel.data) * _BYTE_NS
            self._port.post(parcel._replace(at_ns=at_ns))

    def _count(self, parcel: Parcel) -> None:
        if parcel.at_ns - self._second_ns >= SECOND:
            self._second_ns, self._bytes_this_second = parcel.at_ns, 0
        if parcel.data[0] < SYSEX:
            self._bytes_this_second += len(parcel.data)
        port = self._port
        if self._bytes_this_second > BYTES_PER_SECOND:
            self._bytes_this_second = -NEVER
            if not port.plays_microtones and port.name != VIRTUAL_PORT:
                port.complain(
                    f"{port.name} is sent more than the {BYTES_PER_SECOND:,} bytes a second that a "
                    "five-pin cable carries; if it is on one, set din = true for it in config.toml",
                    is_problem=False,
                )
