"""Commands and reports on a pipe. A loop's columns are never copied once they arrive."""

import io
import mmap
import pickle
import struct
from array import array
from collections.abc import Iterator
from types import MappingProxyType
from typing import Any

from livescore.score.time import round_up

# The sizes of a frame's pickle and of the columns that follow it.
_HEADER = struct.Struct("<QQ")
_ALIGNMENT = 8
_SMALL = 2**18


class _Column(tuple[str, int, int]):
    """Stands in a pickle for an array: its type code, and where its bytes lie."""


class _Pickler(pickle.Pickler):
    def __init__(self, file: io.BytesIO) -> None:
        super().__init__(file, pickle.HIGHEST_PROTOCOL)
        self.columns: list[memoryview | bytes] = []
        self.size = 0

    def reducer_override(self, value: Any) -> Any:
        if isinstance(value, MappingProxyType):
            return dict, (dict(value),)
        if not isinstance(value, array):
            return NotImplemented
        if not value:
            return tuple, ()
        start, data = self.size, memoryview(value).cast("B")
        self.size = round_up(start + len(data), _ALIGNMENT)
        self.columns += data, bytes(self.size - start - len(data))
        return _Column, ((value.typecode, start, start + len(data)),)


class _Unpickler(pickle.Unpickler):
    def __init__(self, data: bytearray, columns: memoryview) -> None:
        super().__init__(io.BytesIO(data))
        self._columns = columns

    def find_class(self, module: str, name: str) -> Any:
        found = super().find_class(module, name)
        if found is not _Column:
            return found
        columns = self._columns
        return lambda place: columns[place[1] : place[2]].cast(place[0])


def write(pipe: io.RawIOBase, value: object) -> None:
    file = io.BytesIO()
    pickler = _Pickler(file)
    pickler.dump(value)
    pieces = [_HEADER.pack(file.tell(), pickler.size), file.getbuffer(), *pickler.columns]
    # In one piece if it can be, as each write may wait its turn behind a busy thread.
    for piece in [b"".join(pieces)] if pickler.size < _SMALL else pieces:
        rest = memoryview(piece)
        while rest:
            rest = rest[pipe.write(rest) or 0 :]


class Reader:
    """Yields what was written, until the other end closes or dies."""

    def __init__(self, pipe: io.RawIOBase) -> None:
        self._pipe = pipe
        self._maps: list[mmap.mmap] = []

    def __iter__(self) -> Iterator[Any]:
        try:
            while True:
                yield self._read()
        except (EOFError, OSError):
            return

    def free_unused(self) -> None:
        """Give back the memory of large loops that are over, which takes a millisecond."""
        for block in list(self._maps):
            try:
                block.close()
            except BufferError:
                continue
            self._maps.remove(block)

    def _read(self) -> Any:
        size, size_of_columns = _HEADER.unpack(self._bytes(_HEADER.size))
        data = self._bytes(size)
        if size_of_columns < _SMALL:
            columns = memoryview(self._bytes(size_of_columns))
        else:
            # Unlike a bytearray, a map is not cleared while every other thread waits.
            block = mmap.mmap(-1, size_of_columns)
            columns = memoryview(block)
            self._maps.append(block)
            self._fill(columns)
        return _Unpickler(data, columns).load()

    def _bytes(self, size: int) -> bytearray:
        data = bytearray(size)
        self._fill(memoryview(data))
        return data

    def _fill(self, space: memoryview) -> None:
        while space:
            if not (size := self._pipe.readinto(space)):
                raise EOFError
            space = space[size:]
