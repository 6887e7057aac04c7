"""With ALSA and JACK both up, a bridge lists each device again. It is one device."""

import re
from collections.abc import Mapping, Sequence

from livescore.player.ports.devices import VIRTUAL_PORT

_ALSA_NAME = re.compile(r"(?P<client>[^:]+):(?P<port>.*) (?P<number>\d+):\d+")


def without_bridged(
    names: Sequence[str], bridges: Mapping[str, str]
) -> tuple[tuple[str, ...], dict[str, str]]:
    """The names to list, and the ALSA port that each of the others stands for."""
    alsa = [found for name in names if (found := _ALSA_NAME.fullmatch(name))]
    listed, hidden = [], {}
    for name in names:
        words = _words(bridges.get(name, ""))
        if same_client := [each for each in alsa if _words(each["client"]) in words]:
            hidden[name] = max(same_client, key=lambda each: _likeness(each, words))[0]
        elif _words(VIRTUAL_PORT) not in words:
            listed.append(name)
    return tuple(listed), hidden


def _likeness(alsa: re.Match[str], words: str) -> tuple[bool, int, bool]:
    socket = _words(alsa["port"].removeprefix(alsa["client"]))
    fits = socket in words
    return fits, len(alsa["client"]) + len(socket) * fits, _words(alsa["number"]) in words


def _words(text: str) -> str:
    """Each bridge has its own way with punctuation."""
    return " ".join(["", *re.findall(r"[^\W_]+", text.lower()), ""])
