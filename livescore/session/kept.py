"""The sets that earlier runs left behind, for `:recover`."""

from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from livescore.config.folders import state_folder

# A kept set's name begins with how its run ended. The first release kept one, `last-set.toml`.
QUIT, CRASHED, NOT_YET_OFFERED = "last", "crashed", "died"


class KeptSet(NamedTuple):
    # When it last changed, by `time.time`.
    changed_at: float
    path: Path

    @property
    def has_crashed(self) -> bool:
        return not self.path.name.startswith(QUIT)


def kept_sets() -> list[KeptSet]:
    """The newest first."""
    found = []
    for ending in (QUIT, CRASHED, NOT_YET_OFFERED):
        for path in state_folder().glob(f"{ending}-*.toml"):
            with suppress(OSError):
                found.append(KeptSet(path.stat().st_mtime, path))
    return sorted(found, reverse=True)
