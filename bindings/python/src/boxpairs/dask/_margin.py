"""Adds a margin to boxes before they are dealt to tiles, and to windows.

A tile counts its pairs by cutting the window off just below its sides. The library would add the margin to that cut as
well, and no double need exist that it brings exactly there. So tiles hold boxes that have grown already.

That loses nothing, since a high side is only ever compared with low sides, which are doubles. One is at most the exact
sum when it is at most the sum rounded down, and below the exact sum when it is below the sum rounded up.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from .._options import Boundary


def _grow(boxes: NDArray[np.float64], margin: NDArray[np.float64], *, round_up: bool) -> NDArray[np.float64]:
    low, high = np.split(boxes, 2, axis=-1)
    with np.errstate(all="ignore"):
        total = high + margin
        # Dekker's two-sum gives what the addition lost. After an overflow that is minus infinity, which has its sign.
        larger_first = np.abs(high) >= margin
        lost = np.where(larger_first, margin, high) - (total - np.where(larger_first, high, margin))
        moved = np.nextafter(total, np.inf if round_up else -np.inf)
        return np.concatenate([low, np.where(lost > 0 if round_up else lost < 0, moved, total)], axis=-1)


def grow_boxes(boxes: NDArray[np.float64], margin: NDArray[np.float64], boundary: Boundary) -> NDArray[np.float64]:
    return _grow(boxes, margin, round_up=boundary != "closed")


def grow_window(window: NDArray[np.float64], margin: NDArray[np.float64], boundary: Boundary) -> NDArray[np.float64]:
    """A half-open overlap holds its low side, so that may lie on the window's high one."""
    return _grow(window, margin, round_up=boundary == "open")
