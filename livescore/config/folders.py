"""Where a user's own files are kept. LIVESCORE_HOME gathers them all in one folder."""

import os
from contextlib import suppress
from pathlib import Path

# One entry at most. The current folder is the whole process's, and so is this.
_name_of_working_folder: dict[tuple[int, int], Path] = {}


def configuration_file() -> Path:
    return _folder("user_config_path") / "config.toml"


def state_folder() -> Path:
    """For the history, and the sets that earlier runs left."""
    return _folder("user_state_path")


def history_file() -> Path:
    return state_folder() / "history"


def working_folder() -> Path:
    """The current folder, by the name that it had. If that names a new folder, go there.

    `git checkout` may remove a folder and make it again, which leaves a process in the dead one.
    """
    with suppress(OSError):
        here = _identity(Path())
        if here not in _name_of_working_folder:
            name = Path.cwd()
            _name_of_working_folder.clear()
            _name_of_working_folder[here] = name
        name = _name_of_working_folder.get(here) or Path.cwd()
        with suppress(OSError):
            if _identity(name) != here:
                os.chdir(name)
        return name
    return Path(os.environ.get("PWD") or Path.home())


def _identity(folder: Path) -> tuple[int, int]:
    found = folder.stat()
    return found.st_dev, found.st_ino


def _folder(kind: str) -> Path:
    if home := os.environ.get("LIVESCORE_HOME"):
        return Path(home)
    import platformdirs

    folder: Path = getattr(platformdirs, kind)("livescore", appauthor=False)
    return folder
