"""This process's address, for as long as it takes calls."""

import os
import socket
import sys
from contextlib import suppress

from livescore.stage.control.channel import (
    ADDRESS_SUFFIX,
    Channel,
    SocketLines,
    address_folder,
    addresses,
    connect,
)

_KNOCK_SECONDS = 0.1


class Listener:
    def __init__(self) -> None:
        folder = address_folder()
        folder.mkdir(0o700, parents=True, exist_ok=True)
        folder.chmod(0o700)
        self._address = folder / f"{os.getpid()}{ADDRESS_SUFFIX}"
        # It gets its name only once it listens, or another set could take it for a leftover.
        unready = self._address.with_suffix(".new")
        unready.unlink(missing_ok=True)
        if sys.platform == "win32":
            from multiprocessing import connection

            name = rf"\\.\pipe\livescore-{os.urandom(16).hex()}"
            self._listening = connection.Listener(name, "AF_PIPE")
            unready.write_text(name, encoding="utf-8")
        else:
            self._listening = socket.socket(socket.AF_UNIX)
            self._listening.bind(str(unready))
            self._listening.listen()
        unready.chmod(0o600)
        unready.replace(self._address)

    def accept(self) -> Channel:
        if sys.platform == "win32":
            return Channel(self._listening.accept())
        return Channel(SocketLines(self._listening.accept()[0]))

    def withdraw(self) -> None:
        """Take the address away. A last call wakes whoever waits in `accept`."""
        with suppress(OSError):
            connect(self._address, _KNOCK_SECONDS).close()
        with suppress(OSError):
            self._address.unlink()

    def close(self) -> None:
        self._listening.close()


def remove_leftovers() -> None:
    for pid, address in addresses().items():
        try:
            if pid != os.getpid():
                connect(address, _KNOCK_SECONDS).close()
        except (ConnectionRefusedError, FileNotFoundError):
            with suppress(OSError):
                address.unlink()
        except OSError:
            continue
