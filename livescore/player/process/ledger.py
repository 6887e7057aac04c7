"""What is held down on each port, kept in a mapped file that outlives a killed player."""

import mmap
import os
from contextlib import suppress
from pathlib import Path

from livescore.player.ports.channels import HELD_SIZE, Held

_MOST_PORTS = 64
_NAME_SIZE = 256
_PAGE_SIZE = _NAME_SIZE + HELD_SIZE
_SIZE = _MOST_PORTS * _PAGE_SIZE


def new_ledger_path() -> Path:
    """In memory where the system allows, so that no note waits for a disk."""
    folder = "/dev/shm"
    if not os.access(folder, os.W_OK):
        from tempfile import gettempdir

        folder = gettempdir()
    return Path(folder, f"livescore-{os.getpid()}-{os.urandom(6).hex()}")


class Ledger:
    """With a path that cannot be used it still works, but tells a successor nothing."""

    def __init__(self, path: Path) -> None:
        self._path = path
        try:
            with os.fdopen(os.open(path, os.O_RDWR | os.O_CREAT, 0o600), "r+b", 0) as file:
                file.write(bytes(_SIZE - file.seek(0, os.SEEK_END)))
                self._pages = memoryview(mmap.mmap(file.fileno(), _SIZE))
        except (OSError, ValueError):
            self._pages = memoryview(bytearray(_SIZE))

    def ports_left_sounding(self) -> list[str]:
        pages = range(_MOST_PORTS)
        return [
            name for page in pages if (name := self._name(page)) and not self._held(page).is_settled
        ]

    def held_on(self, port: str) -> Held:
        for page in range(_MOST_PORTS):
            if self._name(page) in (port, ""):
                name = port.encode(errors="replace")[:_NAME_SIZE]
                self._pages[page * _PAGE_SIZE : page * _PAGE_SIZE + len(name)] = name
                return self._held(page)
        return Held()

    def remove(self) -> None:
        with suppress(OSError):
            self._path.unlink()

    def _name(self, page: int) -> str:
        name = bytes(self._pages[page * _PAGE_SIZE : page * _PAGE_SIZE + _NAME_SIZE])
        return name.rstrip(b"\0").decode(errors="replace")

    def _held(self, page: int) -> Held:
        return Held(self._pages[page * _PAGE_SIZE + _NAME_SIZE : (page + 1) * _PAGE_SIZE])
