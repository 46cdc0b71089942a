"""The memory that pairs are written to."""

from __future__ import annotations

from ctypes import PYFUNCTYPE, byref, c_int, c_size_t, c_ssize_t, c_void_p, py_object, pythonapi
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._errors import TooLargeError
from ._library import lib

PAIR_BYTES = 8
# The most pairs that one call into C writes, so that Ctrl-C is seen between calls.
STEP = 1 << 20

_READ_ONLY = 0x100
_view_of = PYFUNCTYPE(py_object, c_void_p, c_ssize_t, c_int)(("PyMemoryView_FromMemory", pythonapi))
DEFAULT_LIMIT: int = lib.boxpairs_default_memory_limit()


def copy_of(address: int, count: int, dtype: Any) -> NDArray[Any]:
    """An array of the library's, as one of our own."""
    size = count * np.dtype(dtype).itemsize
    return np.frombuffer(_view_of(address, size, _READ_ONLY) if size else b"", dtype).copy()


def split_wkb(wkb: int, offsets: int, count: int) -> list[bytes]:
    """Copies of `count` geometries, from the addresses of their bytes and of their `count + 1` offsets."""
    ends = copy_of(offsets, count + 1, np.uintp).tolist() if count else []
    return split_bytes(wkb, ends)


def split_bytes(address: int, offsets: list[int]) -> list[bytes]:
    """Copies of the library's bytes from each offset to the next."""
    view = _view_of(address, offsets[-1], _READ_ONLY) if offsets and offsets[-1] else memoryview(b"")
    return [view[start:end].tobytes() for start, end in zip(offsets, offsets[1:])]


def _too_large(count: int, reason: str = "more than the system has memory for") -> TooLargeError:
    return TooLargeError(
        f"the answer has at least {count} pairs, which is {reason}; "
        "take it in parts with Index.batches, or use a smaller window"
    )


def _check_size(count: int, limit: int | None) -> None:
    """Refuses an answer that the system might grant, only to kill the process once it is written."""
    limit = limit or DEFAULT_LIMIT
    if count * PAIR_BYTES > limit:
        raise _too_large(count, f"over the memory limit of {limit} bytes")


def new_pairs(count: int) -> NDArray[np.uint32]:
    _check_size(count, None)
    try:
        return np.empty((count, 2), np.uint32)
    except MemoryError:
        raise _too_large(count) from None


class Scratch:
    """Room for one step of pairs, with its arguments for C made beforehand. Only the pages written take memory."""

    __slots__ = ("address", "capacity", "pairs", "written", "written_at")

    def __init__(self) -> None:
        # Not whole pages: malloc would put the next array 16 bytes further into its page than this one, and between
        # two such addresses memcpy is ten times slower on AMD Zen 3.
        self.pairs = new_pairs(STEP + 256)
        self.address = c_void_p.from_param(self.pairs.ctypes.data)
        self.capacity = c_size_t.from_param(STEP)
        self.written = c_size_t()
        self.written_at = byref(self.written)


class Collector:
    """An answer of unknown size. It grows in place, where joining a list of parts would hold it twice."""

    def __init__(self, limit: int | None = None) -> None:
        self._bytes = bytearray()
        self._limit = limit

    def add(self, address: int, count: int) -> None:
        total = len(self._bytes) // PAIR_BYTES + count
        _check_size(total, self._limit)
        try:
            self._bytes += _view_of(address, count * PAIR_BYTES, _READ_ONLY)
        except MemoryError:
            raise _too_large(total) from None

    def pairs(self) -> NDArray[np.uint32]:
        return np.frombuffer(self._bytes, np.uint32).reshape(-1, 2)
