"""Finding a port by its name, whose numbers change each time it is plugged in."""

import re
from collections.abc import Mapping, Sequence

# ALSA ends a name with `client:port`, and Windows with its place in the list.
_ALSA_ADDRESS = re.compile(r" \d+:\d+$")
_ANY_NUMBER = re.compile(r" \d+(:\d+)?$")
_NOT_DEVICES = ("midi through", "midi-through", "microsoft gs wavetable")


def unaliased(name: str, aliases: Mapping[str, str]) -> str:
    return next((real for alias, real in aliases.items() if alias.lower() == name.lower()), name)


def matches(wanted: str, names: Sequence[str]) -> list[str]:
    """Those that have this very name, or else those that contain it, in any case."""
    wanted = wanted.lower()
    bare = _ALSA_ADDRESS.sub("", wanted)
    return (
        [name for name in names if name.lower() == wanted]
        or [name for name in names if _ALSA_ADDRESS.sub("", name.lower()) == bare]
        or [name for name in names if wanted in name.lower()]
    )


def external(names: Sequence[str]) -> list[str]:
    """Without the ports that a system has even when nothing is plugged in."""
    return [name for name in names if not any(part in name.lower() for part in _NOT_DEVICES)]


def listed(names: Sequence[str]) -> str:
    return ", ".join(names) or "none"


def why_not(wanted: str, found: Sequence[str], names: Sequence[str]) -> str:
    """The reason that a name gives no one port."""
    if found:
        return f"{wanted!r} matches {len(found)} ports: {listed(found)}; give more of the name"
    return f"no port matches {wanted!r} (present: {listed(names)})"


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

    def candidates(self, names: Sequence[str]) -> list[str]:
        # What stood beside it, a twin above all, is not the device come back.
        self._others &= frozenset(names)
        names = [name for name in names if name not in self._others]
        if self._last_name:
            bare = _ANY_NUMBER.sub("", self._last_name)
            if same := [name for name in names if _ANY_NUMBER.sub("", name) == bare]:
                return same
        return matches(self.wanted, names)
