"""Finding a port by its name, whose address on ALSA changes each time it is plugged in."""

import re
from collections.abc import Callable, Mapping, Sequence
from types import MappingProxyType
from unicodedata import normalize

# ALSA's names are `client:port 20:0`, and JACK's `client:port`.
_ADDRESS = re.compile(r" \d+(:\d+)$")
_NONE: Mapping[str, str] = MappingProxyType({})


def _without_client_number(name: str) -> str:
    return _ADDRESS.sub(r" \1", name)


def _without_address(name: str) -> str:
    return _ADDRESS.sub("", name)


# The ways in which a name can be the one that is wanted, the best first.
_FITS: tuple[Callable[[str, str], bool], ...] = (
    lambda wanted, name: wanted == name,
    lambda wanted, name: _without_client_number(wanted) == _without_client_number(name),
    lambda wanted, name: _without_address(wanted) == _without_address(name),
    lambda wanted, name: wanted == _without_address(name).partition(":")[2],
    lambda wanted, name: wanted == name.partition(":")[0],
    lambda wanted, name: wanted in name,
)


def unaliased(name: str, aliases: Mapping[str, str]) -> str:
    return next((real for alias, real in aliases.items() if alias.lower() == name.lower()), name)


def matches(wanted: str, names: Sequence[str], other_names: Mapping[str, str] = _NONE) -> list[str]:
    """In any letter case. A whole name wins over a part, and a listed one over the others."""
    if wanted in names:
        return [wanted]
    wanted = _folded(wanted)
    unlisted = {other: name for other, name in other_names.items() if name in names}
    for meanings in ({name: name for name in names}, unlisted):
        for fits in _FITS:
            if found := [name for said, name in meanings.items() if fits(wanted, _folded(said))]:
                return list(dict.fromkeys(found))
    return []


def lasting(found: Sequence[str]) -> tuple[str, ...]:
    """For each, the name that will mean it next time: with no address, unless it has a twin."""
    bare = [_without_address(name) for name in found]
    return tuple(
        short if bare.count(short) == 1 else name for short, name in zip(bare, found, strict=True)
    )


def listed(names: Sequence[str]) -> str:
    return ", ".join(names) or "none"


def why_not(wanted: str, found: Sequence[str], names: Sequence[str]) -> str:
    """The reason that a name gives no one port."""
    if found:
        return f"{wanted!r} matches {len(found)} ports: {listed(found)}; give more of the name"
    return f"no port matches {wanted!r} (present: {listed(names)})"


def _folded(name: str) -> str:
    """macOS may spell an accent as a character of its own."""
    return normalize("NFC", name).lower()


class Search:
    """The search for one device, which knows it again when it returns."""

    def __init__(self, wanted: str) -> None:
        self.wanted = wanted
        self._last_name: str | None = None
        self._others: frozenset[str] = frozenset()

    @property
    def has_found(self) -> bool:
        return self._last_name is not None

    def note_present(self, name: str, names: Sequence[str]) -> None:
        self._last_name = name
        self._others = frozenset(names) - {name}

    def candidates(self, names: Sequence[str], other_names: Mapping[str, str]) -> list[str]:
        if self._last_name is None:
            return matches(self.wanted, names, other_names)
        # What stood beside it, a twin or another socket above all, is not the device come back.
        self._others &= frozenset(names) | self._sockets(self._last_name)
        names = [name for name in names if name not in self._others]
        for bare in (_without_client_number, _without_address):
            if same := [name for name in names if bare(name) == bare(self._last_name)]:
                return same
        return matches(self.wanted, names, other_names)

    def _sockets(self, name: str) -> frozenset[str]:
        """Those that had another name. An address alone may be given to anything next time."""
        return frozenset(o for o in self._others if _without_address(o) != _without_address(name))
