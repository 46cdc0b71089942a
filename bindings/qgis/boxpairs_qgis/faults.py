"""A fault as the plugin lists and draws it."""

from __future__ import annotations

from enum import IntEnum
from typing import NamedTuple

from qgis.core import QgsGeometry, QgsPointXY
from qgis.PyQt.QtGui import QColor

from .shapes import AREA, POINT, highest_parts


class Kind(IntEnum):
    OVERLAP = 0
    GAP = 1
    INVALID = 2


SINGULAR = {Kind.OVERLAP: "Overlap", Kind.GAP: "Gap", Kind.INVALID: "Invalid"}
PLURAL = {Kind.OVERLAP: "Overlaps", Kind.GAP: "Gaps", Kind.INVALID: "Invalid features"}
COLOURS = {Kind.OVERLAP: QColor(224, 32, 60), Kind.GAP: QColor(20, 100, 230), Kind.INVALID: QColor(110, 50, 190)}


class Placed:
    """A fault's shape in the map's coordinates."""

    __slots__ = ("box", "dimension", "parts", "shape", "spot", "vertices", "width")

    def __init__(self, shape: QgsGeometry) -> None:
        self.shape = shape
        self.box = shape.boundingBox()
        self.dimension, self.parts = highest_parts(shape)
        self.vertices: int = shape.constGet().nCoordinates()
        if self.dimension == POINT:
            # A point is drawn as a dot at any scale.
            self.width = float("inf")
            self.spot = QgsPointXY(shape.vertexAt(0))
            return
        length = shape.length()
        # That of a long strip with this area and outline.
        self.width = 2 * shape.area() / length if self.dimension == AREA and length else length
        # On the shape, as the middle of a bent sliver's box is not.
        self.spot = shape.closestSegmentWithContext(self.box.center())[1]


class Row(NamedTuple):
    kind: Kind
    # What the index calls the fault: two positions, a gap's id, or one position. Unlike ids, it outlasts a save.
    name: tuple[int, ...]
    # The two features that overlap, those around the gap, or the invalid one.
    ids: tuple[int, ...]
    placed: Placed
    # In m² and metres, if the layer's unit is known.
    area: float = 0.0
    width: float = 0.0
    # An overlap's area over that of its smaller feature.
    share: float = 0.0
    # Why a feature is invalid.
    reason: str = ""

    def is_same_fault(self, other: Row) -> bool:
        return self.kind == other.kind and self.name == other.name
