"""Between the library's WKB and boxes, and QGIS's geometries."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from qgis.core import QgsGeometry, QgsPointXY, QgsRectangle

POINT, LINE, AREA = range(3)


def from_wkb(wkb: bytes) -> QgsGeometry:
    shape = QgsGeometry()
    shape.fromWkb(wkb)
    return shape


def highest_parts(shape: QgsGeometry) -> tuple[int, list[QgsGeometry]]:
    """A shape's dimension, and its single parts of that dimension. An empty shape has none."""
    parts = [(part.constGet().dimension(), part) for part in _parts(shape)]
    highest = max((dimension for dimension, _ in parts), default=POINT)
    return highest, [part for dimension, part in parts if dimension == highest]


def _parts(shape: QgsGeometry) -> Iterator[QgsGeometry]:
    if shape.isMultipart():
        for part in shape.asGeometryCollection():
            yield from _parts(part)
    elif not shape.isEmpty():
        yield shape


def corners(rectangle: QgsRectangle) -> list[float]:
    return [rectangle.xMinimum(), rectangle.yMinimum(), rectangle.xMaximum(), rectangle.yMaximum()]


def box_shape(box: Sequence[float]) -> QgsGeometry:
    """A rectangle, or the line or point that a box without width or height amounts to."""
    xmin, ymin, xmax, ymax = box
    low = QgsPointXY(xmin, ymin)
    high = QgsPointXY(xmax, ymax)
    if xmin < xmax and ymin < ymax:
        return QgsGeometry.fromRect(QgsRectangle(low, high))
    return QgsGeometry.fromPolylineXY([low, high]) if xmin < xmax or ymin < ymax else QgsGeometry.fromPointXY(low)


def meets(shape: QgsGeometry, rectangle: QgsRectangle) -> bool:
    box = shape.boundingBox()
    if rectangle.contains(box):
        return True
    # Part by part, since older versions of GEOS cannot relate a mixed collection.
    outline = box_shape(corners(rectangle))
    return any(part.intersects(outline) for part in _parts(shape))
