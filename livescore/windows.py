"""Looking at a file on Windows without getting in its editor's way.

There nothing can be renamed over a file that is open, and `stat` and `resolve` open it too.
"""

import ctypes
import os
import stat
import sys
from pathlib import Path

assert sys.platform == "win32"

import msvcrt  # noqa: E402
from ctypes.wintypes import DWORD, FILETIME, HANDLE, LPCWSTR, LPVOID, WIN32_FIND_DATAW  # noqa: E402

_GENERIC_READ = 0x80000000
_SHARE_READ_WRITE_AND_DELETE = 7
_OPEN_EXISTING = 3
_NO_HANDLE = HANDLE(-1).value
_NOT_PLAIN = (
    stat.FILE_ATTRIBUTE_DIRECTORY | stat.FILE_ATTRIBUTE_DEVICE | stat.FILE_ATTRIBUTE_REPARSE_POINT
)

_kernel = ctypes.WinDLL("kernel32", use_last_error=True)
_kernel.CreateFileW.argtypes = (LPCWSTR, DWORD, DWORD, LPVOID, DWORD, DWORD, HANDLE)
_kernel.CreateFileW.restype = _kernel.FindFirstFileW.restype = HANDLE
_kernel.FindFirstFileW.argtypes = (LPCWSTR, LPVOID)
_kernel.FindClose.argtypes = (HANDLE,)


def listed(path: Path) -> tuple[str, tuple[int, int, int]] | None:
    """A plain file as its folder lists it: its name, and its birth, size and last change."""
    if set(path.name) & set('*?<>"') or "\0" in str(path):
        return None
    found = WIN32_FIND_DATAW()
    search = _kernel.FindFirstFileW(str(path), ctypes.byref(found))
    if search == _NO_HANDLE:
        return None
    _kernel.FindClose(search)
    if found.dwFileAttributes & _NOT_PLAIN:
        return None
    size = found.nFileSizeHigh << 32 | found.nFileSizeLow
    return found.cFileName, (_number(found.ftCreationTime), size, _number(found.ftLastWriteTime))


def open_shared(name: str | os.PathLike[str], flags: int) -> int:
    """An opener for reading that, unlike Python's, lets the file be renamed away or deleted."""
    handle = _kernel.CreateFileW(
        os.fspath(name), _GENERIC_READ, _SHARE_READ_WRITE_AND_DELETE, None, _OPEN_EXISTING, 0, None
    )
    if handle == _NO_HANDLE:
        raise ctypes.WinError(ctypes.get_last_error())
    return msvcrt.open_osfhandle(handle, os.O_RDONLY | os.O_NOINHERIT)


def _number(time: FILETIME) -> int:
    return int(time.dwHighDateTime << 32 | time.dwLowDateTime)
