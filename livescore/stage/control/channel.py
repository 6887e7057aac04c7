"""Where running sets are found, and how messages of JSON travel to and from them.

Each set has an address in a folder of the user's, named by its process id. On Unix that is a
socket. On Windows it is a file that names a pipe, to which only the pipe's owner may write.
"""

import json
import os
import socket
import stat
import sys
from pathlib import Path
from typing import Any, Protocol, TypeAlias
from zlib import crc32

from livescore.config.folders import state_folder
from livescore.score.errors import LivescoreError

Fields: TypeAlias = dict[str, Any]

MAX_REQUEST_BYTES = 2**20
MAX_ANSWER_BYTES = 16 * 2**20
ADDRESS_SUFFIX = ".pipe" if sys.platform == "win32" else ".sock"

# macOS allows a socket's path 104 bytes, and the file's own name needs some of them.
_LONGEST_FOLDER_BYTES = 88


class Carrier(Protocol):
    """The part of `multiprocessing`'s connections that carries plain bytes."""

    def send_bytes(self, data: bytes, /) -> None: ...
    def recv_bytes(self, limit: int, /) -> bytes: ...
    def poll(self, timeout_seconds: float | None, /) -> bool: ...
    def close(self) -> None: ...


class SocketLines:
    """A message is a line. `multiprocessing` would do, but takes long to import."""

    def __init__(self, connected: socket.socket) -> None:
        self._socket = connected
        self._lines = connected.makefile("rb")

    def send_bytes(self, data: bytes) -> None:
        self._socket.sendall(data + b"\n")

    def recv_bytes(self, limit: int) -> bytes:
        line = self._lines.readline(limit + 1)
        if not line.endswith(b"\n"):
            raise ConnectionError("the message is cut short, or too long")
        return line

    def poll(self, timeout_seconds: float | None) -> bool:
        """The wait is left to the next read or write, so that half a message times out too."""
        self._socket.settimeout(timeout_seconds)
        return True

    def close(self) -> None:
        self._lines.close()
        self._socket.close()


class Channel:
    """Every failure is an OSError."""

    def __init__(self, carrier: Carrier) -> None:
        self._carrier = carrier

    def send(self, message: Fields) -> None:
        self._carrier.send_bytes(encoded(message))

    def receive(self, limit_bytes: int, timeout_seconds: float | None) -> Fields:
        try:
            if not self._carrier.poll(timeout_seconds):
                raise TimeoutError
            message = json.loads(self._carrier.recv_bytes(limit_bytes))
        except (EOFError, ValueError, RecursionError) as error:
            raise ConnectionError(error) from None
        if not isinstance(message, dict):
            raise ConnectionError("a message is a JSON object")
        return message

    def close(self) -> None:
        self._carrier.close()


def encoded(message: Fields) -> bytes:
    return json.dumps(message, ensure_ascii=False).encode(errors="replace")


def connect(address: Path, timeout_seconds: float) -> Channel:
    if sys.platform == "win32":
        from multiprocessing.connection import Client

        return Channel(Client(address.read_text(encoding="utf-8"), "AF_PIPE"))
    connection = socket.socket(socket.AF_UNIX)
    try:
        connection.settimeout(timeout_seconds)
        connection.connect(str(address))
    except OSError:
        connection.close()
        raise
    return Channel(SocketLines(connection))


def address_folder() -> Path:
    folder = state_folder().absolute() / "running"
    if sys.platform != "win32":
        if len(os.fsencode(folder)) > _LONGEST_FOLDER_BYTES:
            folder = Path(f"/tmp/livescore-{os.getuid()}-{crc32(os.fsencode(folder)):08x}")
        if os.path.lexists(folder):
            found = folder.lstat()
            if found.st_uid != os.getuid() or not stat.S_ISDIR(found.st_mode):
                raise LivescoreError(f"{folder} is not a folder of yours; remove it")
    return folder


def addresses() -> dict[int, Path]:
    """By process id. Some may have been left by a crash."""
    found = address_folder().glob(f"*{ADDRESS_SUFFIX}")
    return dict(sorted((int(path.stem), path) for path in found if path.stem.isdecimal()))
