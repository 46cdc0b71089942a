"""Going from one overlap of a list to the next."""

from __future__ import annotations

from bisect import bisect_right
from typing import NamedTuple

from qgis.core import QgsRectangle, QgsVectorLayer
from qgis.gui import QgsMapCanvas

from .views import Row

# A visit shows this many times the overlap's size, and at least this share of its features'.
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
        width, height = self.pixel * size.width(), self.pixel * size.height()
        canvas.setExtent(QgsRectangle.fromCenterAndSize(self.extent.center(), width, height))
        canvas.refresh()


class Tour(NamedTuple):
    """Zooming to an overlap would leave the list with that one alone. So during a tour it keeps the view it had."""

    start: Place
    at: Row
    # The map's units to a pixel on arrival.
    pixel: float

    def goes_on(self, canvas: QgsMapCanvas) -> bool:
        """Whether the user is still at the overlap, as when moving about to mend it."""
        return bool(
            canvas.extent().intersects(self.at.placed.box) and canvas.mapUnitsPerPixel() <= STRAYING * self.pixel
        )


def row_after(rows: list[Row], tour: Tour | None) -> Row:
    """By rank, which also works once the overlap is mended and gone. The first follows the last."""
    if tour is None:
        return rows[0]
    later = rows[bisect_right([row.rank for row in rows], tour.at.rank) :]
    return next((row for row in later if row.rank[1:] != tour.at.rank[1:]), rows[0])


def visit(row: Row, layers: list[QgsVectorLayer], canvas: QgsMapCanvas) -> None:
    """Selects both features, and zooms to what they share."""
    sizes = []
    for layer, ids in zip(layers, [row.ids] if len(layers) == 1 else [row.ids[:1], row.ids[1:]]):
        layer.selectByIds(list(ids))
        box = canvas.mapSettings().layerExtentToOutputExtent(layer, layer.boundingBoxOfSelected())
        sizes.append(max(box.width(), box.height()))
    box = QgsRectangle(row.placed.box)
    box.scale(SURROUNDINGS)
    # An overlap that is a point has no size to zoom to.
    share = SHARE_OF_FEATURES if box.width() or box.height() else SURROUNDINGS
    least = share * min((size for size in sizes if size > 0), default=0)
    if least > 0:
        box.combineExtentWith(QgsRectangle.fromCenterAndSize(box.center(), least, least))
        canvas.setExtent(box)
    else:
        canvas.setCenter(box.center())
    canvas.refresh()
