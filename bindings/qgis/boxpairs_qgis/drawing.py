"""Chooses what to draw of the faults in a view. This runs in the background."""

from __future__ import annotations

from dataclasses import dataclass, field

from qgis.core import QgsGeometry, QgsPointXY

from .faults import Kind, Placed, Row
from .views import Found, View

# The canvas paints on the main thread, so these bound how much each kind of fault can slow it.
MAX_SHAPES = 2_000
MAX_VERTICES = 200_000
# A fault gets a marker if it is thinner than this on the screen. A square of the second size has one marker at most.
VISIBLE_PIXELS = 3
MARKER_PIXELS = 12


@dataclass
class Drawing:
    """The faults of one kind."""

    shapes: dict[int, QgsGeometry] = field(default_factory=dict)  # by dimension
    markers: list[QgsPointXY] = field(default_factory=list)


def draw(found: Found, view: View) -> dict[Kind, Drawing]:
    return {kind: _draw_rows(rows, view) for kind, rows in found.rows.items()}


def _draw_rows(rows: list[Row], view: View) -> Drawing:
    """The shapes of the largest faults, and a marker for each other one and each that is too small to see."""
    parts: dict[int, list[QgsGeometry]] = {}
    markers: dict[tuple[float, float], QgsPointXY] = {}
    vertices = 0
    cell = MARKER_PIXELS * view.pixel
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
