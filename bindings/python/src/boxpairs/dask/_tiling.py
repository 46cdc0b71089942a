"""Cuts space into half-open tiles, which hold their low sides and not their high ones.

Cuts are finite, and the outer tiles run to infinity and hold it, so every point lies in exactly one tile.
"""

from __future__ import annotations

from typing import Iterator, NamedTuple, Optional

import numpy as np
from numpy.typing import NDArray

# A cut is not worth making if a side keeps more of the boxes than this.
_MOST_KEPT = 0.98
# A cut across a shorter side must be this much better, since square tiles suit windows and have the least border.
_SQUARE_BIAS = 1.05


class Cut(NamedTuple):
    """A node of a kd-tree. Its tiles are numbered from low to high, and None is a tile."""

    axis: int
    at: float
    low: Tiling
    high: Tiling


Tiling = Optional[Cut]


def _cut_on(axis: int, sample: NDArray[np.float64], weights: NDArray[np.float64], share: float) -> float | None:
    """The low side, other than the lowest, that has nearest to `share` of the weight start before it."""
    starts, groups = np.unique(sample[:, axis], return_inverse=True)
    before = np.cumsum(np.bincount(groups, weights))[:-1]
    starts = starts[1:]
    misses = np.where(np.isfinite(starts), np.abs(before - share * weights.sum()), np.inf)
    return float(starts[misses.argmin()]) if np.isfinite(misses).any() else None


def _spread(values: NDArray[np.float64]) -> float:
    halves = values[np.isfinite(values)] / 2
    return float(halves.max() - halves.min()) if len(halves) else 0.0


def cut_space(sample: NDArray[np.float64], weights: NDArray[np.float64], tiles: int) -> Tiling:
    """At most `tiles` tiles with even loads, where each box of the sample stands for its weight in boxes."""
    if tiles < 2 or len(sample) < 2:
        return None
    dims = sample.shape[1] // 2
    total = weights.sum()
    share = tiles // 2 / tiles
    best = None
    best_load = np.inf
    for axis in sorted(range(dims), key=lambda axis: -_spread(sample[:, axis])):
        at = _cut_on(axis, sample, weights, share)
        if at is None:
            continue
        low = sample[:, axis] < at
        high = sample[:, dims + axis] >= at
        low_kept = weights[low].sum() / total
        high_kept = weights[high].sum() / total
        load = max(low_kept / share, high_kept / (1 - share))
        if max(low_kept, high_kept) <= _MOST_KEPT and load * _SQUARE_BIAS < best_load:
            best = (axis, at, low, high, low_kept / (low_kept + high_kept))
            best_load = load
    if best is None:
        return None
    axis, at, low, high, low_share = best
    low_tiles = min(max(round(tiles * low_share), 1), tiles - 1)
    # Clipped, so that no later cut falls outside the part that it divides.
    above = sample[high]
    above[:, axis] = np.maximum(above[:, axis], at)
    return Cut(
        axis, at, cut_space(sample[low], weights[low], low_tiles), cut_space(above, weights[high], tiles - low_tiles)
    )


def bounds_of(tiling: Tiling, dims: int) -> NDArray[np.float64]:
    """Each tile as a box."""
    if tiling is None:
        return np.repeat([[-np.inf, np.inf]], dims, axis=1)
    low = bounds_of(tiling.low, dims)
    high = bounds_of(tiling.high, dims)
    low[:, dims + tiling.axis] = np.minimum(low[:, dims + tiling.axis], tiling.at)
    high[:, tiling.axis] = np.maximum(high[:, tiling.axis], tiling.at)
    return np.concatenate([low, high])


def deal(tiling: Tiling, boxes: NDArray[np.float64], rows: NDArray[np.intp]) -> Iterator[NDArray[np.intp]]:
    """For each tile in turn, those of the rows whose boxes meet it."""
    if tiling is None:
        yield rows
        return
    starts = boxes[:, tiling.axis]
    ends = boxes[:, boxes.shape[1] // 2 + tiling.axis]
    yield from deal(tiling.low, boxes, rows[starts[rows] < tiling.at])
    yield from deal(tiling.high, boxes, rows[ends[rows] >= tiling.at])


def meeting(bounds: NDArray[np.float64], window: NDArray[np.float64]) -> list[int]:
    """The tiles that hold a point of the window."""
    dims = len(window) // 2
    low = bounds[:, :dims]
    high = bounds[:, dims:]
    meets = (window[dims:] >= low) & ((window[:dims] < high) | (high == np.inf))
    return [int(tile) for tile in np.flatnonzero(meets.all(axis=1))]
