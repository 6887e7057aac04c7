"""The one place where files are read and written, however their editor saved them."""

import codecs
import errno
import os
import stat
import sys
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple, TypeVar

from livescore.score.errors import LivescoreError, ScoreError
from livescore.score.limits import MAX_FILE_BYTES
from livescore.score.midi_file import MIDI_FILE_SUFFIXES, is_midi_file
from livescore.score.source import Source, printable

if sys.platform == "win32":
    from livescore.windows import listed as _listed
    from livescore.windows import open_shared as _opener
else:
    _opener = None

    def _listed(path: Path) -> tuple[str, tuple[int, int, int]] | None:
        """Only on Windows does it matter whether a file is opened to be looked at."""
        return None


_Result = TypeVar("_Result")


class Stamp(NamedTuple):
    """Changes when a file is saved."""

    identity: int
    size: int
    changed: int


# UTF-32 first: its little-endian mark begins with that of UTF-16.
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_DOS_END_OF_FILE = "\x1a"
_TOO_LARGE = f"it is over the limit of {MAX_FILE_BYTES >> 20} MiB; split it up"

# A virus scanner or a backup lets go of a file within about a second, which these add up to.
_PAUSES_SECONDS = (0.005, 0.01, 0.02, 0.05, 0.1, 0.2, 0.3, 0.3)
# Windows' codes for access denied, a sharing violation and a lock violation.
_IN_USE = (5, 32, 33)
_NO_ROOM = (errno.ENOSPC, errno.EDQUOT)


class UnreadableError(ScoreError):
    def __init__(self, name: str, reason: str) -> None:
        super().__init__(Source(name, "").span, f"cannot read this file: {reason}")
        self.reason = reason


class UnwritableError(LivescoreError):
    """`may_pass` if the same write could succeed later: the file is in use, or the disk full."""

    def __init__(self, path: Path, cause: Exception) -> None:
        self.reason = _reason(cause)
        self.may_pass = _may_pass(cause)
        super().__init__(printable(f"cannot write {path}: {self.reason}"))


def stamp_of(path: Path) -> Stamp | None:
    """Use this for a file that may be being edited: on Windows `stat` can make a save fail."""
    if entry := _listed(path):
        return Stamp(*entry[1])
    try:
        found = path.stat()
    except (OSError, ValueError):
        return None
    return Stamp(found.st_ino, found.st_size, found.st_mtime_ns)


def real_path(path: Path) -> Path:
    """`Path.resolve`, which can likewise make a save fail."""
    entry = _listed(path)
    return path.parent.resolve() / entry[0] if entry else path.resolve()


def read_source(path: Path) -> Source:
    try:
        if _size_of_plain_file(path) > MAX_FILE_BYTES:
            raise UnreadableError(str(path), _TOO_LARGE)
        return source_from_bytes(str(path), _patiently(lambda: _read(path)), path)
    except FileNotFoundError:
        raise UnreadableError(str(path), "it does not exist; check the name") from None
    except (OSError, ValueError) as error:
        raise UnreadableError(str(path), _reason(error)) from None


def _size_of_plain_file(path: Path) -> int:
    if entry := _listed(path):
        return Stamp(*entry[1]).size
    found = path.stat()
    # Opening a pipe or a device could block for ever.
    if not stat.S_ISREG(found.st_mode):
        kind = "a folder" if stat.S_ISDIR(found.st_mode) else "a device or a pipe"
        raise UnreadableError(str(path), f"it is {kind}; name a file")
    return found.st_size


def _read(path: Path) -> bytes:
    with open(path, "rb", buffering=0, opener=_opener) as file:
        return file.readall()


def source_from_bytes(name: str, data: bytes, path: Path | None = None) -> Source:
    if len(data) > MAX_FILE_BYTES:
        raise UnreadableError(name, _TOO_LARGE)
    if is_midi_file(data) or (path and path.suffix.lower() in MIDI_FILE_SUFFIXES):
        return Source(name, "", path, data)
    text = decoded(data).rstrip(_DOS_END_OF_FILE + "\0")
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        reason = f"line {line} has a zero byte, so it is not text; save it as plain text in UTF-8"
        raise UnreadableError(name, reason)
    return Source(name, text, path)


def decoded(data: bytes) -> str:
    for mark, encoding in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return data.decode(encoding, errors="replace")
    # Scores are nearly all ASCII, so UTF-16 with no mark has a zero in every other byte.
    for zeros, others, encoding in (
        (data[1:400:2], data[0:400:2], "utf-16-le"),
        (data[0:400:2], data[1:400:2], "utf-16-be"),
    ):
        if zeros.count(0) > len(zeros) / 2 > others.count(0):
            return data.decode(encoding, errors="replace")
    try:
        return data.decode("utf-8-sig")
    except UnicodeDecodeError:
        # The syntax of every dialect is ASCII, so a wrong code page can spoil only a name.
        return data.decode("cp1252", errors="replace")


def write_atomically(path: Path, *pieces: bytes | bytearray, is_interim: bool = False) -> None:
    """Leave either the old file or the whole new one, whatever happens meanwhile.

    A file in use or a full disk is waited out for a second, and then raises UnwritableError.
    An interim write, which another will soon follow, waits neither for that nor for the disk.
    """
    pauses = () if is_interim else _PAUSES_SECONDS
    try:
        target = path.resolve()
        if target.exists() and not target.is_file():
            raise OSError("it is a folder or a device; name a file")
        partial = target.with_name(f".livescore-{os.urandom(6).hex()}.part")
        try:
            _patiently(lambda: _write(partial, pieces, syncs=not is_interim), pauses)
            # Windows' only mode is read-only, and such a file could not be cleared away.
            if sys.platform != "win32" and target.exists():
                partial.chmod(target.stat().st_mode)
            _patiently(lambda: partial.replace(target), pauses)
        finally:
            with suppress(OSError):
                partial.unlink()
    except (OSError, ValueError, RuntimeError) as error:
        raise UnwritableError(path, error) from None


def move_over(source: Path, target: Path) -> None:
    """`Path.replace`, which on Windows fails while any program has either file open."""
    _patiently(lambda: source.replace(target))


def _write(path: Path, pieces: Sequence[bytes | bytearray], *, syncs: bool) -> None:
    with path.open("wb") as file:
        file.writelines(pieces)
        if syncs:
            file.flush()
            os.fsync(file.fileno())


def _patiently(
    attempt: Callable[[], _Result], pauses: Sequence[float] = _PAUSES_SECONDS
) -> _Result:
    for pause in pauses:
        try:
            return attempt()
        except OSError as error:
            if not _may_pass(error):
                raise
        time.sleep(pause)
    return attempt()


def _may_pass(error: Exception) -> bool:
    return _is_in_use(error) or _has_no_room(error)


def _is_in_use(error: Exception) -> bool:
    return getattr(error, "winerror", None) in _IN_USE


def _has_no_room(error: Exception) -> bool:
    return getattr(error, "errno", None) in _NO_ROOM


def _reason(error: Exception) -> str:
    if _is_in_use(error):
        return "another program has it open, or it is protected; close it there"
    if _has_no_room(error):
        return "the disk is full; make room on it"
    return (getattr(error, "strerror", None) or str(error)).lower()
