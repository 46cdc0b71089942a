"""The extent that "Find overlaps" keeps to."""

from __future__ import annotations

from qgis.core import (
    QgsCoordinateTransformContext,
    QgsFeatureRequest,
    QgsGeometry,
    QgsProcessingFeatureSource,
    QgsRectangle,
    QgsReferencedRectangle,
)

from .compat import BACKWARDS
from .reading import reproject, transform_between
from .shapes import box_shape, corners, meets
from .windows import cover

# Points added to each edge of an overlap, so that it bends as it should in another system.
POINTS_AN_EDGE = 8


class Extent:
    def __init__(
        self, given: QgsReferencedRectangle, first: QgsProcessingFeatureSource, context: QgsCoordinateTransformContext
    ) -> None:
        self._context = context
        self._rectangle = QgsRectangle(given)
        self._crs = given.crs()
        self._transform = transform_between(first.sourceCrs(), self._crs, context)
        self.window: list[float] | None = corners(given)
        if self._transform is not None:
            self.window, whole = cover(given, self._transform, first.sourceExtent())
            if not whole:
                return
            self._rectangle = self._transform.transformBoundingBox(given, BACKWARDS)
            self.window = corners(self._rectangle)
            self._transform = None
        self._crs = first.sourceCrs()

    def narrow(self, request: QgsFeatureRequest, source: QgsProcessingFeatureSource) -> None:
        """Lets the source's own spatial index pass over the features that are far away."""
        transform = transform_between(source.sourceCrs(), self._crs, self._context)
        # A source may have to read every feature to know its extent.
        data = QgsRectangle() if transform is None else source.sourceExtent()
        window = cover(self._rectangle, transform, data).window
        if window is not None:
            request.setFilterRect(QgsRectangle(*window))

    def meets(self, overlap: QgsGeometry) -> bool:
        if self._transform is None:
            return meets(overlap, self._rectangle)
        near = overlap
        if self.window is not None and not QgsRectangle(*self.window).contains(overlap.boundingBox()):
            near = overlap.intersection(box_shape(self.window))
        moved = near.densifyByCount(POINTS_AN_EDGE)
        return not moved.isEmpty() and reproject(moved, self._transform) and meets(moved, self._rectangle)
