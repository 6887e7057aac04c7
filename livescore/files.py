"""The one place where files are read and written, however their editor saved them."""

import codecs
import os
import stat
from pathlib import Path

from livescore.score.errors import LivescoreError, ScoreError
from livescore.score.limits import MAX_FILE_BYTES
from livescore.score.midi_file import MIDI_FILE_MARK, MIDI_FILE_SUFFIXES
from livescore.score.source import Source, printable

# UTF-32 first: its little-endian mark begins with that of UTF-16.
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_DOS_END_OF_FILE = "\x1a"
_TOO_LARGE = f"it is over the limit of {MAX_FILE_BYTES >> 20} MiB; split it up"


class UnreadableError(ScoreError):
    def __init__(self, name: str, reason: str) -> None:
        super().__init__(Source(name, "").span, f"cannot read this file: {reason}")
        self.reason = reason


def read_source(path: Path) -> Source:
    try:
        found = path.stat()
        # Opening a pipe or a device could block for ever.
        if not stat.S_ISREG(found.st_mode):
            kind = "a folder" if stat.S_ISDIR(found.st_mode) else "a device or a pipe"
            raise UnreadableError(str(path), f"it is {kind}; name a file")
        if found.st_size > MAX_FILE_BYTES:
            raise UnreadableError(str(path), _TOO_LARGE)
        return source_from_bytes(str(path), path.read_bytes(), path)
    except FileNotFoundError:
        raise UnreadableError(str(path), "it does not exist; check the name") from None
    except (OSError, ValueError) as error:
        raise UnreadableError(str(path), _reason(error)) from None


def source_from_bytes(name: str, data: bytes, path: Path | None = None) -> Source:
    if len(data) > MAX_FILE_BYTES:
        raise UnreadableError(name, _TOO_LARGE)
    if data.startswith(MIDI_FILE_MARK) or (path and path.suffix.lower() in MIDI_FILE_SUFFIXES):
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


def write_atomically(path: Path, data: bytes) -> None:
    """Leave either the old file or the whole new one, whatever happens meanwhile."""
    try:
        target = path.resolve()
        if target.exists() and not target.is_file():
            raise OSError("it is a folder or a device; name a file")
        partial = target.with_name(f".livescore-{os.urandom(6).hex()}.part")
        try:
            with partial.open("xb") as file:
                file.write(data)
                file.flush()
                os.fsync(file.fileno())
            if target.exists():
                partial.chmod(target.stat().st_mode)
            partial.replace(target)
        finally:
            partial.unlink(missing_ok=True)
    except (OSError, ValueError, RuntimeError) as error:
        raise LivescoreError(printable(f"cannot write {path}: {_reason(error)}")) from None


def _reason(error: Exception) -> str:
    return (getattr(error, "strerror", None) or str(error)).lower()
