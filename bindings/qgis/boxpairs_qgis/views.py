"""The overlaps of a survey that lie in a view of the map. This runs in the background."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from qgis.core import QgsCoordinateTransform, QgsGeometry, QgsPointXY, QgsRectangle

from .progress import Progress
from .reading import reproject
from .shapes import AREA, POINT, from_wkb, highest_parts, meets
from .survey import Survey
from .tables import once
from .windows import cover

# The canvas paints on the main thread, so these bound how much a view can slow it.
MAX_LISTED = 10_000
MAX_SHAPES = 2_000
MAX_VERTICES = 200_000
# An overlap gets a marker if it is thinner than this on the screen. A square of the second size has one marker at most.
VISIBLE_PIXELS = 3
MARKER_PIXELS = 12
REMEMBERED = 100_000
BATCH = 1024


class Placed:
    """An overlap in the map's coordinates."""

    __slots__ = ("box", "dimension", "parts", "shape", "spot", "vertices", "width")

    def __init__(self, shape: QgsGeometry) -> None:
        self.shape, self.box = shape, shape.boundingBox()
        self.dimension, self.parts = highest_parts(shape)
        self.vertices: int = shape.constGet().nCoordinates()
        if self.dimension == POINT:
            # A point is drawn as a dot at any scale.
            self.width, self.spot = float("inf"), QgsPointXY(shape.vertexAt(0))
            return
        length = shape.length()
        # That of a long strip with this area and outline.
        self.width = 2 * shape.area() / length if self.dimension == AREA and length else length
        # On the shape, as the middle of a bent sliver's box is not.
        self.spot = shape.closestSegmentWithContext(self.box.center())[1]


class Row(NamedTuple):
    """Rows are listed in the order of their ranks, which unlike ids outlast a save."""

    rank: tuple[float, int, int]
    ids: tuple[int, int]
    placed: Placed

    @property
    def area(self) -> float:
        return -self.rank[0]


class View(NamedTuple):
    rectangle: QgsRectangle
    pixel: float
    to_map: QgsCoordinateTransform | None
    min_area: float
    one_table: bool


@dataclass
class Found:
    rows: list[Row] = field(default_factory=list)
    capped: bool = False
    # How many have no place in the map's reference system.
    failed: int = 0


@dataclass
class Drawing:
    shapes: dict[int, QgsGeometry] = field(default_factory=dict)  # by dimension
    markers: list[QgsPointXY] = field(default_factory=list)


class Views:
    """Remembers overlaps by the digests of their two shapes, so that no edit can make one out of date."""

    def __init__(self) -> None:
        self._placed: dict[tuple[int, int], Placed | None] = {}
        self._systems: object = None

    def find(self, survey: Survey, view: View, progress: Progress) -> Found:
        found, rectangle = Found(), view.rectangle
        for rank, ids, placed in self._candidates(survey, view, progress):
            if placed is None:
                found.failed += 1
            elif rectangle.contains(placed.box) or (
                rectangle.intersects(placed.box) and meets(placed.shape, rectangle)
            ):
                if len(found.rows) == MAX_LISTED:
                    found.capped = True
                    break
                found.rows.append(Row(rank, ids, placed))
        return found

    def _candidates(
        self, survey: Survey, view: View, progress: Progress
    ) -> Iterator[tuple[tuple[float, int, int], tuple[int, int], Placed | None]]:
        """The largest first."""
        extent = survey.index.extent
        if extent is None:
            return
        pairs = survey.index.query(cover(view.rectangle, view.to_map, QgsRectangle(*extent)).window)
        first, second = survey.sides[0], survey.sides[-1]
        areas, ids = survey.areas_of(pairs), np.column_stack([first.ids[pairs[:, 0]], second.ids[pairs[:, 1]]])
        wanted = areas >= view.min_area
        if view.one_table:
            wanted &= once(ids, first.ids, second.ids)
        order = np.lexsort((pairs[:, 1], pairs[:, 0], -areas))
        order = order[wanted[order]]
        for start in range(0, len(order), BATCH):
            progress(0)
            rows = order[start : start + BATCH]
            ranks = zip((-areas[rows]).tolist(), *pairs[rows].T.tolist())
            yield from zip(ranks, zip(*ids[rows].T.tolist()), self._place(survey, pairs[rows], view.to_map))

    def _place(
        self, survey: Survey, pairs: NDArray[np.uint32], to_map: QgsCoordinateTransform | None
    ) -> list[Placed | None]:
        systems = to_map and (to_map.sourceCrs(), to_map.destinationCrs(), to_map.coordinateOperation())
        if systems != self._systems or len(self._placed) > REMEMBERED:
            self._placed, self._systems = {}, systems
        keys = list(zip(survey.sides[0].digests[pairs[:, 0]].tolist(), survey.sides[-1].digests[pairs[:, 1]].tolist()))
        missing = {key: row for row, key in enumerate(keys) if key not in self._placed}
        if missing:
            for key, wkb in zip(missing, survey.index.overlaps_wkb(pairs[list(missing.values())])[0]):
                shape = from_wkb(wkb)
                usable = not shape.isEmpty() and (to_map is None or reproject(shape, to_map))
                self._placed[key] = Placed(shape) if usable else None
        return [self._placed[key] for key in keys]


def draw(rows: list[Row], view: View) -> Drawing:
    """The shapes of the largest overlaps, and a marker for each other one and each that is too small to see."""
    parts: dict[int, list[QgsGeometry]] = {}
    markers: dict[tuple[float, float], QgsPointXY] = {}
    vertices, cell = 0, MARKER_PIXELS * view.pixel
    for number, row in enumerate(rows):
        placed = row.placed
        drawn = number < MAX_SHAPES and vertices + placed.vertices <= MAX_VERTICES
        if drawn:
            parts.setdefault(placed.dimension, []).extend(placed.parts)
            vertices += placed.vertices
        if not view.rectangle.contains(placed.box):
            visible = placed.shape.clipped(view.rectangle)
            placed = placed if visible.isEmpty() else Placed(visible)
        if not drawn or placed.width < VISIBLE_PIXELS * view.pixel:
            markers.setdefault((placed.spot.x() // cell, placed.spot.y() // cell), placed.spot)
    shapes = {dimension: QgsGeometry.collectGeometry(alike) for dimension, alike in parts.items()}
    return Drawing(shapes, list(markers.values()))
