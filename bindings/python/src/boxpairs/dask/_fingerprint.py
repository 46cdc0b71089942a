"""Tells whether a partition gave the same rows as before.

Dask reads the input twice for a build, and again whenever it remakes a lost tile. Tiles made from different readings
would answer for data that never existed.
"""

from __future__ import annotations

from typing import Any, Sequence

import numpy as np
from numpy.typing import NDArray

from .._errors import Error

# Rows hashed at a time, so that the passes over them stay in the cache.
_BLOCK = 1 << 13
# Odd, so that multiplying by it loses no bit, and with its bits well spread: 2**64 over the golden ratio.
_SPREAD = np.uint64(0x9E3779B97F4A7C15)
_HALF = np.uint64(32)


class InputChangedError(Error, RuntimeError):
    """The frame or the folder that an index came from has changed, so a lost tile cannot be made again."""


def fingerprint(columns: Sequence[NDArray[Any]]) -> int:
    """A hash of the rows of some 64-bit columns. Their order plays no part, since a shuffle does not keep it."""
    total = 0
    for start in range(0, len(columns[0]), _BLOCK):
        rows = np.full(min(_BLOCK, len(columns[0]) - start), _SPREAD)
        for column in columns:
            rows ^= column[start : start + _BLOCK].view(np.uint64)
            # Round doubles differ only in their top bits, which a product alone would not carry downward.
            rows ^= rows >> _HALF
            rows *= _SPREAD
        rows ^= rows >> _HALF
        rows *= _SPREAD
        total += int((rows ^ rows >> _HALF).sum())
    return total % 2**64
