"""The two ways in which "Find overlaps" compares features: by their shapes, and by their boxes."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from qgis.core import QgsGeometry

from .boxpairs import Index, ShapeIndex
from .progress import Progress
from .reading import Problem, Reading, flaws, to_wkb
from .shapes import box_shape, corners, from_wkb


class Rule(NamedTuple):
    touching: bool
    min_area: float | None
    geographic: bool


class ByShapes:
    convert = staticmethod(to_wkb)

    def __init__(self, readings: list[Reading], rule: Rule, progress: Progress) -> None:
        sets = [reading.values for reading in readings]
        self._index = ShapeIndex(*sets, **rule._asdict(), skip_invalid=True, progress=progress)

    def flaws(self, side: int) -> dict[int, Problem]:
        return flaws(self._index, side)

    def pairs(self, window: list[float] | None) -> NDArray[np.uint32]:
        pairs: NDArray[np.uint32] = self._index.query(window)
        return pairs

    def overlaps(self, pairs: NDArray[np.uint32]) -> Iterator[tuple[QgsGeometry, float]]:
        values, areas = self._index.overlaps_wkb(pairs)
        return zip(map(from_wkb, values), areas.tolist())


class ByBoxes:
    @staticmethod
    def convert(geometry: QgsGeometry) -> list[float]:
        return corners(geometry.boundingBox())

    def __init__(self, readings: list[Reading], rule: Rule, progress: Progress) -> None:
        self._min_area = rule.min_area
        self._boxes = [np.array(reading.values, float).reshape(-1, 4) for reading in readings]
        for boxes in self._boxes:
            boxes[~np.isfinite(boxes).all(axis=1)] = np.nan
        boundary = "closed" if rule.touching else "open"
        self._index = Index(*self._boxes, boundary=boundary, skip_invalid=True, progress=progress)

    def flaws(self, side: int) -> dict[int, Problem]:
        return dict.fromkeys(np.flatnonzero(np.isnan(self._boxes[side][:, 0])).tolist(), Problem.NOT_FINITE)

    def pairs(self, window: list[float] | None) -> NDArray[np.uint32]:
        pairs: NDArray[np.uint32] = self._index.query(window)
        return pairs[self._shared(pairs)[1] >= self._min_area] if self._min_area else pairs

    def overlaps(self, pairs: NDArray[np.uint32]) -> Iterator[tuple[QgsGeometry, float]]:
        boxes, areas = self._shared(pairs)
        return zip(map(box_shape, boxes.tolist()), areas.tolist())

    def _shared(self, pairs: NDArray[np.uint32]) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        a = self._boxes[0][pairs[:, 0]]
        b = self._boxes[-1][pairs[:, 1]]
        low = np.maximum(a[:, :2], b[:, :2])
        high = np.minimum(a[:, 2:], b[:, 2:])
        return np.hstack([low, high]), (high - low).prod(axis=1)
