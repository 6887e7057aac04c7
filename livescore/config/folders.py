"""Where a user's own files are kept. LIVESCORE_HOME gathers them all in one folder."""

import os
from pathlib import Path


def configuration_file() -> Path:
    return _folder("user_config_path") / "config.toml"


def history_file() -> Path:
    return _folder("user_state_path") / "history"


def last_set_file() -> Path:
    return _folder("user_state_path") / "last-set.toml"


def _folder(kind: str) -> Path:
    if home := os.environ.get("LIVESCORE_HOME"):
        return Path(home)
    import platformdirs

    folder: Path = getattr(platformdirs, kind)("livescore", appauthor=False)
    return folder
