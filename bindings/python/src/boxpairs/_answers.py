"""The memory that pairs are written to."""

from __future__ import annotations

from ctypes import PYFUNCTYPE, byref, c_int, c_size_t, c_ssize_t, c_void_p, py_object, pythonapi

import numpy as np
from numpy.typing import NDArray

from ._errors import TooLargeError
from ._system import machine_memory

PAIR_BYTES = 8
# The most pairs that one call into C writes, so that Ctrl-C is seen between calls.
STEP = 1 << 20

_READ_ONLY = 0x100
_view_of = PYFUNCTYPE(py_object, c_void_p, c_ssize_t, c_int)(("PyMemoryView_FromMemory", pythonapi))
DEFAULT_LIMIT = (machine_memory() or 2**63) // 4 * 3


def _check_size(count: int, limit: int | None) -> None:
    """Refuses an answer that the system might grant, only to kill the process once it is written."""
    limit = limit or DEFAULT_LIMIT
    if count * PAIR_BYTES > limit:
        raise TooLargeError(
            f"the answer has at least {count} pairs, which is over the memory limit of {limit} bytes; "
            "take it in parts with Index.batches, or use a smaller window"
        )


def new_pairs(count: int) -> NDArray[np.uint32]:
    _check_size(count, None)
    return np.empty((count, 2), np.uint32)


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
        _check_size(len(self._bytes) // PAIR_BYTES + count, self._limit)
        self._bytes += _view_of(address, count * PAIR_BYTES, _READ_ONLY)

    def pairs(self) -> NDArray[np.uint32]:
        return np.frombuffer(self._bytes, np.uint32).reshape(-1, 2)
