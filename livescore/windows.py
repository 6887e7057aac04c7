"""Reading a file on Windows, where `open` would forbid its editor to rename or delete it."""

import ctypes
import os
import sys
from pathlib import Path

assert sys.platform == "win32"

import msvcrt  # noqa: E402
from ctypes.wintypes import DWORD, HANDLE, LPCWSTR, LPVOID  # noqa: E402

_GENERIC_READ = 0x80000000
_SHARE_READ_WRITE_AND_DELETE = 7
_OPEN_EXISTING = 3
_NO_HANDLE = HANDLE(-1).value

_create_file = ctypes.WinDLL("kernel32", use_last_error=True).CreateFileW
_create_file.argtypes = (LPCWSTR, DWORD, DWORD, LPVOID, DWORD, DWORD, HANDLE)
_create_file.restype = HANDLE


def read_shared(path: Path) -> bytes:
    with open(path, "rb", buffering=0, opener=_open_shared) as file:
        return file.readall()


def _open_shared(name: str, flags: int) -> int:
    handle = _create_file(
        name, _GENERIC_READ, _SHARE_READ_WRITE_AND_DELETE, None, _OPEN_EXISTING, 0, None
    )
    if handle == _NO_HANDLE:
        raise ctypes.WinError(ctypes.get_last_error())
    return msvcrt.open_osfhandle(handle, os.O_RDONLY | os.O_NOINHERIT)
