"""One tile's index, and its share of an answer.

A pair belongs to the tile that holds its reference point: the low corner of what its two boxes and the window share.
The boxes sent to a tile, and a window that meets it, all start before its high sides. So that point can miss the tile
only by lying below it, on an axis where all three start below it. One bit for each box and axis decides that.
"""

from __future__ import annotations

import itertools
from typing import Any, NamedTuple, Sequence

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from .._answers import STEP
from .._index import Index


class Members(NamedTuple):
    """One set's boxes in a tile, in the order of the tile's index."""

    ids: NDArray[Any]
    # Has bit i set if the box starts below the tile on axis i.
    below: NDArray[np.uint8]


def axes_below(boxes: NDArray[np.float64], corner: NDArray[np.float64]) -> NDArray[np.uint8]:
    bits = np.zeros(len(boxes), np.uint8)
    for axis in np.flatnonzero(corner > -np.inf):
        bits[boxes[:, axis] < corner[axis]] |= np.uint8(1 << axis)
    return bits


def pairs_frame(a: NDArray[Any], b: NDArray[Any]) -> pd.DataFrame:
    return pd.DataFrame({"id_a": a, "id_b": b}, copy=False)


class Tile:
    """The index of the boxes that meet a tile, whose low corner is `corner`."""

    def __init__(self, index: Index, corner: NDArray[np.float64], sets: Sequence[Members]) -> None:
        self.index = index
        self.corner = corner
        self.sets = sets

    def memory_bytes(self) -> int:
        return self.index.memory_bytes + sum(array.nbytes for members in self.sets for array in members)

    def __sizeof__(self) -> int:
        # Dask places and spills its data by this size.
        return self.memory_bytes()

    def query(self, window: NDArray[np.float64]) -> pd.DataFrame:
        """The pairs that belong to this tile, for a window that meets it."""
        a = self.sets[0]
        b = self.sets[-1]
        window_below = axes_below(window[None], self.corner)[0]
        firsts = [a.ids[:0]]
        seconds = [b.ids[:0]]
        for pairs in self.index.batches(window, STEP // 16):
            first, second = pairs.T.astype(np.intp, order="C")
            if window_below:
                owned = (a.below[first] & b.below[second] & window_below) == 0
                first = first[owned]
                second = second[owned]
            first = a.ids[first]
            second = b.ids[second]
            if len(self.sets) == 1:
                first, second = np.minimum(first, second), np.maximum(first, second)
            firsts.append(first)
            seconds.append(second)
        return pairs_frame(np.concatenate(firsts), np.concatenate(seconds))

    def count(self, window: NDArray[np.float64]) -> int:
        """How many pairs `query` gives, by inclusion and exclusion, so that none is listed.

        The pairs that start below the tile on some axes are those of the window cut off at the tile's low sides there.
        """
        dims = len(self.corner)
        # An overlap that starts on a side would meet a window that ends on it, unless it is open.
        with np.errstate(all="ignore"):
            ends = self.corner if self.index.boundary == "open" else np.nextafter(self.corner, -np.inf)
        axes = [axis for axis in range(dims) if window[axis] < self.corner[axis]]
        total = 0
        for size in range(len(axes) + 1):
            for chosen in itertools.combinations(axes, size):
                part = window.copy()
                part[dims:][list(chosen)] = ends[list(chosen)]
                total += (-1) ** size * self.index.count(part)
        return total
