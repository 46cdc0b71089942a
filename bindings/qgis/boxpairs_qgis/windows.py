"""Takes a rectangle of one reference system into another.

The box around its transformed outline will not do: that misses the strip beside the antimeridian, and a pole inside.
So a grid of points is transformed, and their box grows on each axis by the largest step between two neighbours. What
lies between the points is then covered, and a jump at the antimeridian opens the box to every longitude.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from qgis.core import QgsCoordinateTransform, QgsCsException, QgsPointXY, QgsRectangle

from .compat import BACKWARDS
from .shapes import corners

GRID = 9
# How far a point may land from itself after the way there and back, as a share of the rectangle and in its units.
DRIFT_SHARE = 0.01
DRIFT = 1e-3
# Some layers count longitudes from 0 to 360, which no transformation gives.
LONGITUDES = 180.001
ANY_LONGITUDE = 720.0


class Cover(NamedTuple):
    # In the transform's source system. None is everywhere.
    window: list[float] | None
    # Whether the rectangle is in one piece there.
    whole: bool


def cover(rectangle: QgsRectangle, transform: QgsCoordinateTransform | None, data: QgsRectangle) -> Cover:
    """A window that holds all that `transform` takes into the rectangle, from a layer whose extent is `data`."""
    xmin, ymin, xmax, ymax = corners(rectangle)
    if transform is None:
        return Cover([xmin, ymin, xmax, ymax], True)
    drift = DRIFT_SHARE * max(xmax - xmin, ymax - ymin) + DRIFT
    points = []
    try:
        for x in np.linspace(xmin, xmax, GRID).tolist():
            for y in np.linspace(ymin, ymax, GRID).tolist():
                point = transform.transform(QgsPointXY(x, y), BACKWARDS)
                if not transform.transform(point).distance(x, y) <= drift:
                    return Cover(None, False)  # past the edge of the world
                points.append((point.x(), point.y()))
    except QgsCsException:
        return Cover(None, False)

    grid = np.reshape(points, (GRID, GRID, 2))
    low = grid.min(axis=(0, 1))
    high = grid.max(axis=(0, 1))
    step = np.maximum(*(np.abs(np.diff(grid, axis=axis)).max(axis=(0, 1)) for axis in (0, 1)))
    window = [*(low - step).tolist(), *(high + step).tolist()]
    if transform.sourceCrs().isGeographic() and max(-data.xMinimum(), data.xMaximum()) > LONGITUDES:
        return Cover([-ANY_LONGITUDE, window[1], ANY_LONGITUDE, window[3]], False)
    return Cover(window, bool(np.all(step <= (high - low) / 2)))
