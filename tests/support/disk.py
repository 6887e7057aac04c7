"""What gets in the way of a write. Each yields a function that ends it early."""

import errno
import os
import sys
from contextlib import contextmanager
from pathlib import Path

import pytest


@contextmanager
def held_open(path):
    """By another program. Windows itself refuses the rename; elsewhere its answer is acted."""
    if sys.platform == "win32":
        with Path(path).open("rb") as file:
            yield file.close
        return
    replace = Path.replace

    def refusing(source, target):
        if Path(target) != Path(path).resolve():
            return replace(source, target)
        error = PermissionError(errno.EACCES, "Access is denied")
        error.winerror = 5
        raise error

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Path, "replace", refusing)
        yield patch.undo


@contextmanager
def disk_full(path):
    """In the file's folder a new file can still be made, but stays empty."""
    open_file, folder = Path.open, Path(path).resolve().parent

    def refusing(new, mode="r", *more, **options):
        file = open_file(new, mode, *more, **options)
        if "r" in mode or new.parent != folder:
            return file
        file.close()
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Path, "open", refusing)
        yield patch.undo


HINDRANCES = (held_open, disk_full)
