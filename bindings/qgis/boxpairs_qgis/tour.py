"""Going from one fault of a list to the next."""

from __future__ import annotations

from typing import NamedTuple

from qgis.core import QgsGeometry, QgsRectangle, QgsVectorLayer
from qgis.gui import QgsMapCanvas

from .faults import Kind, Row

# A visit shows this many times the fault's size, and at least this share of its features'.
SURROUNDINGS = 1.5
SHARE_OF_FEATURES = 0.1
# Zooming out by more than this ends the tour.
STRAYING = 4


class Place(NamedTuple):
    extent: QgsRectangle
    pixel: float

    @staticmethod
    def of(canvas: QgsMapCanvas) -> Place:
        return Place(canvas.extent(), canvas.mapUnitsPerPixel())

    def restore(self, canvas: QgsMapCanvas) -> None:
        # Not by the extent itself, which on a rotated map is larger than the view.
        size = canvas.mapSettings().outputSize()
        width = self.pixel * size.width()
        height = self.pixel * size.height()
        canvas.setExtent(QgsRectangle.fromCenterAndSize(self.extent.center(), width, height))
        canvas.refresh()


class Tour(NamedTuple):
    """Zooming to a fault would leave the list with that one alone. So during a tour it keeps the view it had."""

    start: Place
    at: Row
    # The map's units to a pixel on arrival.
    pixel: float

    def goes_on(self, canvas: QgsMapCanvas) -> bool:
        """Whether the user is still at the fault, as when moving about to mend it."""
        return bool(
            canvas.extent().intersects(self.at.placed.box) and canvas.mapUnitsPerPixel() <= STRAYING * self.pixel
        )


def _first_two(row: Row, layers: list[QgsVectorLayer]) -> list[tuple[QgsVectorLayer, int]]:
    return list(zip([layers[0], layers[-1]], row.ids))


def outlines(row: Row, layers: list[QgsVectorLayer]) -> list[tuple[QgsVectorLayer, QgsGeometry]]:
    """The geometries of a row's first two features, each with its layer."""
    return [(layer, layer.getGeometry(id)) for layer, id in _first_two(row, layers)]


def visit(row: Row, second: bool, layers: list[QgsVectorLayer], canvas: QgsMapCanvas) -> None:
    """Zooms to a fault, and selects its first or its second feature. A map tool would move all that are selected."""
    for layer in layers:
        layer.removeSelection()
    chosen = _first_two(row, layers)[-1 if second else 0 :]
    for layer, id in chosen if len(layers) == 2 and row.kind == Kind.OVERLAP else chosen[:1]:
        layer.selectByIds([id])

    sizes = []
    for layer, geometry in outlines(row, layers):
        box = canvas.mapSettings().layerExtentToOutputExtent(layer, geometry.boundingBox())
        sizes.append(max(box.width(), box.height()))
    box = QgsRectangle(row.placed.box)
    box.scale(SURROUNDINGS)
    # A fault that is a point has no size to zoom to.
    share = SHARE_OF_FEATURES if box.width() or box.height() else SURROUNDINGS
    least = share * min((size for size in sizes if size > 0), default=0)
    if least > 0:
        box.combineExtentWith(QgsRectangle.fromCenterAndSize(box.center(), least, least))
        canvas.setExtent(box)
    else:
        canvas.setCenter(box.center())
    canvas.refresh()
